"""Cuts labelled recordings into pieces of one length: running speech, commands, or single words amid silence."""

from collections import Counter

import numpy as np

from julet_host.model import neural
from julet_host.train.neural.labelling import Labelled

PIECE_SPECTRA = 300

_FRAMES_PER_SPECTRUM = neural.STEP_FRAMES / neural.STEP_SPECTRA
_MARGIN_FRAMES = 12  # of a pause that stays with the word beside it
_MOST_FRAMES_A_SPEAKER = 120_000  # one who has more is not heard more
_SINGLE_WORDS, _NO_SPEECH = 0.13, 0.03
_MOST_FADE_NATS = 2.3  # 10 dB
_SHORTEST_WORD_FRAMES = 22  # shorter ones are too slurred to stand alone


def _quiet_spectra(recording: Labelled) -> np.ndarray:
    """Where to find the recording's own background, to fill gaps with."""
    is_quiet = np.ones(len(recording.spectra), bool)
    for first, end in recording.words:
        reach = np.array([max(first - _MARGIN_FRAMES, 0), end + _MARGIN_FRAMES]) / _FRAMES_PER_SPECTRUM
        is_quiet[int(reach[0]) : int(reach[1])] = False
    loudest = recording.spectra.astype(np.float32).max(axis=1)
    quiet = np.flatnonzero(is_quiet & (loudest < np.quantile(loudest, 0.5)))
    return quiet if len(quiet) >= 8 else np.argsort(loudest)[:8]


class Pieces:
    def __init__(self, recordings: list[Labelled], speakers: list[str], silence: int) -> None:
        self.recordings = recordings
        self._silence = silence
        self._quiet = [_quiet_spectra(recording) for recording in recordings]
        spoken = [int(np.diff(recording.words).sum()) for recording in recordings]
        totals: Counter[str] = Counter()
        for speaker, frames in zip(speakers, spoken, strict=True):
            totals[speaker] += frames
        shares = [min(1, _MOST_FRAMES_A_SPEAKER / totals[speaker]) for speaker in speakers]
        self._chances = np.cumsum(np.multiply(spoken, shares))

    def _choose(self, random: np.random.Generator) -> int:
        return int(np.searchsorted(self._chances, random.random() * self._chances[-1]))

    def talk(self, random: np.random.Generator) -> np.ndarray:
        """The log powers of someone talking on and on."""
        runs: list[np.ndarray] = []
        count = 0
        while count < PIECE_SPECTRA:
            recording = self.recordings[self._choose(random)]
            first, end = (recording.words.ravel()[[0, -1]] / _FRAMES_PER_SPECTRUM).astype(int)
            runs.append(recording.spectra[first if runs else random.integers(first, max(end, first + 1)) : end + 8])
            count += len(runs[-1]) or 1
        return np.resize(np.concatenate(runs), (PIECE_SPECTRA, neural.CHANNELS)).astype(np.float32)

    def _gap(self, random: np.random.Generator, number: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        quiet = self._quiet[number]
        spectra = self.recordings[number].spectra[quiet[(random.integers(len(quiet)) + np.arange(count)) % len(quiet)]]
        return spectra, np.full(count, self._silence)

    def _phrase(
        self, random: np.random.Generator, recording: Labelled, is_single: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        words = recording.words
        if is_single:
            # A word beside a pause is the nearest that read speech has to a word said alone.
            pauses = np.concatenate([[1], words[1:, 0] > words[:-1, 1], [1]])
            merit = (words[:, 1] - words[:, 0] >= _SHORTEST_WORD_FRAMES) * (1 + 3 * pauses[:-1]) * (1 + 8 * pauses[1:])
            first = last = int(np.argmax(merit * random.random(len(words)) ** 3))
            speed = random.uniform(0.55, 1.05)
        else:
            first = int(random.integers(-min(len(words), 6), max(len(words) - 3, 1)).clip(0))
            last = min(first + int(random.integers(2, 24)), len(words) - 1)
            speed = random.uniform(0.75, 1.35)
        start = max(words[first, 0] - _MARGIN_FRAMES, words[first - 1, 1] if first else 0)
        end = min(words[last, 1] + _MARGIN_FRAMES, words[last + 1, 0] if last + 1 < len(words) else 1 << 30)
        frames = np.arange(start, end, speed * _FRAMES_PER_SPECTRUM)[:PIECE_SPECTRA]
        # Blending two spectra would make them smoother than any that a board hears, so the nearest is taken.
        places = np.minimum(np.rint(frames / _FRAMES_PER_SPECTRUM).astype(int), len(recording.spectra) - 1)
        # The search gives a step's costs to each of its frames, so any of them may be the label.
        heard = frames + speed * random.uniform(0.1, neural.STEP_FRAMES - 1.1, len(frames))
        states = recording.states[np.minimum(np.rint(heard).astype(int), min(end, len(recording.states)) - 1)]
        # A command trails off more than read speech does, and its end must not be taken for a quieter voice.
        fade = np.linspace(0, 1, len(places), dtype=np.float32)[:, None] ** 2 * _MOST_FADE_NATS * random.random() ** 2
        return recording.spectra[places] - fade, states

    def piece(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Log powers, and the state of each step."""
        kind, number = random.random(), self._choose(random)
        lead = random.choice(np.array([0, random.integers(5, 40), random.integers(40, 180)]), p=[0.3, 0.55, 0.15])
        runs = [self._gap(random, number, PIECE_SPECTRA if kind > 1 - _NO_SPEECH else lead)]
        while sum(len(states) for _, states in runs) < PIECE_SPECTRA:
            runs.append(self._phrase(random, self.recordings[number], kind < _SINGLE_WORDS))
            runs.append(self._gap(random, number, int(random.integers(5, 45)) if random.random() < 0.8 else 150))
            number = self._choose(random)
        spectra, states = (np.concatenate(part)[:PIECE_SPECTRA] for part in zip(*runs, strict=True))
        return spectra.astype(np.float32), states[:: neural.STEP_SPECTRA].astype(np.int64)
