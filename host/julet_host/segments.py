"""Saves the audio of each utterance as a WAV file."""

from collections import deque
from pathlib import Path

import numpy as np

from julet import Result
from julet_host.formats.audio import write_wav

_HISTORY_S = 600


class SegmentWriter:
    """Names files after their source and their start, and never replaces one."""

    def __init__(self, folder: Path, sample_rate: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._sample_rate = sample_rate
        self.restart()

    def restart(self) -> None:
        """Times count from here."""
        self._blocks: deque[tuple[int, np.ndarray]] = deque()
        self._end = 0

    def add(self, samples: np.ndarray) -> None:
        while self._blocks and self._end - self._blocks[0][0] > _HISTORY_S * self._sample_rate:
            self._blocks.popleft()
        self._blocks.append((self._end, samples))
        self._end += len(samples)

    def save(self, source: str, result: Result) -> Path | None:
        """Where the result's audio now is. A result that covers none has no file."""
        if result.end <= result.start:
            return None
        first, end = round(result.start * self._sample_rate), round(result.end * self._sample_rate)
        pieces = [samples[max(first - at, 0) : max(end - at, 0)] for at, samples in self._blocks]
        stem = f"{source}-{result.start:08.2f}"
        path, copies = self._folder / f"{stem}.wav", 1
        while path.exists():
            copies += 1
            path = self._folder / f"{stem}-{copies}.wav"
        write_wav(path, np.concatenate(pieces), self._sample_rate)
        return path
