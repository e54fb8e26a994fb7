"""The neural network, run on four steps at a time so that its weights are read from flash once for all four.

Values are from 0 to _HIGHEST. A buffer holds them in pairs, and each pair for the four steps in turn, which is how
the processors that multiply two 16-bit numbers at once want them. A buffer that a layer reads has two halves: first the
values of some steps earlier, then the newest. No sum can overflow, since a layer has at most 512 inputs.
"""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

PASS_STEPS = const(4)
SIGNED_ZERO = const(4096)  # of the values that may be negative: those of the narrow layers, and the outputs
VALUE_BITS = const(13)
BIAS_ZERO = const(1 << 29)  # a bias stays within half of this
BAND_ROWS = const(16)  # summed together; every width is a multiple of it

_HIGHEST = const((1 << VALUE_BITS) - 1)
_SUM_ZERO = const(1 << 29)  # keeps a sum above 0
_NO_BASE = const(-1)


class NeuralNetwork:
    """The first layer starts a stream. Each block narrows it, widens it again, and adds the rectified result to it."""

    input_width: int
    stream_width: int
    narrow_width: int
    output_width: int
    blocks: int
    spans: ptr8  # for each block, how many steps apart its two inputs are
    looks_ahead: ptr8  # for each block, whether its result belongs to the earlier of those steps
    weights: ptr8  # signed, row by row; of each four, the middle two have changed places
    biases: ptr32  # for each row
    shifts: ptr8  # for each row: its value is its sum over 2**shift

    inputs: ptr16
    stream: ptr16
    narrow: ptr16
    outputs: ptr16
    sums: ptr32  # for each row of a band, and each step
    past: ptr32  # for each pair that a layer reads, its last `span` steps
    steps: int  # run since the utterance began; the caller clears it
    # How far the pass has come:
    row: int
    weight: int
    remembered: int

    @micropython.viper
    def run(self):
        """From the later half of `inputs` to `outputs`, which lag by the spans of the blocks that look ahead."""
        stream_width = int(self.stream_width)
        narrow_width = int(self.narrow_width)
        newest = PASS_STEPS * stream_width
        self.row = 0
        self.weight = 0
        self.remembered = 0
        self._recall(self.inputs, int(self.input_width), 1, 0, 0)
        self._multiply(self.inputs, 2 * int(self.input_width), 0, self.stream, stream_width, newest, _NO_BASE)
        early = 0 - int(self.steps)  # how many of this pass's steps lie before the utterance
        for block in range(int(self.blocks)):
            span = ptr8(self.spans)[block]
            self._recall(self.stream, stream_width, span, early, 0)
            self._multiply(
                self.stream, 2 * stream_width, 0, self.narrow, narrow_width, PASS_STEPS * narrow_width, _NO_BASE
            )
            self._recall(self.narrow, narrow_width, span, early, SIGNED_ZERO)
            base = newest
            if ptr8(self.looks_ahead)[block]:
                base = 0
                early += span
            self._multiply(self.narrow, 2 * narrow_width, 0, self.stream, stream_width, newest, base)
        self._multiply(self.stream, stream_width, newest, self.outputs, int(self.output_width), 0, _NO_BASE)
        self.steps = int(self.steps) + PASS_STEPS

    @micropython.viper
    def _recall(self, buffer: object, width: int, span: int, early: int, zero: int):
        """Fill a buffer's earlier half, and remember its newest steps. Before the utterance, all is zero."""
        pairs = ptr32(buffer)
        past = ptr32(self.past)
        half = (PASS_STEPS >> 1) * width
        first = int(self.remembered)
        self.remembered = first + span * (width >> 1)
        if int(self.steps) == 0:
            for at in range(first, int(self.remembered)):
                past[at] = zero | zero << 16
        for step in range(early if early < PASS_STEPS else PASS_STEPS):
            for at in range(half + step, 2 * half, PASS_STEPS):
                pairs[at] = zero | zero << 16
        for step in range(span):
            kept = first + step * (width >> 1)
            ahead = half + PASS_STEPS - span
            for at in range(step, half, PASS_STEPS):
                pairs[at] = past[kept]
                past[kept] = pairs[at + ahead]
                kept += 1
        for step in range(span, PASS_STEPS):
            for at in range(step, half, PASS_STEPS):
                pairs[at] = pairs[at + half - span]

    @micropython.viper
    def _multiply(self, source: object, columns: int, first: int, target: object, rows: int, place: int, base: int):
        """The next layer, from `first` in `source` to `place` in `target`, adding what `target` has at `base`."""
        sums = ptr32(self.sums)
        results = ptr16(target)
        biases = ptr32(self.biases)
        shifts = ptr8(self.shifts)
        for first_row in range(0, rows, BAND_ROWS):
            layer_row = int(self.row)
            for row in range(BAND_ROWS):
                for step in range(PASS_STEPS):
                    sums[PASS_STEPS * row + step] = biases[layer_row + row] + _SUM_ZERO
            self._add_band(source, first, columns)
            for row in range(BAND_ROWS):
                at = PASS_STEPS * (first_row + (row & ~1)) + (row & 1)
                for step in range(PASS_STEPS):
                    value = (sums[PASS_STEPS * row + step] - _SUM_ZERO - BIAS_ZERO) >> shifts[layer_row + row]
                    if value < 0:
                        value = 0
                    if base != _NO_BASE:
                        value += results[base + at]
                    results[place + at] = value if value < _HIGHEST else _HIGHEST
                    at += 2
            self.row = layer_row + BAND_ROWS
            self.weight = int(self.weight) + BAND_ROWS * columns

    @micropython.viper
    def _add_band(self, source: object, first: int, columns: int):
        """Add the next rows' products to `sums`. Viper pays dearly for an index, so this is unrolled to use few."""
        values = ptr16(source)
        weights = ptr8(self.weights)
        sums = ptr32(self.sums)
        first_weight = int(self.weight)
        for column in range(0, columns, 8):
            # The letter is the column, and the digit the step.
            at = first + PASS_STEPS * column
            a0 = values[at]
            b0 = values[at + 1]
            a1 = values[at + 2]
            b1 = values[at + 3]
            a2 = values[at + 4]
            b2 = values[at + 5]
            a3 = values[at + 6]
            b3 = values[at + 7]
            c0 = values[at + 8]
            d0 = values[at + 9]
            c1 = values[at + 10]
            d1 = values[at + 11]
            c2 = values[at + 12]
            d2 = values[at + 13]
            c3 = values[at + 14]
            d3 = values[at + 15]
            e0 = values[at + 16]
            f0 = values[at + 17]
            e1 = values[at + 18]
            f1 = values[at + 19]
            e2 = values[at + 20]
            f2 = values[at + 21]
            e3 = values[at + 22]
            f3 = values[at + 23]
            g0 = values[at + 24]
            h0 = values[at + 25]
            g1 = values[at + 26]
            h1 = values[at + 27]
            g2 = values[at + 28]
            h2 = values[at + 29]
            g3 = values[at + 30]
            h3 = values[at + 31]
            weight = first_weight + column
            at = 0
            while at < PASS_STEPS * BAND_ROWS:
                a = (weights[weight] ^ 0x80) - 0x80
                b = (weights[weight + 2] ^ 0x80) - 0x80
                c = (weights[weight + 1] ^ 0x80) - 0x80
                d = (weights[weight + 3] ^ 0x80) - 0x80
                e = (weights[weight + 4] ^ 0x80) - 0x80
                f = (weights[weight + 6] ^ 0x80) - 0x80
                g = (weights[weight + 5] ^ 0x80) - 0x80
                h = (weights[weight + 7] ^ 0x80) - 0x80
                sums[at] = a * a0 + b * b0 + c * c0 + d * d0 + e * e0 + f * f0 + g * g0 + h * h0 + sums[at]
                sums[at + 1] = a * a1 + b * b1 + c * c1 + d * d1 + e * e1 + f * f1 + g * g1 + h * h1 + sums[at + 1]
                sums[at + 2] = a * a2 + b * b2 + c * c2 + d * d2 + e * e2 + f * f2 + g * g2 + h * h2 + sums[at + 2]
                sums[at + 3] = a * a3 + b * b3 + c * c3 + d * d3 + e * e3 + f * f3 + g * g3 + h * h3 + sums[at + 3]
                weight += columns
                at += PASS_STEPS
