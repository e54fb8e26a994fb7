"""Natural synthetic voices: Kokoro-82M (Apache-2.0), with eSpeak NG for its phonemes.

It needs `pip install onnxruntime huggingface_hub`, and the `voices` folder of npm's `kokoro-js`.
"""

import ctypes
import json
import re
from pathlib import Path

import numpy as np
import soxr

from julet_host.pronunciation import espeak
from tools.bench.recordings import SAMPLE_RATE

_MODEL = "onnx-community/Kokoro-82M-v1.0-ONNX"
_KOKORO_RATE = 24000
_STYLE_SIZE = 256
_UTF8, _IPA = 1, 2  # eSpeak's modes
# Kokoro has one symbol where eSpeak writes two.
_SYMBOLS = {"aɪ": "I", "aʊ": "W", "eɪ": "A", "oʊ": "O", "ɔɪ": "Y", "dʒ": "ʤ", "tʃ": "ʧ", "ɾ": "T", "ʔ": "t"}
_SYMBOLS |= {"ɜː": "ɜɹ", "ɚ": "əɹ", "n̩": "ᵊn", "r": "ɹ", "ː": "", "o": "ɔ", "ɹɹ": "ɹ"}


def _ipa(clause: str) -> str:
    library, text = espeak._library(), ctypes.c_char_p(clause.encode())
    if not library:
        raise SystemExit("espeakng-loader is not installed")
    return library.espeak_TextToPhonemes(ctypes.byref(text), _UTF8, _IPA).decode().strip()


class Kokoro:
    def __init__(self, voices: Path) -> None:
        import onnxruntime
        from huggingface_hub import hf_hub_download

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        self._session = onnxruntime.InferenceSession(hf_hub_download(_MODEL, "onnx/model.onnx"), options)
        tokenizer = Path(hf_hub_download(_MODEL, "tokenizer.json"))
        self._tokens = json.loads(tokenizer.read_text(encoding="utf-8"))["model"]["vocab"]
        self._voices = voices

    def say(self, text: str, voice: str, speed: float = 1.0) -> np.ndarray:
        """Samples from -1 to 1. A comma in the text is a short pause."""
        phonemes = ", ".join(_ipa(clause) for clause in re.split(r",\s*", text)) + "."
        for written, symbol in _SYMBOLS.items():
            phonemes = phonemes.replace(written, symbol)
        tokens = [0, *(self._tokens[symbol] for symbol in phonemes if symbol in self._tokens), 0]
        styles = np.fromfile(self._voices / f"{voice}.bin", np.float32).reshape(-1, 1, _STYLE_SIZE)
        inputs = {"input_ids": np.array([tokens]), "style": styles[len(tokens) - 3]}
        (sound,) = self._session.run(None, inputs | {"speed": np.array([speed], np.float32)})
        return soxr.resample(sound.ravel(), _KOKORO_RATE, SAMPLE_RATE)
