"""Tells the denoiser what it is up against: how restless the noise is, which bands are missing, and how much echo.

It also notices when the utterance so far was only background. The mean then sat on that sound and made it as loud as
speech, so the search has matched words to it.
"""

from julet.kernels.denoiser import ECHO_FRAMES, Denoiser
from julet.kernels.sustain import SUSTAIN_SPECTRA, sustained_level
from julet.kernels.viper import const, micropython, ptr16, ptr32

PAST_PEAKS = const(3)

_FLUX_FRAMES = const(32)  # the flux is averaged over about this many
# Speech may start at once, so the first frames must count too. But averages that have only just started fit any noise.
_FEWEST_FRAMES = const(12)
_FIRST_FRAMES = const(40)
_EARLY_DOUBT = const(3)  # added to the flux for each frame short of those, in 1/256 of it
_BLOCK_FRAMES = const(500)  # longer than anyone speaks without a pause
_MOST_FRAMES = const(30000)  # in a sum
_HIGHEST = const(0xFFFF)
_STILL_MISSING = const(1024)  # a band is back only when it is this much above the level at which it went missing
_AUDIBLE_ECHO = const(3072)  # only the echo of what stood this far above the noise can be seen to fade
_FEWEST_SHIFT = const(2)  # a dip in less than a quarter of the channels counts for less
_LEAST_TELLING_FRAMES = const(8)  # surveyed, in which a dip would have shown in half of the channels
_PEAK_FRAMES = const(10)  # surveyed, from one remembered peak to the next


class Conditions:
    """All levels are log powers, 1024 to the nat."""

    denoiser: Denoiser
    # A steady noise keeps its spectrum in every pause of the speech. A restless one never does, and the more of its
    # swells the denoiser stretches, the more words are found in them.
    steady_flux: int  # up to here, the denoiser has `most_strength`
    flux_step: int  # each further one takes one from that
    most_strength: int
    least_strength: int
    restless_flux: int
    echo_strength: int  # at most, since an echo is known less well than a steady noise
    # What is this far below a later vowel was background. 0 never takes it so.
    restless_gap: int
    steady_gap: int
    # A band is missing when it lies far below the rest, as measured against average speech.
    core_first: int  # the channels that every microphone has
    core_end: int
    missing_below: int
    sums: ptr32
    # Dry speech dips far below the frames before it at each stop. Echo fills those dips.
    least_echo_gap: int  # how far below its source an echo is taken to be
    deepest_filled_dip: int  # each further step of a dip puts the echo two steps lower
    driest_dip: int

    heard_frames: int
    flux: int
    lowest_flux: int  # in this block of frames
    earlier_flux: int  # and in the one before
    surveyed_frames: int
    deepest_dip: int
    telling_frames: int
    last_powers: ptr16  # of the strongest low channel, in each of the last few frames surveyed: every second one
    peak: int  # the highest that it has held for so long
    past_peaks: ptr16  # the oldest first
    was_background: int  # the caller clears it

    @micropython.viper
    def reset(self):
        self.heard_frames = 0
        self.flux = 0
        self.lowest_flux = _HIGHEST
        self.earlier_flux = _HIGHEST

    @micropython.viper
    def hear(self, flux: int):
        """Take in the newest frame's flux, as `NoiseFloor` has it."""
        frames = int(self.heard_frames) + 1
        pace = frames if frames < _FLUX_FRAMES else _FLUX_FRAMES
        flux = (int(self.flux) * (pace - 1) + flux + (pace >> 1)) // pace
        self.flux = flux
        if frames == _FIRST_FRAMES + _BLOCK_FRAMES:
            frames = _FIRST_FRAMES
            self.earlier_flux = self.lowest_flux
            self.lowest_flux = flux
        self.heard_frames = frames
        if frames < _FIRST_FRAMES:
            flux += (flux * (_FIRST_FRAMES - frames) * _EARLY_DOUBT) >> 8
        if frames >= _FEWEST_FRAMES and flux < int(self.lowest_flux):
            self.lowest_flux = flux

    @micropython.viper
    def begin_utterance(self):
        denoiser = self.denoiser
        for channel in range(int(denoiser.channels)):
            ptr32(self.sums)[channel] = 0
        self.surveyed_frames = 0
        self.deepest_dip = 0
        self.telling_frames = 0
        self.peak = 0
        self.was_background = 0
        for at in range(int(SUSTAIN_SPECTRA)):
            ptr16(self.last_powers)[at] = 0
        for at in range(PAST_PEAKS):
            ptr16(self.past_peaks)[at] = _HIGHEST
        denoiser.echo_gap = 0
        denoiser.missing_low = 0
        denoiser.missing_high = 0

    @micropython.viper
    def survey(self, frame: int):
        """Take in a frame of the utterance."""
        if int(self.surveyed_frames) == _MOST_FRAMES:
            return
        self.surveyed_frames = int(self.surveyed_frames) + 1
        denoiser = self.denoiser
        spectra = ptr16(denoiser.spectra)
        sums = ptr32(self.sums)
        row = int(denoiser.row(frame))
        for channel in range(int(denoiser.channels)):
            sums[channel] += spectra[row + channel]
        if frame >= int(ECHO_FRAMES) and int(self.deepest_dip) < int(self.driest_dip):
            self._measure_dip(frame)
        self._follow_peaks(row)

    @micropython.viper
    def _follow_peaks(self, row: int):
        past_peaks = ptr16(self.past_peaks)
        end = row + int(self.core_end)
        held = int(sustained_level(self.denoiser.spectra, row, end, self.last_powers, int(self.surveyed_frames)))
        if held > int(self.peak):
            self.peak = held
        if int(self.surveyed_frames) % _PEAK_FRAMES == 0:
            for at in range(1, PAST_PEAKS):
                past_peaks[at - 1] = past_peaks[at]
            past_peaks[PAST_PEAKS - 1] = int(self.peak)

    @micropython.viper
    def _measure_dip(self, frame: int):
        denoiser = self.denoiser
        denoiser.find_echo_sources(frame)
        sources = ptr16(denoiser.echo_sources)
        spectra = ptr16(denoiser.spectra)
        floors = ptr16(denoiser.floors)
        row = int(denoiser.row(frame))
        before = int(denoiser.row(frame - 1))
        total = 0
        count = 0
        for channel in range(int(denoiser.channels)):
            if sources[channel] > floors[channel] + _AUDIBLE_ECHO:
                total += sources[channel] - ((spectra[row + channel] + spectra[before + channel]) >> 1)
                count += 1
        if 2 * count >= int(denoiser.channels):
            self.telling_frames = int(self.telling_frames) + 1
        fewest = (int(denoiser.channels) >> _FEWEST_SHIFT) + 1
        if count < fewest:
            count = fewest
        if total > int(self.deepest_dip) * count:
            self.deepest_dip = total // count

    @micropython.viper
    def conclude(self) -> int:
        """Set the denoiser. Returns 1 if other bands are missing than before."""
        denoiser = self.denoiser
        if int(self.surveyed_frames) == 0:
            return 0
        unfilled = int(self.deepest_dip) - int(self.deepest_filled_dip)
        denoiser.echo_gap = int(self.least_echo_gap) + (2 * unfilled if unfilled > 0 else 0)
        if int(self.deepest_dip) >= int(self.driest_dip) or int(self.telling_frames) < _LEAST_TELLING_FRAMES:
            denoiser.echo_gap = 0
        self._judge_noise()
        return int(self._find_missing_bands())

    @micropython.viper
    def _judge_noise(self):
        flux = int(self.lowest_flux) if int(self.lowest_flux) < int(self.earlier_flux) else int(self.earlier_flux)
        gap = int(self.restless_gap) if flux > int(self.restless_flux) else int(self.steady_gap)
        if gap and int(self.peak) > ptr16(self.past_peaks)[0] + gap:
            self.was_background = 1
        strength = int(self.most_strength)
        if flux > int(self.steady_flux):
            strength -= (flux - int(self.steady_flux)) // int(self.flux_step)
        if int(self.denoiser.echo_gap) and strength > int(self.echo_strength):
            strength = int(self.echo_strength)
        self.denoiser.strength = strength if strength > int(self.least_strength) else int(self.least_strength)

    @micropython.viper
    def _level(self, channel: int) -> int:
        """Above average speech, plus a constant that keeps it positive."""
        mean = ptr32(self.sums)[channel] // int(self.surveyed_frames)
        return mean + _HIGHEST - ptr16(self.denoiser.speech_shape)[channel]

    @micropython.viper
    def _find_missing_bands(self) -> int:
        denoiser = self.denoiser
        total = 0
        for channel in range(int(self.core_first), int(self.core_end)):
            total += int(self._level(channel))
        limit = total // (int(self.core_end) - int(self.core_first)) - int(self.missing_below)
        last = int(denoiser.channels) - 1
        low = int(self._count_missing(0, 1, int(self.core_first), limit, int(denoiser.missing_low)))
        high = int(self._count_missing(last, -1, last + 1 - int(self.core_end), limit, int(denoiser.missing_high)))
        if low == int(denoiser.missing_low) and high == int(denoiser.missing_high):
            return 0
        denoiser.missing_low = low
        denoiser.missing_high = high
        return 1

    @micropython.viper
    def _count_missing(self, edge: int, inwards: int, most: int, limit: int, known: int) -> int:
        """The channels from an edge of the spectrum that are below `limit`. The first `known` were so before."""
        count = 0
        while count < most:
            if int(self._level(edge + inwards * count)) >= limit + (_STILL_MISSING if count < known else 0):
                break
            count += 1
        return count
