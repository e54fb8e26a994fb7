"""Turns dictation's paths into sentences, with each word's language score under the full N-gram."""

import struct

from julet.result import Sentence
from julet.tables import u16, u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.labels import Labels

END, TRANSPARENT = 1, 0xFFFF  # as the N-gram and lexicon kernels number them
EDGE = 0  # the item before the first word, and after the last
_UNRATED = 0.5  # the confidence of a word that only pass 1 has seen


class Transcriber:
    def __init__(self, labels: "Labels", lexicon: "Any", ngram: "Any") -> None:
        self._labels = labels
        self._lexicon = lexicon
        self._ngram = ngram
        self.context_words = max(ngram.order - 1, 1)
        self.user: Any = None  # a `UserLanguageModel`

    def spelling(self, item: int) -> str:
        return self._labels.spelling(u32(self._lexicon.labels, item))

    def text(self, spans: list) -> str:
        return " ".join([text for text in (self.spelling(span[0]) for span in spans) if text])

    def is_transparent(self, item: int) -> bool:
        return u16(self._lexicon.words, item) == TRANSPARENT

    def context(self, spans: list) -> list:
        """The items that the word after a path depends on."""
        items = [EDGE] + [span[0] for span in spans if not self.is_transparent(span[0])]
        return items[-self.context_words :]

    def words(self, items: list) -> list:
        return [u16(self._lexicon.words, item) for item in items]

    def ngram_cost(self, context: list, item: int) -> int:
        words = self.words(context) + [END if item == EDGE else u16(self._lexicon.words, item)]
        return self._ngram.cost(struct.pack("<%dH" % len(words), *words), 0, len(context))

    def _cost(self, context: list, item: int) -> int:
        return self.ngram_cost(context, item) + (self.user.surcharge(context, item) if self.user else 0)

    def sentence(self, spans: list, end_frame: int | None) -> Sentence:
        """`end_frame` is None while the sentence goes on."""
        context = [EDGE]
        language_costs = []
        for span in spans:
            language_costs.append(u16(self._lexicon.costs, span[0]))
            if not self.is_transparent(span[0]):
                language_costs[-1] += self._cost(context, span[0])
                context = (context + [span[0]])[-self.context_words :]
        if spans and end_frame is not None:
            language_costs[-1] += self._cost(context, EDGE)
        labelled = ((u32(self._lexicon.labels, span[0]), span[1], span[2], -span[3], 0) for span in spans)
        sentence = self._labels.sentence(labelled, 0)
        for word, span, language_cost in zip(sentence.path, spans, language_costs):
            word.language_score = -language_cost
            word.score -= language_cost
            word.confidence = _UNRATED if span[4] is None else span[4] / 1000
            word.end_frame = min(word.end_frame, end_frame or word.end_frame)
        rated = Sentence(sentence.path, sum([word.score for word in sentence.path]), None, sentence.grammar)
        if rated.words:
            rated.confidence = sum([round(1000 * word.confidence) for word in rated.words]) // len(rated.words) / 1000
        return rated
