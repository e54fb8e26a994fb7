"""The neural network, run on four steps at a time so that its weights are read from flash once for all four.

Values are from 0 to _HIGHEST. A buffer holds them in pairs, and each pair for the four steps in turn, which is how
the processors that multiply two 16-bit numbers at once want them. A buffer that a layer reads has two halves: first the
values of some steps earlier, then the newest. No sum can overflow, since a layer has at most 512 inputs.
"""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

PASS_STEPS = const(4)
SIGNED_ZERO = const(4096)  # of the values that may be negative: those of the narrow layers, and the outputs
VALUE_BITS = const(13)
BIAS_ZERO = const(1 << 29)

_HIGHEST = const((1 << VALUE_BITS) - 1)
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
        values = ptr16(source)
        weights = ptr8(self.weights)
        weight = int(self.weight)
        first_row = int(self.row)
        end = first + PASS_STEPS * columns
        for row in range(rows):
            sum0 = ptr32(self.biases)[first_row + row] - BIAS_ZERO
            sum1 = sum0
            sum2 = sum0
            sum3 = sum0
            at = first
            while at < end:
                a = (weights[weight] ^ 0x80) - 0x80
                b = (weights[weight + 2] ^ 0x80) - 0x80
                c = (weights[weight + 1] ^ 0x80) - 0x80
                d = (weights[weight + 3] ^ 0x80) - 0x80
                sum0 += a * values[at] + b * values[at + 1] + c * values[at + 8] + d * values[at + 9]
                sum1 += a * values[at + 2] + b * values[at + 3] + c * values[at + 10] + d * values[at + 11]
                sum2 += a * values[at + 4] + b * values[at + 5] + c * values[at + 12] + d * values[at + 13]
                sum3 += a * values[at + 6] + b * values[at + 7] + c * values[at + 14] + d * values[at + 15]
                weight += 4
                at += 4 * PASS_STEPS
            shift = ptr8(self.shifts)[first_row + row]
            results = ptr16(target)
            at = PASS_STEPS * (row & ~1) + (row & 1)
            for step in range(PASS_STEPS):
                value = (sum0 if step == 0 else sum1 if step == 1 else sum2 if step == 2 else sum3) >> shift
                if value < 0:
                    value = 0
                if base != _NO_BASE:
                    value += results[base + at]
                results[place + at] = value if value < _HIGHEST else _HIGHEST
                at += 2
        self.weight = weight
        self.row = first_row + rows
