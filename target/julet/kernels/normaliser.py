"""Makes the model's feature vector: takes away the cepstral mean, and puts each value in its place and unit."""

from julet.kernels.cepstra import Cepstra
from julet.kernels.channel import Channel
from julet.kernels.endpointer import KEPT, MUTED, Endpointer
from julet.kernels.variance import Variance
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_ZERO = const(1 << 24)  # of vectors and features alike
_REFRESH_FRAMES = const(12)


class Normaliser:
    """The mean is a MAP estimate: the utterance's own, drawn towards a prior that counts as so many frames."""

    cepstra: Cepstra
    channel: Channel
    endpointer: Endpointer
    variance: Variance
    scales_variance: int
    centred_first: int  # the statics that lose their mean
    centred_end: int
    memory_frames: int  # how much speech the prior is an average of; 0 never changes it
    first_priors: ptr32
    prior_frames: ptr16  # for each static
    rests: ptr32  # _ZERO + what a static is at its mean: 1 for a normalised energy
    values: int
    sources: ptr16  # where each value is in the vector of `cepstra`
    shifts: ptr8  # 6 - log2 of its unit
    dims: int
    projects: int
    projection: ptr16  # signed, a row of `values` for each feature
    projection_shifts: ptr8
    unprojected: ptr32
    features: ptr32
    state: ptr32  # the prior of each static, then the frames that it was learnt from
    own_means: ptr32
    own_frames: int
    means: ptr32
    age: int

    @micropython.viper
    def reset(self):
        """Go back to the image's prior."""
        statics = int(self.cepstra.statics)
        for index in range(statics):
            ptr32(self.state)[index] = ptr32(self.first_priors)[index]
        ptr32(self.state)[statics] = 0
        self.own_frames = 0

    @micropython.viper
    def begin_utterance(self):
        self.channel.begin_utterance()
        self.cepstra.forget()
        if int(self.scales_variance):
            self.variance.begin_utterance()
        self.age = _REFRESH_FRAMES

    @micropython.viper
    def learn(self):
        """Move the prior towards the mean of the utterance that has just ended."""
        state = ptr32(self.state)
        own_means = ptr32(self.own_means)
        statics = int(self.cepstra.statics)
        frames = int(self.own_frames)
        memory = int(self.memory_frames)
        self.own_frames = 0
        if frames and memory:
            known = state[statics] + frames
            share = (frames << 8) // (known + (memory >> 2))
            for index in range(statics):
                state[index] = state[index] + (((own_means[index] - state[index]) * share) >> 8)
            state[statics] = known if known < memory else memory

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
        self.cepstra.project(channel.denoiser.levels, self.own_means, 0)
        own_means = ptr32(self.own_means)
        priors = ptr32(self.state)
        prior_frames = ptr16(self.prior_frames)
        rests = ptr32(self.rests)
        means = ptr32(self.means)
        frames = int(channel.frames)
        self.own_frames = frames
        for index in range(int(self.centred_first), int(self.centred_end)):
            share = (prior_frames[index] << 8) // (prior_frames[index] + frames + 1)
            means[index] = own_means[index] + (((priors[index] - own_means[index]) * share) >> 8) + _ZERO - rests[index]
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
        for index in range(int(self.centred_first), int(self.centred_end)):
            vector[index] = vector[index] - means[index] + _ZERO

    @micropython.viper
    def _arrange(self, destination: object):
        vector = ptr32(self.cepstra.vector)
        sources = ptr16(self.sources)
        shifts = ptr8(self.shifts)
        values = ptr32(destination)
        for index in range(int(self.values)):
            value = ((vector[sources[index]] - _ZERO) << 6) >> shifts[index]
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
                value = (unprojected[source] - _ZERO + 8) >> 4
                value = -65535 if value < -65535 else (value if value < 65535 else 65535)
                total += value * ((projection[index * values + source] ^ 0x8000) - 0x8000)
            total >>= ptr8(self.projection_shifts)[index]
            features[index] = _ZERO + (1 - _ZERO if total <= -_ZERO else (total if total < _ZERO else _ZERO - 1))
