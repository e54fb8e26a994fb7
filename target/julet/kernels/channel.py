"""Estimates the utterance's average log spectrum, from its frames so far and those that are waiting.

The cosine transform is linear, so this is the cepstral mean. It is kept by channel because noise hides some channels
and not others.
"""

from julet.kernels.denoiser import Denoiser
from julet.kernels.endpointer import KEPT, MUTED, Endpointer
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from julet.kernels.conditions import Conditions
    from julet.kernels.level_fit import LevelFit

_MOST_FRAMES = const(30000)  # in a plain sum
_MOST_FITTED_FRAMES = const(1000)  # so that a fit follows a long speech
_FIRST_FIT_FRAMES = const(32)  # a first fit looks at this many frames or more
_FIT_STRIDE = const(3)
_FIT_ROUNDS = const(2)
_LEARNT_SHIFT = const(4)  # `state` counts its frames in sixteens
_SHARE_BITS = const(8)
_COARSE_SHIFT = const(3)  # deviations are summed in units of 8, so that no sum overflows
_TILT_PARTS = const(6)  # a tilt is measured over a sixth of the channels on each side
_TILT_TRUST = const(3)  # and is believed this many times sooner than detail
# These levels are in log units.
_LOUDER = const(2400)  # speech this much louder than all before it starts the estimate again
_NEAR_NOISE = const(1536)
_MOST_SUBTRACTED = const(2048)
_HIGHEST = const(61440)
_SILENT = const(-65536)


class Channel:
    """Writes the denoiser's `levels`, with the highest energy after them.

    The utterance's own estimate is the plain mean or, with noise reduction, that of `LevelFit`. `levels` is the MAP
    estimate: that one, drawn towards a prior wherever it rests on few frames.
    """

    denoiser: Denoiser
    endpointer: Endpointer
    fit: "LevelFit"
    surveys: int  # whether there are `conditions`; an image of format 1 has none
    conditions: "Conditions"
    prior_frames: int  # that the prior of each channel counts as
    memory_frames: int  # that the prior is an average of; 0 never changes it
    first_prior: ptr16
    state: ptr16  # the prior of each channel, at any level; then the frames that it was learnt from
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
        known = state[channels] << _LEARNT_SHIFT
        first_trust = memory >> 2  # the image's prior counts as a quarter of the memory
        total = 0
        for channel in range(channels):
            share = (frames[channel] << _SHARE_BITS) // (frames[channel] + known + first_trust + 1)
            prior = state[channel] + (((own[channel] - level - state[channel]) * share) >> _SHARE_BITS)
            state[channel] = 0 if prior < 0 else (prior if prior < _HIGHEST else _HIGHEST)
            total += frames[channel]
            frames[channel] = 0
        known += total // channels
        state[channels] = (known if known < memory else memory) >> _LEARNT_SHIFT

    @micropython.viper
    def begin_utterance(self):
        self.seen_end = -1
        self.loudest = _SILENT
        if int(self.surveys):
            self.conditions.begin_utterance()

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
        is_new = int(self.conditions.conclude()) if int(self.surveys) else 0
        if int(self.denoiser.enabled) == 0:
            self._average(first, end)
        elif is_new or loudest > int(self.loudest) + _LOUDER:
            self.loudest = loudest if loudest > int(self.loudest) else int(self.loudest)
            stride = int(self._guess(frame, end)) // _FIRST_FIT_FRAMES + 1
            for _ in range(_FIT_ROUNDS):
                self._draw_to_prior()
                self._fit(frame, end, stride if stride < _FIT_STRIDE else _FIT_STRIDE, 0)
        else:
            if int(self.denoiser.tables_at):
                self._draw_to_prior()  # the fit goes on from the levels before they were raised
            self._fit(first, end, _FIT_STRIDE, _MOST_FITTED_FRAMES)
        self._draw_to_prior()
        if int(self.surveys):
            self.conditions.judge_noise()

    @micropython.viper
    def _row(self, frame: int) -> int:
        """Where a frame's spectrum is, or -1 if it is no part of the utterance or is digital silence."""
        slot = frame % int(self.denoiser.capacity)
        if ptr8(self.endpointer.marks)[slot] & (int(KEPT) | int(MUTED)) != int(KEPT):
            return -1
        return slot * int(self.denoiser.inputs)

    @micropython.viper
    def _survey(self, first: int, end: int) -> int:
        """Note the highest energy and the conditions, and return the level of the loudest frame."""
        spectra = ptr16(self.denoiser.spectra)
        levels = ptr16(self.denoiser.levels)
        channels = int(self.denoiser.channels)
        has_energy = int(self.denoiser.inputs) - channels
        loudest = 0
        for frame in range(first, end):
            row = int(self._row(frame))
            if row >= 0:
                if int(self.surveys) and frame & 1:
                    self.conditions.survey(frame)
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
        """Set `own` to the mean after a rough subtraction of the noise. Returns the number of frames."""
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
                        power -= hidden if hidden < _MOST_SUBTRACTED else _MOST_SUBTRACTED
                    sums[channel] = sums[channel] + power
        for channel in range(channels):
            ptr16(self.own)[channel] = sums[channel] // count if count else floors[channel]
            ptr16(self.frames)[channel] = 0
        for channel in range(int(self.denoiser.missing_low), channels - int(self.denoiser.missing_high)):
            ptr16(self.frames)[channel] = count
        return count

    @micropython.viper
    def _fit(self, first: int, end: int, stride: int, earlier_frames: int):
        fit = self.fit
        fit.begin()
        for frame in range(first, end):
            if frame % stride == 0 and int(self._row(frame)) >= 0:
                fit.weigh(frame, int(self.endpointer.written), stride)
        fit.step(earlier_frames)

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
            total += ((own[channel] - prior[channel] - level) >> _COARSE_SHIFT) * weight
            count += weight
        return (total // count if total > 0 else -(-total // count)) << _COARSE_SHIFT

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
        near = channels // _TILT_PARTS
        for channel in range(channels):
            first = channel - near if channel > near else 0
            end = channel + near + 1 if channel + near < channels else channels
            tilt = int(self._deviation(first, end, level, prior_frames * (end - first) // _TILT_TRUST))
            share = (prior_frames << _SHARE_BITS) // (prior_frames + frames[channel] + 1)
            value = own[channel] + (((prior[channel] + level + tilt - own[channel]) * share) >> _SHARE_BITS)
            levels[channel] = 0 if value < 0 else (value if value < _HIGHEST else _HIGHEST)
