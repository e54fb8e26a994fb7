"""Makes the model's feature vector: takes away the cepstral mean, and puts each value in its place and unit."""

from julet.kernels.cepstra import Cepstra
from julet.kernels.channel import Channel
from julet.kernels.endpointer import KEPT, MUTED, Endpointer
from julet.kernels.variance import Variance
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_ZERO = const(1 << 24)  # of vectors and features alike
_REFRESH_FRAMES = const(12)
_LARGEST_UNIT_BITS = const(6)
_COARSE_SHIFT = const(4)  # the projection takes values without their lowest bits
_COARSE_LARGEST = const(65535)


class Normaliser:
    cepstra: Cepstra
    channel: Channel
    endpointer: Endpointer
    variance: Variance
    scales_variance: int
    centred_first: int  # the statics that lose their mean
    centred_end: int
    rests: ptr32  # _ZERO + what a static is at its mean: 1 for a normalised energy
    values: int
    sources: ptr16  # where each value is in the vector of `cepstra`
    shifts: ptr8  # _LARGEST_UNIT_BITS - log2 of its unit
    dims: int
    projects: int
    projection: ptr16  # signed, a row of `values` for each feature
    projection_shifts: ptr8
    unprojected: ptr32
    features: ptr32
    means: ptr32
    age: int

    @micropython.viper
    def begin_utterance(self):
        self.channel.begin_utterance()
        self.cepstra.forget()
        if int(self.scales_variance):
            self.variance.begin_utterance()
        self.age = _REFRESH_FRAMES

    @micropython.viper
    def normalise(self, frame: int):
        end = int(self.endpointer.kept_end)
        if int(self.age) >= _REFRESH_FRAMES and end > int(self.channel.seen_end):
            self._look_ahead(frame, end)
            self.age = 0
        self.age = int(self.age) + 1
        self._centre(frame)
        if int(self.scales_variance):
            self.variance.scale()
        if int(self.projects):
            self._arrange(self.unprojected)
            self._project()
        else:
            self._arrange(self.features)

    @micropython.viper
    def _look_ahead(self, frame: int, end: int):
        channel = self.channel
        first = int(channel.seen_end) if int(channel.seen_end) > frame else frame
        channel.update(frame, end)
        self.cepstra.project(channel.denoiser.levels, self.means, 0)
        if int(self.scales_variance):
            marks = ptr8(self.endpointer.marks)
            for ahead in range(first, end):
                if marks[ahead % int(self.endpointer.capacity)] & (int(KEPT) | int(MUTED)) == int(KEPT):
                    self._centre(ahead)
                    self.variance.add()
            self.variance.estimate()

    @micropython.viper
    def _centre(self, frame: int):
        self.cepstra.differentiate(frame, int(self.endpointer.written))
        vector = ptr32(self.cepstra.vector)
        means = ptr32(self.means)
        rests = ptr32(self.rests)
        for index in range(int(self.centred_first), int(self.centred_end)):
            vector[index] = vector[index] - means[index] + rests[index]

    @micropython.viper
    def _arrange(self, destination: object):
        vector = ptr32(self.cepstra.vector)
        sources = ptr16(self.sources)
        shifts = ptr8(self.shifts)
        values = ptr32(destination)
        for index in range(int(self.values)):
            value = ((vector[sources[index]] - _ZERO) << _LARGEST_UNIT_BITS) >> shifts[index]
            values[index] = _ZERO + (1 - _ZERO if value <= -_ZERO else (value if value < _ZERO else _ZERO - 1))

    @micropython.viper
    def _project(self):
        """The rows' magnitudes sum to at most 2**14, and a value counts for at most 2**16 sixteenths of its steps."""
        unprojected = ptr32(self.unprojected)
        projection = ptr16(self.projection)
        features = ptr32(self.features)
        values = int(self.values)
        for index in range(int(self.dims)):
            total = 0
            for source in range(values):
                value = (unprojected[source] - _ZERO + (1 << (_COARSE_SHIFT - 1))) >> _COARSE_SHIFT
                if value > _COARSE_LARGEST or value < -_COARSE_LARGEST:
                    value = _COARSE_LARGEST if value > 0 else -_COARSE_LARGEST
                total += value * ((projection[index * values + source] ^ 0x8000) - 0x8000)
            total >>= ptr8(self.projection_shifts)[index]
            features[index] = _ZERO + (1 - _ZERO if total <= -_ZERO else (total if total < _ZERO else _ZERO - 1))
