"""The neural network and its states' scores in floating point: the yardstick for the integer kernels.

The spectrum, the level and the endpoints stay with the kernels. The weights are unrounded if the image has them
(`--keep-float`), and else are what the integers stand for. Values keep the kernels' scales, unrounded and unbounded.
"""

from array import array

from julet.float32.arrays import FLOAT, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image

# The scales of the kernels, which a board cannot import as modules.
_FRAME, _PASS_DUE = 1, 4
_PASS_STEPS = 4
_SIGNED_ZERO = 4096
_BIAS_ZERO = 1 << 29
_FEATURE_ZERO, _FEATURE_ONE, _OUTPUT_ONE = 1 << 24, 4096, 256
_COST_PER_NAT = 64
_COST_MAX = 0x7FFF


def _floats(kind: str, table: "Any") -> "Any":
    return np.array(array(kind, bytes(table)), dtype=FLOAT)


def _in_order(stored: "Any", rows: int) -> "Any":
    """A matrix of signed bytes, of each four of which the middle two have changed places."""
    values = _floats("b", stored)
    values[1::4], values[2::4] = values[2::4].copy(), values[1::4].copy()
    return values.reshape((rows, len(values) // rows))


def _unrounded(image: "Image") -> dict:
    return image.fields("neural_float") if "neural_float" in image.parts() else {}


class _Layer:
    def __init__(self, matrix: "Any", bias: "Any", span: int, zero: int) -> None:
        self._matrix, self._bias, self._span = matrix, bias, span
        self._nothing = np.zeros(matrix.shape[1] // 2, dtype=FLOAT) + zero
        self.begin()

    def begin(self) -> None:
        self._past = [self._nothing] * self._span
        self.earlier = self._nothing

    def step(self, values: "Any", is_early: bool = False) -> "Any":
        if self._span:
            self._past.append(self._nothing if is_early else values)
            self.earlier = self._past.pop(0)
            values = np.concatenate((self.earlier, self._past[-1]))
        return np.dot(self._matrix, values) + self._bias


def _layers(network: "Any", exact: dict) -> list:
    stream, narrow = network.stream_width, network.narrow_width
    shapes = [(stream, 2 * network.input_width, 1, 0)]
    for span in bytes(network.spans):
        shapes += [(narrow, 2 * stream, span, 0), (stream, 2 * narrow, span, _SIGNED_ZERO)]
    layers, row, at = [], 0, 0
    for rows, columns, span, zero in shapes + [(network.output_width, stream, 0, 0)]:
        end = at + rows * columns
        if exact:
            matrix = _floats("f", exact["weights"][4 * at : 4 * end]).reshape((rows, columns))
            bias = _floats("f", exact["biases"][4 * row : 4 * (row + rows)])
        else:
            units = np.array([1 << shift for shift in bytes(network.shifts[row : row + rows])], dtype=FLOAT)
            matrix = _in_order(network.weights[at:end], rows) / units.reshape((rows, 1))
            sums = [value - _BIAS_ZERO for value in array("i", bytes(network.biases[4 * row : 4 * (row + rows)]))]
            bias = np.array(sums, dtype=FLOAT) / units - 0.5  # the half was for rounding
        layers.append(_Layer(matrix, bias, span, zero))
        row, at = row + rows, end
    return layers


class FloatFront:
    """Stands in for the `NeuralFront` kernel, `core`, whose fields it shows as its own."""

    def __init__(self, image: "Image", core: "Any") -> None:
        core.runs_network = 0
        self.kernel = core
        self._layers = _layers(core.network, _unrounded(image))
        self._outputs: list = []
        self.split, self.sentence_complete = core.split, -1

    def __getattr__(self, name: str) -> "Any":
        return getattr(self.kernel, name)

    def _step(self, inputs: "Any", step: int) -> "Any":
        layers = self._layers
        stream = np.maximum(layers[0].step(inputs), 0)
        for block, looks_ahead in enumerate(bytes(self.kernel.network.looks_ahead)):
            narrow, widen = layers[2 * block + 1], layers[2 * block + 2]
            added = np.maximum(widen.step(narrow.step(stream, step < 0), step < 0), 0)
            stream = added + (narrow.earlier if looks_ahead else stream)
            step -= looks_ahead * self.kernel.network.spans[block]
        return layers[-1].step(stream) - _SIGNED_ZERO

    def _run(self) -> None:
        network = self.kernel.network
        if not network.steps:
            for layer in self._layers:
                layer.begin()
        pairs = _floats("H", network.inputs[len(network.inputs) // 2 :]).reshape((network.input_width // 2, 8))
        steps = range(_PASS_STEPS)
        self._outputs = [self._step(pairs[:, 2 * at : 2 * at + 2].flatten(), network.steps + at) for at in steps]
        network.steps += _PASS_STEPS

    def pull(self) -> int:
        core = self.kernel
        core.split, core.sentence_complete = self.split, self.sentence_complete
        event = core.pull()
        while event == _PASS_DUE:
            self._run()
            event = core.pull()
        self.sentence_complete = core.sentence_complete
        if event == _FRAME:
            values = self._outputs[(core.given - 1 + core.delay) % _PASS_STEPS] * (_FEATURE_ONE / _OUTPUT_ONE)
            core.features[:] = bytes(array("i", [_FEATURE_ZERO + round(float(value)) for value in values]))
        return event


class FloatScorer:
    """Stands in for the `score` of the `NeuralScorer` kernel, which still gives the score of any sound."""

    def __init__(self, image: "Image", kernel: "Any") -> None:
        self.requests = kernel.requests
        self._kernel = kernel
        self._exact = _unrounded(image).get("states")
        self._groups = array("H", bytes(kernel.state_groups))
        self._group_biases = array("H", bytes(kernel.group_biases))
        scales = _floats("B", kernel.group_scales).reshape((kernel.groups, 1)) / 4096
        self._group_vectors = _in_order(kernel.group_weights, kernel.groups) * scales
        self._states: dict = {}  # unpacked when first needed

    def _unpack(self, state: int) -> tuple:
        """A state's whole vector, and its bias as a stored score."""
        kernel, group = self._kernel, self._groups[state]
        if self._exact:
            row = _floats("f", self._exact[4 * state * (kernel.dims + 1) : 4 * (state + 1) * (kernel.dims + 1)])
            return row[:-1], float(row[-1])
        bits = kernel.state_bits
        size, mask = kernel.dims * bits // 8, (1 << bits) - 1
        words = array("I", bytes(kernel.state_weights[state * size : (state + 1) * size]))
        codes = [word >> (half + shift) & mask for word in words for shift in range(0, 16, bits) for half in (0, 16)]
        correction = (np.array(codes, dtype=FLOAT) - mask / 2) * (kernel.state_scales[state] / 1024)
        bias = self._group_biases[group] + 8 * (kernel.state_biases[state] - 128)
        return self._group_vectors[group] + correction, bias

    def score(self) -> None:
        kernel, requests = self._kernel, self.requests
        states = array("H", bytes(requests.states[: 2 * requests.count]))
        kernel.score()
        fixed = array("i", bytes(kernel.features))
        output = np.array([value - _FEATURE_ZERO for value in fixed], dtype=FLOAT) * (_COST_PER_NAT / _FEATURE_ONE)
        ceiling = kernel.any_sound_cost + array("H", bytes(kernel.vector))[kernel.dims]
        costs = np.frombuffer(requests.costs, dtype=np.uint16)
        for state in states:
            if state not in self._states:
                self._states[state] = self._unpack(state)
            vector, bias = self._states[state]
            costs[state] = max(0, min(_COST_MAX, round(ceiling - bias - float(np.dot(vector, output)))))
