"""Tries phrases of the readings as wake phrases, in noise, and against all the rest that was read."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from julet import Recognizer
from julet.kernels.experts import EXPERT_BIAS_BITS, OF_WAKE_PHRASE
from julet.kernels.spotter import LAST_CELL, NO_EXCESS, PATH_EXCESS, PATH_FIELDS, PATH_FRAMES
from julet.result import COST_PER_NAT
from julet_host.compile.wake import MOST_PHRASES, SAFE_PHONES
from julet_host.model.lexicon import Lexicon
from julet_host.train.confidence.fitting import chances, fit_weights
from julet_host.train.confidence.phrases import Phrase, Reading, phrase_ends, phrase_starts
from julet_host.train.confidence.surroundings import Surroundings
from julet_host.train.confidence.trials import Trial, last_evidence

FALSE_WAKES_AN_HOUR = 0.9  # for one phrase, at a sensitivity of a half

_PHONES = range(SAFE_PHONES, 12)
_MOST_USES = 2  # of a phrase's rarest word in the readings; nobody would choose an everyday phrase
_PHRASES_AT_ONCE = 50
# For each trial of a phrase, the words of the same breath that are heard before and after it.
_NEIGHBOURS = (0, 0), (0, 2), (0, 2), (0, 2), (2, 2)
_MOST_EXCESS = 10 * COST_PER_NAT  # of a candidate that is worth keeping
_APART_STEPS = 15  # between two candidates that are not of the same sound
_CELL_TABLES = {"states": 4, "kinds": 1, "phones": 1, "phrases": 1, "paths": 4 * PATH_FIELDS}  # bytes for each cell


def wake_phrases(readings: list[Reading], lexicon: Lexicon) -> dict[str, Phrase]:
    uses = Counter(word for reading in readings for word in reading.words)
    phrases = [
        phrase
        for reading in readings
        for cut, words in product((phrase_starts, phrase_ends), (1, 2))
        for phrase in cut(reading, words)
        if sum(min(len(way.phones) for way in lexicon[word]) for word in phrase.words) in _PHONES
        and min(uses[word] for word in phrase.words) <= _MOST_USES
    ]
    chosen = random.Random(0).sample(phrases, min(len(phrases), MOST_PHRASES))
    return {" ".join(phrase.words): phrase for phrase in chosen}


class WakeExaminer:
    """Stands in for the spotter of an image of many phrases, and keeps every candidate instead of waking."""

    is_speech = 0

    def __init__(self, image: bytes) -> None:
        self._recognizer = recognizer = Recognizer(image, verify=False)
        assert recognizer.wake
        self._spotter = spotter = recognizer.wake.spotter
        self.experts, self.stride, self.clear, self.expand = (
            spotter.experts,
            spotter.stride,
            spotter.clear,
            spotter.expand,
        )
        self._tables = {name: memoryview(getattr(spotter, name)).cast("B") for name in _CELL_TABLES}
        self._numbers = np.frombuffer(self._tables["phrases"], np.uint8)
        recognizer.wake.spotter = self

    def _listen_for(self, first: int, end: int) -> None:
        cells = np.searchsorted(self._numbers, [first, end]).tolist()
        for name, size in _CELL_TABLES.items():
            setattr(self._spotter, name, self._tables[name][size * cells[0] : size * cells[1]])
        self._spotter.cells = cells[1] - cells[0]
        self._last_cells = np.flatnonzero(np.frombuffer(self._spotter.kinds, np.uint8) & LAST_CELL)
        self._paths = np.frombuffer(self._spotter.paths, np.int32).reshape(-1, PATH_FIELDS)
        self._phrases = self._numbers[cells[0] :]

    def advance(self) -> int:
        self._spotter.is_speech = self.is_speech
        self._spotter.advance()
        self._step += 1
        ended = self._paths[self._last_cells]
        is_candidate = (ended[:, PATH_FRAMES] > 0) & (ended[:, PATH_EXCESS] < NO_EXCESS + _MOST_EXCESS)
        for cell in self._last_cells[is_candidate].tolist():
            self._spotter.rate(cell)
            events = self._events.setdefault(int(self._phrases[cell]), [])
            if not events or self._step - events[-1][-1][0] > _APART_STEPS:
                events.append([])
            events[-1].append((self._step, int(self._paths[cell, PATH_EXCESS]), last_evidence(self.experts)))
        return 0

    def hears_other_talk(self) -> int:
        return 0  # so that the network never rests, and every candidate is found

    def candidates(self, samples: np.ndarray, first: int, end: int) -> Iterator[tuple[int, int, Any]]:
        """For each sound that was like one of these phrases: the phrase, and its excess and evidence at best."""
        self._listen_for(first, end)
        self._step = 0
        self._events: dict[int, list[list[tuple[int, int, np.ndarray]]]] = {}
        self._recognizer.reset()
        self._recognizer.feed(samples)
        self._recognizer.flush()
        for number, events in self._events.items():
            for event in events:
                yield number, *min(event, key=lambda candidate: candidate[1])[1:]


def wake_trials(
    examiner: WakeExaminer, phrases: dict[str, Phrase], readings: list[Reading], surroundings: Surroundings
) -> tuple[list[Trial], float]:
    """And the hours of other talk that a phrase was listened for in, summed over the phrases."""
    trials, texts, hours = [], list(phrases), 0.0
    for number, phrase in enumerate(phrases.values()):
        breaks = phrase.reading.breaks()
        first, end = max(at for at in breaks if at <= phrase.first), min(at for at in breaks if at >= phrase.end)
        for before, after in _NEIGHBOURS:
            heard = Phrase(phrase.reading, max(phrase.first - before, first), min(phrase.end + after, end))
            samples, name = surroundings.around(heard.samples)
            found = sorted(examiner.candidates(samples, number, number + 1), key=lambda candidate: candidate[1])
            trials.append(Trial("wake phrase", name, bool(found), [(OF_WAKE_PHRASE, each[2]) for each in found[:1]]))
    for at, reading in enumerate(readings):
        first = at * _PHRASES_AT_ONCE % len(texts)
        end, said = min(first + _PHRASES_AT_ONCE, len(texts)), " ".join(reading.words)
        hours += (end - first) * len(reading.samples) / reading.sample_rate / 3600
        for number, _, evidence in examiner.candidates(reading.samples, first, end):
            if max(texts[number].split(), key=len) not in said:
                trials.append(Trial("no wake phrase", "as recorded", False, [(OF_WAKE_PHRASE, evidence)]))
    return trials, hours


def fit_wake_weights(trials: list[Trial], hours: float) -> np.ndarray:
    """How often a phrase is said cannot be known, so the odds are set by the false wakes that can be borne."""
    trials = [trial for trial in trials if trial.rows]
    weights = fit_weights(trials, np.ones(len(trials)))
    false = [trial for trial in trials if not trial.is_right]
    likeliest = [false[at] for at in np.argsort(-chances(false, weights))[: round(10 * hours) + 10]]
    step = 1 << (EXPERT_BIAS_BITS - 3)
    weights[OF_WAKE_PHRASE, 0, -1] += 32 * step
    while (chances(likeliest, weights) >= 0.5).sum() > FALSE_WAKES_AN_HOUR * hours:
        weights[OF_WAKE_PHRASE, 0, -1] -= step
    return weights[OF_WAKE_PHRASE]
