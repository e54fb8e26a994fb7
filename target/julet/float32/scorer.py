"""Scores states with whole mixtures in floating point, with no selection: the yardstick for the integer scorer.

It uses the unquantised model if the image has it (`--keep-float`), and else the values that the codes stand for.
"""

import math
from array import array

from julet.float32.arrays import FLOAT, np
from julet.result import COST_PER_NAT
from julet.tables import u16, u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image

_FEATURE_ZERO = 1 << 24
_FEATURE_ONE = 4096
_CODEWORDS = 64
_PRECISION_SCALE = 65536 * math.sqrt(COST_PER_NAT / 2)
_COST_MAX = 0x7FFF


def _numbers(kind: str, table: "Any") -> array:
    return array(kind, bytes(table))


def _matrix(values: "Any", rows: int) -> "Any":
    return np.array(values, dtype=FLOAT).reshape((rows, len(values) // rows))


class _Quantised:
    """The model as the integer tables describe it."""

    def __init__(self, terms: dict, mixtures: dict) -> None:
        self._mixtures = mixtures
        self._means: list = []
        self._variances: list = []
        origins, shifts = _numbers("i", terms["dimension_origin"]), _numbers("H", terms["dimension_shift"])
        precisions = _numbers("H", terms["precisions"])
        for index, mean in enumerate(_numbers("H", terms["means"])):
            origin, shift = origins[index // _CODEWORDS], shifts[index // _CODEWORDS]
            step = (1 << shift) / _FEATURE_ONE
            self._means.append((origin - _FEATURE_ZERO) / _FEATURE_ONE + (mean / 8 + (0.5 if shift else 0)) * step)
            self._variances.append((_PRECISION_SCALE * step / precisions[index]) ** 2)
        self._weights = [math.exp(-cost / COST_PER_NAT) for cost in _numbers("H", mixtures["weight_costs"])]

    def gaussians(self, book: int, size: int, dimensions: list) -> tuple:
        mixtures = self._mixtures
        first = u32(mixtures["book_codes"], book)
        lanes = u16(mixtures["stream_lanes"], book % mixtures["streams"])
        words = [
            dimension * _CODEWORDS + mixtures["codes"][first + gaussian * lanes + lane] % _CODEWORDS
            for gaussian in range(size)
            for lane, dimension in enumerate(dimensions)
        ]
        return [self._means[word] for word in words], [self._variances[word] for word in words]

    def weights(self, state: int, width: int) -> "Any":
        table = self._mixtures["weights"]
        row = u32(self._mixtures["state_weights"], state)
        if self._mixtures["nibbles"]:
            return [self._weights[table[row + (place >> 1)] >> 4 * (place & 1) & 0xF] for place in range(width)]
        return [self._weights[index] for index in table[row : row + width]]


class _Unquantised:
    def __init__(self, fields: dict) -> None:
        self._fields = fields

    def _floats(self, table: str, starts: str, index: int, count: int) -> array:
        first = u32(self._fields[starts], index)
        return _numbers("f", self._fields[table][4 * first : 4 * (first + count)])

    def gaussians(self, book: int, size: int, dimensions: list) -> tuple:
        count = size * len(dimensions)
        return self._floats("means", "book_starts", book, count), self._floats("variances", "book_starts", book, count)

    def weights(self, state: int, width: int) -> "Any":
        return self._floats("weights", "state_starts", state, width)


class FloatScorer:
    """Stands in for the `Scorer` kernel. Codebooks are unpacked when they are first needed, and kept."""

    def __init__(self, image: "Image", requests: "Any", features: "Any") -> None:
        self.requests = requests
        self._features = features
        terms, mixtures = image.fields("terms"), image.fields("mixtures")
        has_float = "float_model" in image.parts()
        self._model = _Unquantised(image.fields("float_model")) if has_float else _Quantised(terms, mixtures)
        self._frame_nats = image.fields("application")["frame_millinats"] / 1000
        self._book_size = _numbers("H", mixtures["book_size"])
        self._exponents = _numbers("H", mixtures["exponents"])
        self._state_codebook = _numbers("H", mixtures["state_codebook"])
        self._first_state = {codebook: state for state, codebook in reversed(list(enumerate(self._state_codebook)))}
        self._first_state[len(self._first_state)] = len(self._state_codebook)
        self._sources = _numbers("H", terms["dimension_feature"])
        self._origins = _numbers("i", terms["dimension_origin"])
        first_lanes = [term // _CODEWORDS for term in _numbers("H", mixtures["stream_term"])]
        self._streams: list = []
        for dimension, lane in enumerate(_numbers("H", terms["dimension_lane"])):
            if lane in first_lanes:
                self._streams.append([])
            self._streams[-1].append(dimension)
        self._costs = np.frombuffer(requests.costs, dtype=np.uint16)
        self._codebooks: dict = {}

    def _unpack(self, codebook: int) -> list:
        """For each stream: means, half precisions, log normalisers, the states' weights and their exponents."""
        count = len(self._streams)
        states = range(self._first_state[codebook], self._first_state[codebook + 1])
        sizes = self._book_size[codebook * count : (codebook + 1) * count]
        rows = [self._model.weights(state, sum(sizes)) for state in states]
        books = []
        for stream, size in enumerate(sizes):
            means, variances = self._model.gaussians(codebook * count + stream, size, self._streams[stream])
            spread = _matrix(variances, size)
            first = sum(sizes[:stream])
            weights = _matrix([weight for row in rows for weight in row[first : first + size]], len(rows))
            exponents = [self._exponents[state * count + stream] / 256 if self._exponents else 1 for state in states]
            normalisers = np.sum(np.log(spread * (2 * math.pi)), axis=1) / 2
            books.append((_matrix(means, size), 0.5 / spread, normalisers, weights, np.array(exponents, dtype=FLOAT)))
        return books

    def _frame(self) -> list:
        fixed = _numbers("i", self._features)
        # A multi-space stream without a value gives 0, and the model expects that at the bottom of its scale.
        values = [fixed[source] or self._origins[index] for index, source in enumerate(self._sources)]
        return [
            np.array([values[d] - _FEATURE_ZERO for d in each], dtype=FLOAT) / _FEATURE_ONE for each in self._streams
        ]

    def gaussian_costs(self, point: "Any", means: "Any", half_precisions: "Any", normalisers: "Any") -> "Any":
        """In nats. A plug-in may take this method's place."""
        gaps = means - point
        return np.sum(gaps * gaps * half_precisions, axis=1) + normalisers

    def score(self) -> None:
        requests = self.requests
        listed = requests.listed
        wanted = set()
        for state in _numbers("H", requests.states[: 2 * requests.count]):
            listed[state] = 0
            wanted.add(self._state_codebook[state])
        requests.count = 0
        frame = self._frame()
        for codebook in wanted:
            if codebook not in self._codebooks:
                self._codebooks[codebook] = self._unpack(codebook)
            nats = -self._frame_nats
            for point, (means, precisions, normalisers, weights, exponents) in zip(frame, self._codebooks[codebook]):
                costs = self.gaussian_costs(point, means, precisions, normalisers)
                best = np.min(costs)
                nats = exponents * (best - np.log(np.dot(weights, np.exp(best - costs)) + 1e-30)) + nats
            scaled = np.array(np.clip(np.floor(nats * COST_PER_NAT + 0.5), 0, _COST_MAX), dtype=np.uint16)
            self._costs[self._first_state[codebook] : self._first_state[codebook + 1]] = scaled
