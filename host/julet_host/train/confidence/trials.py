"""Recognises audio whose meaning is known, and keeps the evidence that the decoder weighed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from julet import Recognizer, Result, Sentence
from julet.kernels.experts import OF_SENTENCE, OF_WORD
from julet.rejection import Rater
from julet_host.model.confidence import Confidence

Rows = list[tuple[int, np.ndarray]]  # for each word and for the sentence: its subject, and the items of evidence


@dataclass(frozen=True)
class Trial:
    group: str  # what was said
    surroundings: str
    is_right: bool
    rows: Rows  # none if the search found no sentence


def last_evidence(experts: Any) -> np.ndarray:
    return np.frombuffer(experts.evidence, np.int16, experts.count).copy()


def use(confidence: Confidence, experts: Any) -> None:
    for name in "lag_base", "lag_slope", "wake_beam":
        setattr(experts, name, getattr(confidence, name))
    experts.weights = confidence.weights.tobytes()


class _Witness:
    """Stands between a search and its rater, and between the rater and its kernel."""

    def __init__(self, rater: Rater) -> None:
        self._rater, self._kernel = rater, rater.evidence
        self._rows: Rows = []
        self.rated: list[tuple[Sentence, Rows]] = []
        rater.evidence = self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._kernel, name)

    def rate(self, sentence: Sentence, *facts: Any) -> None:
        self._rows = []
        self._rater.rate(sentence, *facts)
        self.rated.append((sentence, self._rows))

    def rate_word(self, *facts: int) -> int:
        return self._note(OF_WORD, self._kernel.rate_word(*facts))

    def rate_sentence(self, *facts: int) -> int:
        return self._note(OF_SENTENCE, self._kernel.rate_sentence(*facts))

    def _note(self, subject: int, chance: int) -> int:
        self._rows.append((subject, last_evidence(self.experts)))
        return chance


class Examiner:
    """Of an image with one search."""

    def __init__(self, image: bytes) -> None:
        self._recognizer = Recognizer(image, verify=False)
        self._recognizer.sensitivity = 1
        search = self._recognizer.searches[0]
        search.rater = self._witness = _Witness(search.rater)
        self.experts = self._witness.experts

    def listen_for(self, grammar: str) -> None:
        self._recognizer.active_grammars = [grammar]

    def _results(self, samples: np.ndarray, split: bool) -> Iterator[Result]:
        recognizer = self._recognizer
        recognizer.front.split = int(split)
        recognizer.reset()
        self._witness.rated.clear()
        yield from filter(None, [recognizer.feed(samples), *iter(recognizer.poll, None), recognizer.flush()])

    def trials(
        self, samples: np.ndarray, group: str, surroundings: str, judge: Callable[[Result], bool], split: bool = False
    ) -> Iterator[Trial]:
        for result in self._results(samples, split):
            if result.words and not result.rejected:
                rows = next(rows for sentence, rows in self._witness.rated if sentence is result.nbest[0])
                yield Trial(group, surroundings, judge(result), rows)
            elif not split:
                yield Trial(group, surroundings, False, [])
