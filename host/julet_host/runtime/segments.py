"""Saves the audio of each utterance as a WAV file."""

from collections import deque
from pathlib import Path

import numpy as np

from julet import Result
from julet_host.formats.atomic import make_folder
from julet_host.formats.audio import write_wav

_HISTORY_S = 600


class AudioHistory:
    """The last minutes of a stream."""

    def __init__(self, sample_rate: int) -> None:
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

    @property
    def end_s(self) -> float:
        return self._end / self._sample_rate

    def between(self, start_s: float, end_s: float) -> np.ndarray:
        first, end = round(start_s * self._sample_rate), round(end_s * self._sample_rate)
        pieces = [samples[max(first - at, 0) : max(end - at, 0)] for at, samples in self._blocks]
        return np.concatenate([np.zeros(0, np.int16), *pieces])


class SegmentWriter(AudioHistory):
    """Names files after their source and their start, and never replaces one."""

    def __init__(self, folder: Path, sample_rate: int) -> None:
        super().__init__(sample_rate)
        make_folder(folder)
        self._folder = folder

    def save(self, source: str, result: Result) -> Path | None:
        """Where the result's audio now is. A result that covers none has no file."""
        if result.end <= result.start:
            return None
        path = unused_wav_path(self._folder, f"{source}-{result.start:08.2f}")
        write_wav(path, self.between(result.start, result.end), self._sample_rate)
        return path


def unused_wav_path(folder: Path, stem: str) -> Path:
    path, copies = folder / f"{stem}.wav", 1
    while path.exists():
        copies += 1
        path = folder / f"{stem}-{copies}.wav"
    return path
