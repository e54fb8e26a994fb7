"""Tries an image on the Python kernels, which check every index and store that the compiled ones trust."""

import numpy as np

from julet import ImageError, Recognizer
from julet.image import Image

_SOUND_S = 0.5


def try_out(image: Image) -> None:
    """Catches tables that disagree although the checksum is right. It reads only what this sound leads it to."""
    try:
        recognizer = Recognizer(image.data, "python", split=False, reject=False)
        time_s = np.arange(int(_SOUND_S * recognizer.sample_rate)) / recognizer.sample_rate
        pitch_phase = 2 * np.pi * (110 * time_s + 40 * time_s**2)
        vowel = sum(np.sin(harmonic * pitch_phase) / harmonic for harmonic in range(1, 20))
        recognizer.feed(np.append(np.zeros(len(time_s) // 2), 8000 * vowel).astype(np.int16).tobytes())
        recognizer.flush()
    except (ArithmeticError, AttributeError, ImportError, LookupError, TypeError, ValueError) as error:
        raise ImageError(f"{image.name}: its tables are inconsistent ({error}); build it again") from error
