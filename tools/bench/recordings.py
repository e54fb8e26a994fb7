"""The test sets: as recorded, tightly cut, and with noise."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
SAMPLE_RATE = 16000
_NOISE_SAMPLES = 120 * SAMPLE_RATE


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="julet-bench-")


def scratch() -> Path:
    return Path(_scratch_folder().name)


def named_folder(variable: str) -> Path:
    """Of recordings that are not in ../shared."""
    if not os.environ.get(variable):
        raise SystemExit(f"set {variable}; docs/performance.md says to what")
    return Path(os.environ[variable])


def _shared_tool(name: str, *arguments: object, stdin: str | None = None) -> str:
    command = [sys.executable, str(SHARED / "bin" / name), *map(str, arguments)]
    return subprocess.run(command, input=stdin, check=True, capture_output=True, text=True).stdout


def samples_of(path: Path) -> np.ndarray:
    return soundfile.read(path, dtype="int16")[0]


@dataclass(frozen=True)
class Recordings:
    folder: Path
    labels: Path

    @property
    def files(self) -> list[Path]:
        return sorted(path for path in self.folder.iterdir() if path.suffix in (".flac", ".wav"))

    def sample(self, count: int) -> list[Path]:
        """Clips spread evenly over the set."""
        return self.files[:: max(1, len(self.files) // count)][:count]

    def score(self, results: list[dict[str, Any]]) -> dict[str, float]:
        return json.loads(_shared_tool("score", self.labels, "-", stdin="\n".join(map(json.dumps, results))))


def recorded(name: str) -> Recordings:
    return Recordings(SHARED / "speech" / name, SHARED / "speech" / name / "labels.jsonl")


@cache
def trimmed(source: Recordings) -> Recordings:
    folder = scratch() / f"{source.folder.name}-trimmed"
    _shared_tool("trim", source.folder, folder)
    return replace(source, folder=folder)


def _rumble(random: np.random.Generator) -> np.ndarray:
    """Falls by 12 dB an octave above 150 Hz, like road noise inside a car."""
    hertz = np.fft.rfftfreq(_NOISE_SAMPLES, 1 / SAMPLE_RATE)
    return np.fft.irfft(np.fft.rfft(random.standard_normal(_NOISE_SAMPLES)) / (1 + (hertz / 150) ** 2))


@cache
def noise_file(name: str) -> Path:
    """A street's, synthetic `rumble`, or one in the folder that JULET_NOISES names."""
    if name.startswith("street-"):
        return SHARED / "speech" / "noise" / f"{name}.flac"
    if name != "rumble":
        return named_folder("JULET_NOISES") / f"{name}.flac"
    noise = _rumble(np.random.default_rng(0))
    soundfile.write(scratch() / f"{name}.wav", 0.5 * noise / np.abs(noise).max(), SAMPLE_RATE)
    return scratch() / f"{name}.wav"


@cache
def noisy(source: Recordings, noise: str, snr_db: int) -> Recordings:
    folder = scratch() / f"{source.folder.name}-{noise}-{snr_db}"
    _shared_tool("mix", source.folder, noise_file(noise), snr_db, folder)
    return replace(source, folder=folder)


@cache
def degraded(source: Recordings, channel: str) -> Recordings:
    folder = scratch() / f"{source.folder.name}-{channel}"
    voices = [recorded("read").folder] * (channel in ("talk", "babble"))
    _shared_tool("degrade", source.folder, folder, channel, *voices)
    return replace(source, folder=folder)
