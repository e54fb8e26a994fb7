"""Mean, variance and energy normalisation, from the frames of the utterance on both sides of the present one."""

from julet.kernels.cepstra import Cepstra
from julet.kernels.endpointer import Endpointer
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_ZERO = const(1 << 24)
_KEPT = const(1)
_MUTED = const(4)
_REFRESH_FRAMES = const(8)
_MOST_PAST_FRAMES = const(8192)


class Normaliser:
    """The mean is the MAP estimate: a prior that counts as so many frames, and the utterance's own frames."""

    cepstra: Cepstra
    endpointer: Endpointer
    dims: int
    centred: int  # the statics before this one lose their mean
    memory_frames: int
    sources: ptr16  # where each feature is in the vector of `cepstra`
    shifts: ptr8
    past_sums: ptr32
    sums: ptr32
    means: ptr16
    priors: ptr16
    features: ptr32
    prior_frames: int
    past_frames: int
    seen_end: int
    age: int

    @micropython.viper
    def reset(self):
        self.prior_frames = 0
        self.begin_utterance()

    @micropython.viper
    def begin_utterance(self):
        past_sums = ptr32(self.past_sums)
        for index in range(int(self.centred)):
            past_sums[index] = 0
        self.past_frames = 0
        self.seen_end = -1
        self.age = _REFRESH_FRAMES

    @micropython.viper
    def end_utterance(self):
        means = ptr16(self.means)
        priors = ptr16(self.priors)
        if int(self.past_frames):
            for index in range(int(self.centred)):
                priors[index] = means[index]
            self.prior_frames = int(self.memory_frames)
        self.begin_utterance()

    @micropython.viper
    def add_frame(self, frame: int, totals: object) -> int:
        endpointer = self.endpointer
        cepstra = self.cepstra
        marks = ptr8(endpointer.marks)
        slot = frame % int(cepstra.capacity)
        if marks[slot] & (_KEPT | _MUTED) != _KEPT:
            return 0
        ring = ptr16(cepstra.ring)
        sums = ptr32(totals)
        row = slot * int(cepstra.statics)
        for index in range(int(self.centred)):
            sums[index] = sums[index] + ring[row + index]
        return 1

    @micropython.viper
    def estimate(self, frame: int, end: int):
        past_sums = ptr32(self.past_sums)
        sums = ptr32(self.sums)
        means = ptr16(self.means)
        priors = ptr16(self.priors)
        count = int(self.prior_frames)
        for index in range(int(self.centred)):
            sums[index] = past_sums[index] + count * priors[index]
        count += int(self.past_frames)
        for ahead in range(frame, end):
            count += int(self.add_frame(ahead, self.sums))
        for index in range(int(self.centred)):
            means[index] = (sums[index] + (count >> 1)) // count if count else 32768

    @micropython.viper
    def normalise(self, frame: int):
        endpointer = self.endpointer
        cepstra = self.cepstra
        end = int(endpointer.kept_end)
        age = int(self.age)
        if age >= _REFRESH_FRAMES and end != int(self.seen_end):
            self.estimate(frame, end)
            self.seen_end = end
            age = 0
        self.age = age + 1
        if int(self.past_frames) < _MOST_PAST_FRAMES:
            self.past_frames = int(self.past_frames) + int(self.add_frame(frame, self.past_sums))
        cepstra.differentiate(frame, int(endpointer.written))
        vector = ptr32(cepstra.vector)
        means = ptr16(self.means)
        for index in range(int(self.centred)):
            vector[index] = vector[index] - ((means[index] - 32768) << 5)
        sources = ptr16(self.sources)
        shifts = ptr8(self.shifts)
        features = ptr32(self.features)
        for index in range(int(self.dims)):
            value = ((vector[sources[index]] - _ZERO) << 6) >> shifts[index]
            if value <= -_ZERO:
                value = 1 - _ZERO
            features[index] = _ZERO + (value if value < _ZERO else _ZERO - 1)
