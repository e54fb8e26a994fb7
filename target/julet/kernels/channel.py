"""Estimates the utterance's average log spectrum, from its frames so far and those that are waiting."""

from julet.kernels.denoiser import GAIN_ONE, STEP_SHIFT, Denoiser
from julet.kernels.endpointer import KEPT, MUTED, Endpointer
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_ZERO = const(1 << 28)  # of the denoiser's residuals
_MOST_FRAMES = const(30000)  # in a plain sum
_MEMORY_FRAMES = const(1000)  # of a fit, so that it follows a long speech
_FIRST_FIT_FRAMES = const(32)
_HIGHEST = const(61440)


class Channel:
    """Writes the denoiser's `levels`, with the highest energy after them.

    Without noise reduction they are the plain mean. With it, they are the shift that best fits the speech GMM to the
    frames, to which neither silence nor what the noise hides contributes.
    """

    denoiser: Denoiser
    endpointer: Endpointer
    stride: int  # frames for each one that is fitted
    rounds: int
    louder: int  # speech this much louder than all before it starts the fit again
    sums: ptr32  # of each channel: the log powers, or the evidence of the fit
    seen_end: int  # -1 before the utterance
    frames: int  # that the estimate is worth
    loudest: int

    @micropython.viper
    def begin_utterance(self):
        sums = ptr32(self.sums)
        levels = ptr16(self.denoiser.levels)
        for channel in range(int(self.denoiser.inputs)):
            sums[channel] = 0
            levels[channel] = 0
        self.seen_end = -1
        self.frames = 0
        self.loudest = -65536

    @micropython.viper
    def update(self, frame: int, end: int):
        """Take in the frames before `end`. The search has come to `frame`."""
        first = int(self.seen_end) if int(self.seen_end) > frame else frame
        self.seen_end = end
        loudest = int(self._survey(first, end))
        if int(self.denoiser.enabled) == 0:
            self._average(first, end)
        elif loudest > int(self.loudest) + int(self.louder):
            self.loudest = loudest
            count = int(self._guess(frame, end))
            stride = count // _FIRST_FIT_FRAMES + 1
            for _ in range(int(self.rounds)):
                self._fit(frame, end, stride if stride < int(self.stride) else int(self.stride), 0)
        else:
            self._fit(first, end, int(self.stride), _MEMORY_FRAMES)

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
        levels = ptr16(self.denoiser.levels)
        sums = ptr32(self.sums)
        channels = int(self.denoiser.channels)
        count = int(self.frames)
        for frame in range(first, end):
            row = int(self._row(frame))
            if row >= 0 and count < _MOST_FRAMES:
                count += 1
                for channel in range(channels):
                    sums[channel] = sums[channel] + spectra[row + channel]
        self.frames = count
        if count:
            for channel in range(channels):
                levels[channel] = (sums[channel] + (count >> 1)) // count

    @micropython.viper
    def _guess(self, first: int, end: int) -> int:
        """Start the fit from the mean after a rough subtraction of the noise. Returns the number of frames."""
        spectra = ptr16(self.denoiser.spectra)
        floors = ptr16(self.denoiser.floors)
        levels = ptr16(self.denoiser.levels)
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
                    hidden = floors[channel] + 1536 - power
                    if hidden > 0:
                        power -= hidden if hidden < 2048 else 2048
                    sums[channel] = sums[channel] + power
        for channel in range(channels):
            levels[channel] = sums[channel] // count if count else floors[channel]
        return count

    @micropython.viper
    def _fit(self, first: int, end: int, stride: int, memory_frames: int):
        """One Newton step on every `stride`th frame, against the evidence of up to `memory_frames` earlier ones."""
        denoiser = self.denoiser
        levels = ptr16(denoiser.levels)
        residuals = ptr32(denoiser.residuals)
        weights = ptr32(denoiser.weights)
        sums = ptr32(self.sums)
        channels = int(denoiser.channels)
        for channel in range(channels):
            residuals[channel] = _ZERO
            weights[channel] = 0
        count = 0
        for frame in range(first, end):
            if frame % stride == 0 and count < 8 * _MEMORY_FRAMES and int(self._row(frame)) >= 0:
                denoiser.weigh(frame, int(self.endpointer.written), stride)
                count += stride
        total = 0
        for channel in range(channels):
            weight = sums[channel]
            if weight > memory_frames * int(GAIN_ONE):
                weight = memory_frames * int(GAIN_ONE)
            weight += weights[channel]
            sums[channel] = weight
            total += weight
            # A channel that the noise hides has next to no evidence; the damping keeps its step short.
            damped = (weight + 2 * int(GAIN_ONE) + count) >> 3
            residual = (residuals[channel] - _ZERO) << (int(STEP_SHIFT) - 3)
            level = levels[channel] + (residual // damped if residual > 0 else -(-residual // damped))
            levels[channel] = 0 if level < 0 else (level if level < _HIGHEST else _HIGHEST)
        self.frames = total // (channels * int(GAIN_ONE))
