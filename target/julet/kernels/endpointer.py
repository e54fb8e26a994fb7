"""Decides which frames the search gets, when it gets them, and where an utterance ends.

Frames wait in a ring, so the search lags the audio. That lets a frame be kept because of speech that comes after it,
and lets the cepstral mean see ahead. The search catches up in the pause at the end of the utterance.
"""

from julet.kernels.detector import NEW_NOISE, SPEECH_FROM_START
from julet.kernels.viper import const, micropython, ptr8, ptr16

NOTHING = const(0)
FRAME = const(1)
ENDED = const(2)
RESTARTED = const(3)  # the frames given so far were background; the utterance starts with the next
KEPT = const(1)  # marks of a frame
SPOKEN = const(2)
MUTED = const(4)  # digital silence

PEAK_BLOCKS = const(128)

_BLOCK_SHIFT = const(4)
_REWIND_AT = const(1 << 29)  # frame numbers start again after two months, before they outgrow a small integer


class Endpointer:
    """Frame `n` lies in slot `n % capacity` of every ring."""

    capacity: int
    enabled: int  # 0 keeps every frame
    reach: int  # frames on either side that a feature vector is made from
    lookahead: int
    onset: int  # this many frames of speech open an utterance, or end a pause
    lead: int  # frames kept before speech
    trail: int  # and after it
    end_pause: int
    hesitation: int  # the end pause while the decoder is in mid-sentence; 0 leaves the decoder out
    catch_up: int  # frames released for each new one during a pause
    longest: int
    background_gap: int  # what lies this far below a later sound was background, in the unit of `levels`
    background_age: int  # if it is also this many frames older
    settling: int  # frames that it takes to know a new noise from speech
    levels: ptr8
    marks: ptr8
    peaks: ptr16
    clips: ptr8
    block_peaks: ptr16  # a ring with the highest peak of the speech in each block of frames
    written: int
    read: int
    kept_end: int  # the frame after the last one kept
    run: int
    pause: int
    credit: int
    is_open: int
    age: int  # of the open utterance, up to just past `settling`
    is_ending: int
    is_finished: int
    has_kept: int
    is_restarting: int
    earlier_level: int  # the highest of the frames that are old enough to be background
    louder_run: int
    complete_frames: int  # how long the decoder has been in the silence after a sentence
    # Of the utterance:
    frames: int
    speech_frames: int
    peak: int
    clipped: int

    @micropython.viper
    def reset(self):
        self.written = 0
        self.read = 0
        self.kept_end = 0
        self.run = 0
        self.pause = 0
        self.credit = 0
        self.is_open = 0
        self.age = 0
        self.is_ending = 0
        self.is_finished = 0
        self.has_kept = 0
        self.is_restarting = 0
        self.earlier_level = 0
        self.louder_run = 0
        self.begin_utterance()

    @micropython.viper
    def begin_utterance(self):
        self.complete_frames = 0
        self.frames = 0
        self.speech_frames = 0
        self.peak = 0
        self.clipped = 0

    @micropython.viper
    def _mark(self, first: int, mark: int):
        """Mark the frames from `first` on, as far as they are still waiting."""
        marks = ptr8(self.marks)
        capacity = int(self.capacity)
        if first < int(self.read):
            first = int(self.read)
        for frame in range(first, int(self.written)):
            marks[frame % capacity] = marks[frame % capacity] | mark
        self.kept_end = int(self.written)
        self.has_kept = 1

    @micropython.viper
    def add(self, verdict: int, level: int, peak: int, clipped: int):
        """Enter the newest frame, with the detector's verdict on it."""
        marks = ptr8(self.marks)
        peaks = ptr16(self.peaks)
        clips = ptr8(self.clips)
        slot = int(self.written) % int(self.capacity)
        if verdict == int(NEW_NOISE):
            verdict = 0
            if int(self.enabled) and int(self.is_open) and int(self.age) <= int(self.settling):
                self._retract()
        marks[slot] = (SPOKEN if verdict else 0) if peak else MUTED
        peaks[slot] = peak
        block_peaks = ptr16(self.block_peaks)
        block = (int(self.written) >> _BLOCK_SHIFT) % PEAK_BLOCKS
        if int(self.written) & ((1 << _BLOCK_SHIFT) - 1) == 0:
            block_peaks[block] = 0
        if verdict and peak > block_peaks[block]:
            block_peaks[block] = peak
        ptr8(self.levels)[slot] = level
        clips[slot] = clipped if clipped < 255 else 255
        written = int(self.written) + 1
        self.written = written
        onset = int(self.onset)
        run = int(self.run) + 1 if verdict else 0
        self.run = run if run <= onset else onset + 1
        pause = 0
        if verdict == int(SPEECH_FROM_START) and written <= int(self.lookahead):
            self._mark(0, KEPT | SPOKEN)
            self.is_open = 1
        elif run >= onset:
            self._mark(written - (onset + int(self.lead) if run == onset else 1), KEPT)
            self.is_open = 1
        elif int(self.is_open):
            pause = int(self.pause)
            if pause < _REWIND_AT:
                pause += 1
            if pause <= int(self.trail):
                self._mark(written - 1, KEPT)
        self.pause = pause
        if int(self.age) <= int(self.settling):
            self.age = int(self.age) + 1
        if int(self.is_open) == 0:
            self.age = 0
        self.credit = 0
        if int(self.enabled) == 0:
            self._mark(written - 1, KEPT)
        elif pause >= int(self.trail):
            self.credit = int(self.catch_up)
        elif int(self.is_open):
            self._drop_background(level)

    @micropython.viper
    def hold(self, spoken_until: int):
        """Keep the newest frames, since there was speech up to that frame whatever the detector made of it."""
        if int(self.is_open):
            self._mark(int(self.kept_end), KEPT)
            if int(self.pause) > int(self.written) - spoken_until:
                self.pause = int(self.written) - spoken_until

    @micropython.viper
    def _retract(self):
        """Close the utterance as if it had never opened."""
        self._unmark(int(self.written))
        self.kept_end = int(self.read)
        self.is_open = 0
        self.earlier_level = 0

    @micropython.viper
    def _unmark(self, end: int):
        """Leave out the frames before `end`, and have the search forget those of them that it has had."""
        marks = ptr8(self.marks)
        capacity = int(self.capacity)
        for frame in range(int(self.read), end):
            marks[frame % capacity] = marks[frame % capacity] & MUTED
        if int(self.frames) and int(self.read) <= end:
            self.is_restarting = 1

    @micropython.viper
    def _drop_background(self, level: int):
        """Start again when a sound comes that is far louder than the utterance so far, which was talk or rustle."""
        marks = ptr8(self.marks)
        capacity = int(self.capacity)
        old = int(self.written) - int(self.background_age)
        if old >= 0 and marks[old % capacity] & KEPT and ptr8(self.levels)[old % capacity] > int(self.earlier_level):
            self.earlier_level = ptr8(self.levels)[old % capacity]
        is_louder = 1 if level > int(self.earlier_level) + int(self.background_gap) else 0
        self.louder_run = int(self.louder_run) + 1 if is_louder else 0
        if int(self.louder_run) == 2 * int(self.onset):
            self.earlier_level = level
            self.louder_run = 0
            self._unmark(old)

    @micropython.viper
    def is_idle(self) -> int:
        """Whether the newest frame will be kept only if speech follows it."""
        if int(self.enabled) == 0 or int(self.written) == 0:
            return 0
        return 1 if int(self.is_open) == 0 or int(self.pause) > int(self.end_pause) else 0

    @micropython.viper
    def finish(self):
        if int(self.has_kept) == 0:
            self._mark(0, KEPT)  # a short clip that holds nothing but speech has no noise to stand out from
        self.is_finished = 1

    @micropython.viper
    def _is_over(self, sentence_complete: int) -> int:
        """Whether the open utterance of a stream has reached its end pause."""
        pause = int(self.pause)
        if int(self.hesitation) == 0:
            return 1 if pause >= int(self.end_pause) else 0
        if int(self.complete_frames) >= int(self.end_pause) + int(self.trail):
            return 1  # the detector is held open by a noise that the decoder takes for silence
        return 1 if pause >= int(self.end_pause if sentence_complete else self.hesitation) else 0

    @micropython.viper
    def release(self, split: int, sentence_complete: int) -> int:
        """FRAME if the frame before `read` is the search's next, ENDED, or NOTHING until more is added."""
        marks = ptr8(self.marks)
        capacity = int(self.capacity)
        written = int(self.written)
        read = int(self.read)
        if int(self.is_restarting):
            self.is_restarting = 0
            return RESTARTED
        if split and int(self.is_open) and int(self._is_over(sentence_complete)):
            self.is_ending = 1
        is_draining = int(self.is_ending) | int(self.is_finished)
        if is_draining and read >= int(self.kept_end):
            self.is_ending = 0
            self.is_open = 0
            self.run = 0
            self.age = 0
            self.earlier_level = 0
            return ENDED
        # A frame is passed over only when no later onset can claim it.
        undecided = written - int(self.lead) - int(self.onset)
        if written <= int(self.lookahead) and int(self.has_kept) == 0:
            undecided = 0
        while read < written and marks[read % capacity] & KEPT == 0 and (read < undecided or is_draining):
            read += 1
        self.read = read
        if read == written or marks[read % capacity] & KEPT == 0:
            if read > _REWIND_AT and int(self.is_open) == 0:
                self._rewind()
            return NOTHING
        if is_draining == 0 and written - read <= int(self.lookahead):
            if int(self.credit) == 0 or written - read <= int(self.reach):
                return NOTHING
            self.credit = int(self.credit) - 1
        return FRAME

    @micropython.viper
    def _rewind(self):
        back = (int(self.read) // int(self.capacity) - 2) * int(self.capacity)
        self.read = int(self.read) - back
        self.written = int(self.written) - back
        self.kept_end = 0

    @micropython.viper
    def take(self, sentence_complete: int) -> int:
        """Count the released frame into the utterance, and step past it. Returns 1 if it is speech."""
        marks = ptr8(self.marks)
        peaks = ptr16(self.peaks)
        clips = ptr8(self.clips)
        slot = int(self.read) % int(self.capacity)
        is_speech = 1 if marks[slot] & (SPOKEN | MUTED) == SPOKEN else 0
        self.read = int(self.read) + 1
        self.frames = int(self.frames) + 1
        self.speech_frames = int(self.speech_frames) + is_speech
        self.clipped = int(self.clipped) + clips[slot]
        self.complete_frames = int(self.complete_frames) + 1 if sentence_complete > 0 else 0
        if peaks[slot] > int(self.peak):
            self.peak = peaks[slot]
        return is_speech

    @micropython.viper
    def loudest(self, first: int, end: int) -> int:
        """The highest peak of the speech in the whole blocks between two frames, as far back as the ring goes."""
        block_peaks = ptr16(self.block_peaks)
        end >>= _BLOCK_SHIFT
        first = (first + (1 << _BLOCK_SHIFT) - 1) >> _BLOCK_SHIFT
        highest = 0
        for block in range(first if first > end - PEAK_BLOCKS else end - PEAK_BLOCKS, end):
            if block_peaks[block % PEAK_BLOCKS] > highest:
                highest = block_peaks[block % PEAK_BLOCKS]
        return highest
