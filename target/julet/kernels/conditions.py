"""Tells the denoiser what it is up against: how restless the noise is, which bands are missing, and how much echo.

It also notices when the utterance so far was only background. The mean then sat on that sound and made it as loud as
speech, so the search has matched words to it.
"""

from julet.kernels.denoiser import ECHO_FRAMES, Denoiser
from julet.kernels.viper import const, micropython, ptr16, ptr32

HELD_FRAMES = const(4)  # every second frame is surveyed, so a vowel lasts this many and a knock does not
PAST_PEAKS = const(3)

_EXCESS_PACE_SHIFT = const(4)  # the excess is averaged over about 16 frames
_FIRST_FRAMES = const(40)  # floors that have only just started fit any noise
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
    # A steady noise stays at its floors in every pause of the speech. A restless one never does.
    table_sets: int  # of the denoiser, for ever more restless noise
    set_size: int
    steady_hush: int  # the denoiser's `hush` for a steady noise
    gentle_hush: int  # and for a restless one or an echo, which it knows less well
    unrest_step: int  # from one set to the next
    vowel_excess: int  # a near voice holds some channel this far above its floor, and a murmur does not
    least_over_murmur: int  # speech that is still to come is taken to be this far above the floors
    most_raised: int  # levels that lack more than this are no murmur's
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
    excess: int
    lowest_excess: int  # in this block of frames
    earlier_excess: int  # and in the one before
    surveyed_frames: int
    deepest_dip: int
    telling_frames: int
    last_powers: ptr16  # of the strongest low channel, in each of the last HELD_FRAMES surveyed
    peak: int  # the highest that it has held for so long
    last_excesses: ptr16  # these two are the same, measured from the floors
    peak_excess: int
    past_peaks: ptr16  # the oldest first
    was_background: int  # the caller clears it

    @micropython.viper
    def reset(self):
        self.heard_frames = 0
        self.excess = 0
        self.lowest_excess = _HIGHEST
        self.earlier_excess = _HIGHEST

    @micropython.viper
    def hear(self, excess: int):
        """Take in how far the newest frame stands above the noise floors."""
        excess = int(self.excess) + ((excess - int(self.excess)) >> _EXCESS_PACE_SHIFT)
        self.excess = excess
        frames = int(self.heard_frames) + 1
        if frames == _FIRST_FRAMES + _BLOCK_FRAMES:
            frames = _FIRST_FRAMES
            self.earlier_excess = self.lowest_excess
            self.lowest_excess = excess
        self.heard_frames = frames
        if frames >= _FIRST_FRAMES and excess < int(self.lowest_excess):
            self.lowest_excess = excess

    @micropython.viper
    def begin_utterance(self):
        denoiser = self.denoiser
        for channel in range(int(denoiser.channels)):
            ptr32(self.sums)[channel] = 0
        self.surveyed_frames = 0
        self.deepest_dip = 0
        self.telling_frames = 0
        self.peak = 0
        self.peak_excess = 0
        self.was_background = 0
        for at in range(HELD_FRAMES):
            ptr16(self.last_powers)[at] = 0
            ptr16(self.last_excesses)[at] = 0
        for at in range(PAST_PEAKS):
            ptr16(self.past_peaks)[at] = _HIGHEST
        denoiser.hush = self.steady_hush
        denoiser.tables_at = 0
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
    def _hold(self, ring: object, value: int) -> int:
        """The least of the last few values."""
        values = ptr16(ring)
        values[int(self.surveyed_frames) % HELD_FRAMES] = value
        for at in range(HELD_FRAMES):
            if values[at] < value:
                value = values[at]
        return value

    @micropython.viper
    def _follow_peaks(self, row: int):
        spectra = ptr16(self.denoiser.spectra)
        floors = ptr16(self.denoiser.floors)
        past_peaks = ptr16(self.past_peaks)
        strongest = 0
        clearest = 0
        for channel in range(int(self.core_end)):
            power = spectra[row + channel]
            if power > strongest:
                strongest = power
            if power - floors[channel] > clearest:
                clearest = power - floors[channel]
        strongest = int(self._hold(self.last_powers, strongest))
        if strongest > int(self.peak):
            self.peak = strongest
        clearest = int(self._hold(self.last_excesses, clearest))
        if clearest > int(self.peak_excess):
            self.peak_excess = clearest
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
        """Set the denoiser for the echo and the bands. Returns 1 if other bands are missing than before."""
        denoiser = self.denoiser
        if int(self.surveyed_frames) == 0:
            return 0
        unfilled = int(self.deepest_dip) - int(self.deepest_filled_dip)
        denoiser.echo_gap = int(self.least_echo_gap) + (2 * unfilled if unfilled > 0 else 0)
        if int(self.deepest_dip) >= int(self.driest_dip) or int(self.telling_frames) < _LEAST_TELLING_FRAMES:
            denoiser.echo_gap = 0
        return int(self._find_missing_bands())

    @micropython.viper
    def judge_noise(self):
        """Once `levels` is estimated: set the denoiser for the noise, and keep `levels` off a murmur.

        Sound with no pause in it may also be speech that the input began with. If that lies under the floors, they are
        those of a steady noise.
        """
        denoiser = self.denoiser
        levels = ptr16(denoiser.levels)
        floors = ptr16(denoiser.floors)
        unrest = int(self.lowest_excess)
        if int(self.earlier_excess) < unrest:
            unrest = int(self.earlier_excess)
        number = unrest // int(self.unrest_step)
        gap = int(self.restless_gap) if number else int(self.steady_gap)
        if gap and int(self.peak) > ptr16(self.past_peaks)[0] + gap:
            self.was_background = 1
        lack = 0
        for channel in range(int(self.core_first), int(self.core_end)):
            lack += floors[channel] + int(self.least_over_murmur) - levels[channel]
        lack = lack // (int(self.core_end) - int(self.core_first)) if lack > 0 else 0
        if lack > int(self.most_raised):
            number = 0
        elif number >= int(self.table_sets):
            number = int(self.table_sets) - 1
        denoiser.tables_at = number * int(self.set_size)
        denoiser.hush = int(self.gentle_hush) if number | int(denoiser.echo_gap) else int(self.steady_hush)
        if number and int(self.peak_excess) < int(self.vowel_excess):
            for channel in range(int(denoiser.channels)):
                levels[channel] = levels[channel] + lack if levels[channel] + lack < _HIGHEST else _HIGHEST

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
