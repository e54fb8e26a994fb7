"""How sure a result is, and whether it is a command at all."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.result import Result, Sentence


class Judge:
    """Works in integers, so that every board rejects the same utterances."""

    def __init__(self, fields: dict) -> None:
        self._even_margin = fields["even_margin"]
        self._margin_scale = fields["margin_scale"]

    def _confidence(self, words: list) -> float:
        frames = sum([word.end_frame - word.first_frame for word in words])
        margin = sum([word.score - word.language_score - word.garbage_score for word in words]) // max(frames, 1)
        lead = margin - self._even_margin
        return (500 + 500 * lead // (abs(lead) + self._margin_scale)) / 1000

    def rate(self, sentence: "Sentence") -> None:
        for word in sentence.path:
            if word.confidence is None:
                word.confidence = self._confidence([word])
        sentence.confidence = self._confidence(sentence.words) if sentence.words else 0.0

    def objection(self, result: "Result", front: "Any", shortfall: int) -> str | None:
        """The reason to reject a result that has a sentence, if there is one."""
        return "low confidence" if result.confidence < 0.5 else None
