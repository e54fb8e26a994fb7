"""How sure a result is, and whether it is a command at all. The kernels `evidence` and `experts` do the sums."""

from julet.backend import kernels
from julet.labels import SEPARATOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image
    from julet.result import Result, Sentence

# As in the kernels.
_FILLER, _PAUSE, _SLOT_WORD, _OTHER_WORD, _OPEN_END = -2, -1, 0, 1, 2
_CERTAIN = 1 << 14
_NO_LEAD = 128
_NEAR_FRAMES = 48
_AS_LOUD = 64

_IMPLAUSIBLE_ODDS = 50  # against a sentence as a whole, beyond which it was talk and no slot is worth asking for
_SYLLABLE_FRAMES = 12  # where a sentence fills no slot, every word that lasts this long matters as if it did


def open_experts(image: "Image", backend: str) -> "Any":
    experts = kernels("experts", backend).Experts()
    if "experts" in image.parts():
        return image.bind("experts", experts)
    from julet import first_release

    return first_release.fill(experts)


def least_chance(sensitivity: float) -> int:
    """The confidence that is accepted, in thousandths."""
    return round(1000 * (1 - sensitivity))


class Rater:
    """Gives a grammar's sentence, and each of its words, the chance that it was said."""

    front: "Any"

    def __init__(self, image: "Image", backend: str, trace: "Any", filler_label: int) -> None:
        self._filler_label = filler_label
        self.evidence = evidence = kernels("evidence", backend).Evidence()
        evidence.trace = trace
        evidence.experts = trace.experts = open_experts(image, backend)

    def rate(self, sentence: "Sentence", ends: list, shortfall: int) -> None:
        """`ends` start with a word's label and end with its step and lead. `shortfall` is behind the best path."""
        evidence, path = self.evidence, sentence.path
        evidence.begin()
        spoken, step, chance = [], 0, _CERTAIN
        for word, end in zip(path, ends):
            matters = word.slot if sentence.slots else word.end_frame - word.first_frame >= _SYLLABLE_FRAMES
            role = _SLOT_WORD if matters else _OTHER_WORD
            if word.confidence is not None:
                role, chance = _OPEN_END, chance * int(word.confidence)
            elif word.silent:
                role, word.confidence = _FILLER if end[0] == self._filler_label else _PAUSE, 1.0
            facts = role, step, end[-2], word.garbage_score + word.language_score - word.score
            evidence.count(*facts)
            if not word.silent:
                spoken.append((word, facts + (end[-1] - _NO_LEAD,)))
            step = end[-2]
        for word, facts in spoken:
            if word.confidence is None:
                word_chance = evidence.rate_word(*facts)
                word.confidence = 1000 * word_chance // _CERTAIN / 1000
                chance = chance * word_chance // _CERTAIN
        if spoken:
            loudnesses = self._loudnesses(
                path[0].first_frame, spoken[0][0].first_frame, spoken[-1][0].end_frame, path[-1].end_frame
            )
            of_whole = evidence.rate_sentence(shortfall, *loudnesses)
            sentence.confidence = 1000 * (chance * of_whole // _CERTAIN) // _CERTAIN / 1000
            sentence.is_plausible = of_whole > _CERTAIN // _IMPLAUSIBLE_ODDS

    def _loudnesses(self, opening: int, first: int, end: int, closing: int) -> list:
        """Of the speech just before the words, just after them, and anywhere outside them."""
        if not hasattr(self.front, "loudest"):
            return [_AS_LOUD] * 3
        loudest = self.front.loudest
        peaks = loudest(max(opening, first - _NEAR_FRAMES), first), loudest(end, min(closing, end + _NEAR_FRAMES))
        inside = loudest(first, end) + 1
        outside = max(loudest(opening, first), loudest(end, closing))
        return [min(_AS_LOUD * peak // inside, _AS_LOUD) for peak in peaks + (outside,)]


class Judge:
    """Holds an utterance against the limits that the image was built with."""

    def __init__(self, limits: dict, classifier: "Any") -> None:
        self._limits = limits
        self._classifier = classifier
        self.further_penalty = limits["further_penalty"]
        self.least_chance = 1000 - 10 * limits["sensitivity_percent"]

    def objection_to_sound(self, front: "Any") -> str | None:
        """The reason to reject an utterance whatever its words, if there is one."""
        limits = self._limits
        if front.level_db < limits["quietest_db"]:
            return "too quiet"
        if front.speech_frames < limits["fewest_frames"]:
            return "too short"
        if front.speech_frames > limits["most_frames"]:
            return "too long"
        if self._classifier:
            unwanted = str(limits["unwanted_classes"], "utf-8").split(SEPARATOR)[self._classifier.best()]
            if unwanted:
                return "sounds like " + unwanted
        return None

    def _is_sure(self, heard: "Any") -> bool:
        return round(1000 * heard.confidence) >= self.least_chance

    def review(self, result: "Result", search: "Any") -> None:
        """Reject a grammar's sentence unless it is likely enough, and say what was in doubt."""
        if result.path and not result.words and not result.spans:
            result.rejected = "no words"
        elif not result.path or not self._is_sure(result):
            begun = search.unfinished()
            result.rejected = "low confidence"
            if begun and (not begun.words or self._is_sure(begun)):
                result.rejected = "incomplete"
                if begun.words and begun.path[-1].silent:
                    result.doubt = begun.path[-1].category.strip() or None
            unsure = [word for word in result.path if not self._is_sure(word)]
            if (
                not result.doubt
                and result.nbest
                and result.nbest[0].is_plausible
                and len(unsure) < len(result.words) + len(result.spans)
            ):
                slots = [word.slot for word in unsure if word.slot]
                result.doubt = slots[0] if slots and slots.count(slots[0]) == len(slots) else None
