"""The wake phrase: a gate that keeps an image's other searches idle until it is said."""

from julet.backend import kernels
from julet.labels import SEPARATOR
from julet.rejection import open_experts
from julet.result import COST_PER_NAT, Result, Sentence, Word
from julet.together import NO_OPINION, Together

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from julet.image import Image

_SETTLING_FRAMES = 6  # the phrase is over when it has fitted no better for this long
_LATE_END_FRAMES = 30  # though the command's start still moves if it does within this long
_REPEATING_FRAMES = 100  # later than this, the phrase is part of the command, as in "find a computer shop"
_SHARED_SOUND_COST = 20 * COST_PER_NAT  # of a word and its transitions, which a search pays and the spotter does not
_LONGEST_LAG = 1 << 24  # frames of the search behind the audio; more means that the front end's count began again


class Search:
    """An application knows it as `recognizer.wake`, and uses `phrases`, `window_s`, `is_open`, `open` and `close`."""

    def __init__(self, image: "Image", backend: str, prefix: str, acoustics: "Any", nbest: int) -> None:
        self.kernel = self
        self.spotter = image.bind(prefix + "spotter", kernels("spotter", backend).Spotter())
        self.spotter.requests = acoustics.scorer.requests
        self.spotter.experts = open_experts(image, backend)
        self.spotter.clear()
        self._garbage = acoustics.garbage
        self._doze = acoustics.open_doze(backend)
        self._listened_from = self._excess = self._first_excess = 0
        self._heard: Result | None = None  # the phrase that opened the gate
        fields = image.fields(prefix + "wake")
        self.phrases = str(fields["phrases"], "utf-8").split(SEPARATOR)
        self.window_s = fields["window_ms"] / 1000  # how long after the phrase a command may start

    def guard(self, pipeline: "Any", judge: "Any", results: list) -> "Search":
        """Take the place of the pipeline's other searches."""
        pipeline.searches.remove(self)
        self._searches, pipeline.kernel = pipeline.searches, self
        self._guarded = Together([search.kernel for search in self._searches])
        self._front, self._judge, self._results = pipeline.front, judge, results
        return self

    @property
    def is_open(self) -> bool:
        """Whether a command would be heard now."""
        return self.is_listening or self._now <= self._last_start

    def open(self, seconds: float | None = None) -> None:
        """Hear one command that starts within this time, with no phrase: after a question, or at a button."""
        if not self.is_open:
            self._heard = None
        if self._doze:
            self._doze.rouse()
        self._first_start = self._now
        self._last_start = self._now + self._frames(self.window_s if seconds is None else seconds)

    def close(self) -> None:
        """Wait for the phrase again."""
        self.is_listening = False
        self._first_start, self._last_start = 0, -1
        self._heard = None
        self._is_new = False  # and it is in this utterance
        self._chance = 0  # of a phrase that is still settling

    def reset(self) -> None:
        self._now = 0
        self.close()
        self.restart_clock()

    def restart_clock(self) -> None:
        self._first_start, self._last_start = 0, self._last_start - self._now
        self._now = self._spare_samples = 0
        self._frame = self._phrase_end = -_LONGEST_LAG

    def count(self, samples: int) -> None:
        samples += self._spare_samples
        self._now += samples // self._front.shift_samples
        self._spare_samples = samples % self._front.shift_samples

    def _frames(self, seconds: float) -> int:
        return round(seconds * self._front.sample_rate / self._front.shift_samples)

    def begin(self) -> None:
        self.is_listening = False

    # MicroPython puts a large call frame on the heap, so the functions of each step stay small.
    def expand(self, frame: int, garbage_cost: int, clarity: int) -> None:
        self._move_to(frame)
        self.spotter.is_speech = self._front.is_speech
        self.spotter.expand(self._garbage.total - garbage_cost, clarity)
        if self.is_listening:
            self._guarded.expand(frame, garbage_cost, clarity)

    def _move_to(self, frame: int) -> None:
        if self._now - frame > _LONGEST_LAG:
            self.restart_clock()
            self._now = frame
        if frame - self._frame > 2 * self.spotter.stride:
            self.spotter.clear()
        self._frame = frame
        if not self.is_listening and self._first_start <= frame <= self._last_start:
            self.is_listening, self._listened_from = True, frame
            self._guarded.begin()

    def advance(self) -> int:
        complete = self._guarded.advance() if self.is_listening else NO_OPINION
        chance = self.spotter.advance()
        if chance and chance >= self._judge.least_chance:
            self._consider(chance, self._frame + self.spotter.stride)
        if self._chance and self._frame >= self._phrase_end + _SETTLING_FRAMES:
            self._announce()
        if self._doze and not self.is_listening:
            self._rest()
        return complete

    def _rest(self) -> None:
        if self._frame > self._last_start and self.spotter.hears_other_talk():
            self._front.rest()

    def _consider(self, chance: int, end: int) -> None:
        """The phrase seems to end in this step. If that is its best end so far, the command may start again here."""
        spotter = self.spotter
        first = end - spotter.frames
        goes_on = first < self._phrase_end - _SETTLING_FRAMES
        if goes_on:
            if spotter.excess >= self._excess or end > self._phrase_end + _LATE_END_FRAMES:
                return
            self._chance = self._chance and max(chance, self._chance)
        elif self.is_listening and first > self._listened_from + _REPEATING_FRAMES and self._has_begun():
            return
        else:
            self._chance = chance
        self._phrase = self.phrases[spotter.phrase]
        self._phrase_first, self._phrase_end, self._excess = first, end, spotter.excess
        if not (goes_on and self._shares_its_end()):
            self.is_listening = False
            self._first_excess, spotter.spent = spotter.excess, 0
        self._first_start, self._last_start = 0, end + self._frames(self.window_s)

    def _shares_its_end(self) -> bool:
        """Whether a command fits what has come since the searches began as well as the phrase does."""
        most = self.spotter.excess - self._first_excess + self.spotter.spent + _SHARED_SOUND_COST
        return self.is_listening and any([kernel.tokens.total < most for kernel in self._guarded.kernels])

    def _has_begun(self) -> bool:
        return any([search.partial().words for search in self._searches])

    def _announce(self) -> None:
        word = Word(self._phrase, max(self._phrase_first, 0), self._phrase_end, 0)
        word.set_times(self._front)
        sentence = Sentence([word], 0, None, "wake")
        sentence.confidence = word.confidence = self._chance / 1000
        self._chance, self._is_new = 0, True
        self._heard = heard = Result([sentence])
        heard.start, heard.end, heard.details["wake"] = word.start, word.end, word.to_dict()
        if self._front.split:
            self._results.append(heard)

    def _said_more(self, heard: Result) -> bool:
        phrase, loudest = heard.words[0], self._front.loudest
        rest = loudest(self._phrase_end, self._frame)
        return self._has_begun() or 2 * rest > loudest(phrase.first_frame, phrase.end_frame)

    def conclude(self, best_result: "Callable[[], Result]") -> Result:
        """The result of the utterance that has ended."""
        if self._chance:
            self._announce()
        is_new, self._is_new = self._is_new, False
        heard, result = self._heard, Result([])
        result.rejected = "no wake phrase" if self._front.speech_frames and not is_new else "silence"
        if self.is_listening and self._searches:
            said_more = not (heard and is_new) or self._said_more(heard)
            best = best_result()
            is_late = best.words and best.words[0].first_frame > self._last_start
            if not is_late and (said_more or not best.rejected):
                result, is_new = best, False
                if heard:
                    result.details.update(heard.details)
        self.is_listening = False
        if not result.rejected:
            self.close()
        return heard if heard and is_new and not self._front.split else result
