"""How sure a result is, and whether it is a command at all. All in integers, so that every board agrees.

Confidence comes from the margin: by how much a frame of the sentence beats the garbage model. Margins are costs,
64 to the nat. docs/design.md says how these constants were chosen.
"""

from julet.labels import SEPARATOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.result import Sentence

STRETCH_ALLOWANCE = 192  # how much more than the garbage model a frame may cost before a poor stretch grows
_EVEN_WORD_MARGIN = -96  # confidence is a half at these margins
_EVEN_SENTENCE_MARGIN = -144
_MARGIN_SCALE = 64  # and three quarters this far above them
_INCOMPLETE_SHORTFALL = 1920


def _margin(words: list) -> int:
    gain = sum([word.score - word.language_score - word.garbage_score for word in words])
    return gain // max(words[-1].end_frame - words[0].first_frame, 1)


def _confidence(lead: int) -> float:
    return (500 + 500 * lead // (abs(lead) + _MARGIN_SCALE)) / 1000


def _doubt(sentence: "Sentence", front: "Any") -> int:
    """What else speaks against a sentence."""
    doubt = min(sentence.shortfall // 40, 128)  # an unfinished sentence fits better
    doubt += 1280 // max(front.speech_frames, 1)  # so little speech may fit by chance
    stretch_doubt = min(sentence.worst_stretch // 50, 192)  # part of the audio fits nothing in the grammar
    if front.speech_frames == front.frames:  # the front end does not tell speech from silence
        return doubt + stretch_doubt
    path, words, loudest = sentence.path, sentence.words, front.loudest
    unexplained = front.speech_frames - sum([word.end_frame - word.first_frame for word in words])
    inside = loudest(words[0].first_frame, words[-1].end_frame)
    outside = max(loudest(path[0].first_frame, words[0].first_frame), loudest(words[-1].end_frame, path[-1].end_frame))
    if unexplained > 60 and 16 * outside < 7 * inside:
        return doubt + 80  # the other speech is 7 dB quieter, so it is talk in the background
    if 4 * outside > 3 * inside:
        doubt += 64
    return doubt + stretch_doubt + min(max(unexplained - 20, 0) * 5 // 2, 128)


def rate_words(sentence: "Sentence") -> None:
    for word in sentence.path:
        word.confidence = _confidence(_margin([word]) - _EVEN_WORD_MARGIN)


def rate_sentence(sentence: "Sentence", front: "Any") -> None:
    path, words = sentence.path, sentence.words
    if words:
        margin = _margin(path[path.index(words[0]) : path.index(words[-1]) + 1])
        sentence.confidence = _confidence(margin - _doubt(sentence, front) - _EVEN_SENTENCE_MARGIN)


class Judge:
    """Holds an utterance against the limits that the image was built with."""

    def __init__(self, limits: dict, classifier: "Any") -> None:
        self._limits = limits
        self._classifier = classifier
        self.sensitivity = limits["sensitivity_percent"] / 100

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

    def objection_to_sentence(self, sentence: "Sentence | None", is_in_sentence: bool) -> str | None:
        if sentence and not sentence.words:
            return "no words"
        if sentence and round(1000 * sentence.confidence) >= round(1000 * (1 - self.sensitivity)):
            return None
        trails = not sentence or sentence.shortfall > _INCOMPLETE_SHORTFALL
        return "incomplete" if trails and is_in_sentence else "low confidence"
