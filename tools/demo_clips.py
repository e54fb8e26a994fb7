"""Synthesises the demo clips with flite, from the text and voice in their labels: `python -m tools.demo_clips`."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from julet_host.formats.atomic import replacing
from julet_host.formats.audio import read_audio

CLIPS = Path(__file__).resolve().parents[1] / "models_bin" / "clips"
SAMPLE_RATE = 16000
_DIALOGUE = "call dad", "hey joolet, turn off the radio", "hey joolet", "call jennifer", "call mom", "yes"
_TURN_S = 1.5  # of silence before and after each


def synthesize(text: str, voice: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        wave = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", wave], check=True)
        return read_audio(wave, SAMPLE_RATE)


def main() -> None:
    for line in (CLIPS / "labels.jsonl").read_text(encoding="utf-8").splitlines():
        label = json.loads(line)
        with replacing(CLIPS / label["file"]) as file:
            soundfile.write(file, synthesize(label["text"], label["voice"]), SAMPLE_RATE, format="FLAC")
    silence = np.zeros(round(_TURN_S * SAMPLE_RATE), np.int16)
    turns = [silence, *(piece for text in _DIALOGUE for piece in (synthesize(text, "rms"), silence))]
    with replacing(CLIPS.parent / "dialogue.flac") as file:
        soundfile.write(file, np.concatenate(turns), SAMPLE_RATE, format="FLAC")


if __name__ == "__main__":
    main()
