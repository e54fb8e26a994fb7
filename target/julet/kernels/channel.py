"""Estimates the utterance's average log spectrum, from its frames so far and those that are waiting.

The cosine transform is linear, so this is the cepstral mean. It is kept by channel because noise hides some channels
and not others.
"""

from julet.kernels.denoiser import GAIN_ONE, STEP_SHIFT, Denoiser
from julet.kernels.endpointer import KEPT, MUTED, Endpointer
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_ZERO = const(1 << 28)  # of the denoiser's residuals
_MOST_FRAMES = const(30000)  # in a plain sum
_MOST_FITTED_FRAMES = const(1000)  # so that a fit follows a long speech
_FIRST_FIT_FRAMES = const(32)
_FIT_STRIDE = const(3)
_FIT_ROUNDS = const(2)
_LOUDER = const(2400)  # speech this much louder than all before it starts the fit again
_NEAR_NOISE = const(1536)
_HIGHEST = const(61440)


class Channel:
    """Writes the denoiser's `levels`, with the highest energy after them.

    The utterance's own estimate is the plain mean or, with noise reduction, the shift that best fits the speech GMM to
    its frames, to which neither silence nor what the noise hides contributes. `levels` is the MAP estimate: that one,
    drawn towards a prior wherever it rests on few frames.
    """

    denoiser: Denoiser
    endpointer: Endpointer
    prior_frames: int  # that the prior of each channel counts as
    memory_frames: int  # that the prior is an average of; 0 never changes it
    first_prior: ptr16
    state: ptr16  # the prior of each channel, at any level; then the frames that it was learnt from, over 16
    own: ptr16
    sums: ptr32  # of each channel: the log powers, or the evidence of the fit
    frames: ptr16  # that each channel's own estimate is worth
    seen_end: int  # -1 before the utterance
    loudest: int

    @micropython.viper
    def reset(self):
        """Go back to the image's prior."""
        channels = int(self.denoiser.channels)
        for channel in range(channels):
            ptr16(self.state)[channel] = ptr16(self.first_prior)[channel]
        ptr16(self.state)[channels] = 0

    @micropython.viper
    def learn(self):
        """Move the prior towards the shape of the utterance that has just ended."""
        state = ptr16(self.state)
        own = ptr16(self.own)
        frames = ptr16(self.frames)
        channels = int(self.denoiser.channels)
        memory = int(self.memory_frames)
        if memory == 0:
            return
        level = int(self._level())
        known = state[channels] << 4
        total = 0
        for channel in range(channels):
            share = (frames[channel] << 8) // (frames[channel] + known + (memory >> 2) + 1)
            prior = state[channel] + (((own[channel] - level - state[channel]) * share) >> 8)
            state[channel] = 0 if prior < 0 else (prior if prior < _HIGHEST else _HIGHEST)
            total += frames[channel]
            frames[channel] = 0
        known += total // channels
        state[channels] = (known if known < memory else memory) >> 4

    @micropython.viper
    def begin_utterance(self):
        self.seen_end = -1
        self.loudest = -65536

    @micropython.viper
    def update(self, frame: int, end: int):
        """Take in the frames before `end`. The search has come to `frame`."""
        if int(self.seen_end) < 0:
            for channel in range(int(self.denoiser.inputs)):
                ptr32(self.sums)[channel] = 0
                ptr16(self.frames)[channel] = 0
                ptr16(self.denoiser.levels)[channel] = 0
        first = int(self.seen_end) if int(self.seen_end) > frame else frame
        self.seen_end = end
        loudest = int(self._survey(first, end))
        if int(self.denoiser.enabled) == 0:
            self._average(first, end)
        elif loudest > int(self.loudest) + _LOUDER:
            self.loudest = loudest
            stride = int(self._guess(frame, end)) // _FIRST_FIT_FRAMES + 1
            for _ in range(_FIT_ROUNDS):
                self._draw_to_prior()
                self._fit(frame, end, stride if stride < _FIT_STRIDE else _FIT_STRIDE, 0)
        else:
            self._fit(first, end, _FIT_STRIDE, _MOST_FITTED_FRAMES)
        self._draw_to_prior()

    @micropython.viper
    def _row(self, frame: int) -> int:
        """Where a frame's spectrum is, or -1 if it is no part of the utterance or is digital silence."""
        slot = frame % int(self.denoiser.capacity)
        if ptr8(self.endpointer.marks)[slot] & (int(KEPT) | int(MUTED)) != int(KEPT):
            return -1
        return slot * int(self.denoiser.inputs)

    @micropython.viper
    def _survey(self, first: int, end: int) -> int:
        """Note the highest energy, and return the level of the loudest frame."""
        spectra = ptr16(self.denoiser.spectra)
        levels = ptr16(self.denoiser.levels)
        channels = int(self.denoiser.channels)
        has_energy = int(self.denoiser.inputs) - channels
        loudest = 0
        for frame in range(first, end):
            row = int(self._row(frame))
            if row >= 0:
                total = 0
                for at in range(row, row + channels):
                    total += spectra[at]
                if total > loudest:
                    loudest = total
                if has_energy and spectra[row + channels] > levels[channels]:
                    levels[channels] = spectra[row + channels]
        return loudest // channels

    @micropython.viper
    def _average(self, first: int, end: int):
        spectra = ptr16(self.denoiser.spectra)
        sums = ptr32(self.sums)
        frames = ptr16(self.frames)
        channels = int(self.denoiser.channels)
        count = frames[0]
        for frame in range(first, end):
            row = int(self._row(frame))
            if row >= 0 and count < _MOST_FRAMES:
                count += 1
                for channel in range(channels):
                    sums[channel] = sums[channel] + spectra[row + channel]
        for channel in range(channels):
            frames[channel] = count
            ptr16(self.own)[channel] = (sums[channel] + (count >> 1)) // count if count else 0

    @micropython.viper
    def _guess(self, first: int, end: int) -> int:
        """Start the fit from the mean after a rough subtraction of the noise. Returns the number of frames."""
        spectra = ptr16(self.denoiser.spectra)
        floors = ptr16(self.denoiser.floors)
        sums = ptr32(self.sums)
        channels = int(self.denoiser.channels)
        for channel in range(channels):
            sums[channel] = 0
        count = 0
        for frame in range(first, end):
            row = int(self._row(frame))
            if row >= 0 and count < _MOST_FRAMES:
                count += 1
                for channel in range(channels):
                    power = spectra[row + channel]
                    hidden = floors[channel] + _NEAR_NOISE - power
                    if hidden > 0:
                        power -= hidden if hidden < 2048 else 2048
                    sums[channel] = sums[channel] + power
        for channel in range(channels):
            ptr16(self.own)[channel] = sums[channel] // count if count else floors[channel]
            ptr16(self.frames)[channel] = count
        return count

    @micropython.viper
    def _fit(self, first: int, end: int, stride: int, earlier_frames: int):
        """One Newton step from `levels`, on every `stride`th frame and the evidence of up to `earlier_frames`."""
        denoiser = self.denoiser
        levels = ptr16(denoiser.levels)
        residuals = ptr32(denoiser.residuals)
        weights = ptr32(denoiser.weights)
        own = ptr16(self.own)
        sums = ptr32(self.sums)
        channels = int(denoiser.channels)
        gain_one = int(GAIN_ONE)
        for channel in range(channels):
            residuals[channel] = _ZERO
            weights[channel] = 0
        count = 0
        for frame in range(first, end):
            if frame % stride == 0 and count < 4 * _MOST_FITTED_FRAMES and int(self._row(frame)) >= 0:
                denoiser.weigh(frame, int(self.endpointer.written), stride)
                count += stride
        for channel in range(channels):
            earlier = sums[channel] if sums[channel] < earlier_frames * gain_one else earlier_frames * gain_one
            sums[channel] = earlier + weights[channel]
            ptr16(self.frames)[channel] = sums[channel] // gain_one
            # Evidence is in eighths here. A hidden channel has next to none, and the damping keeps its step short.
            pull = (own[channel] - levels[channel]) * (earlier >> 3)
            pull += (residuals[channel] - _ZERO) << (int(STEP_SHIFT) - 3)
            damped = (sums[channel] + count + 8) >> 3
            level = levels[channel] + (pull // damped if pull > 0 else -(-pull // damped))
            own[channel] = 0 if level < 0 else (level if level < _HIGHEST else _HIGHEST)

    @micropython.viper
    def _level(self) -> int:
        """How far the utterance lies above the prior, over all channels."""
        return int(self._deviation(0, int(self.denoiser.channels), 0, 0))

    @micropython.viper
    def _deviation(self, first: int, end: int, level: int, prior_frames: int) -> int:
        """The mean of how far some channels lie from the prior at `level`, each counted by its frames."""
        own = ptr16(self.own)
        prior = ptr16(self.state)
        frames = ptr16(self.frames)
        total = 0
        count = prior_frames
        for channel in range(first, end):
            weight = 1 + (frames[channel] if frames[channel] < _MOST_FITTED_FRAMES else _MOST_FITTED_FRAMES)
            total += ((own[channel] - prior[channel] - level) >> 3) * weight
            count += weight
        return (total // count if total > 0 else -(-total // count)) << 3

    @micropython.viper
    def _draw_to_prior(self):
        """The level is all the utterance's own. A broad tilt, as of a microphone, is believed sooner than detail."""
        levels = ptr16(self.denoiser.levels)
        own = ptr16(self.own)
        prior = ptr16(self.state)
        frames = ptr16(self.frames)
        channels = int(self.denoiser.channels)
        prior_frames = int(self.prior_frames)
        level = int(self._level())
        near = channels // 6
        for channel in range(channels):
            first = channel - near if channel > near else 0
            end = channel + near + 1 if channel + near < channels else channels
            tilt = int(self._deviation(first, end, level, prior_frames * (end - first) // 3))
            share = (prior_frames << 8) // (prior_frames + frames[channel] + 1)
            value = own[channel] + (((prior[channel] + level + tilt - own[channel]) * share) >> 8)
            levels[channel] = 0 if value < 0 else (value if value < _HIGHEST else _HIGHEST)
