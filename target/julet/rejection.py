"""How sure a result is, and whether it is a command at all. All in integers, so that every board agrees."""

from julet.labels import SEPARATOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.result import Sentence


def _margin(words: list, deficit: int = 0) -> int:
    """By how much a frame of these words beats the garbage model."""
    gain = sum([word.score - word.language_score - word.garbage_score for word in words])
    return (gain - deficit) // max(words[-1].end_frame - words[0].first_frame, 1)


class Judge:
    def __init__(self, fields: dict, classifier: "Any") -> None:
        self._limits = fields
        self._classifier = classifier
        self.sensitivity = fields["sensitivity_percent"] / 100

    def _confidence(self, lead: int) -> float:
        """A half where the lead is nothing, and towards 0 and 1 on either side."""
        return (500 + 500 * lead // (abs(lead) + self._limits["margin_scale"])) / 1000

    def rate(self, sentence: "Sentence") -> None:
        limits = self._limits
        for word in sentence.path:
            word.confidence = self._confidence(_margin([word]) - limits["word_margin"])
        if sentence.words:
            span = sentence.path[sentence.path.index(sentence.words[0]) : sentence.path.index(sentence.words[-1]) + 1]
            # The cap lets a clear command through although someone talks before it.
            doubt = min(sentence.worst_stretch // limits["stretch_frames"], limits["doubt_cap"])
            sentence.confidence = self._confidence(
                _margin(span, sentence.shortfall) - doubt - limits["sentence_margin"]
            )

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

    def objection_to_sentence(self, sentence: "Sentence") -> str | None:
        if not sentence.words:
            return "no words"
        if round(1000 * sentence.confidence) >= round(1000 * (1 - self.sensitivity)):
            return None
        return "incomplete" if sentence.shortfall > self._limits["incomplete_shortfall"] else "low confidence"
