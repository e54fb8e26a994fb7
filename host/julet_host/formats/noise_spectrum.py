"""Julius's noise spectrum file: a big-endian count, then the mean magnitude of each point of the transform."""

import struct
from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.text import read_bytes


def pack_noise_spectrum(magnitudes: np.ndarray) -> bytes:
    return struct.pack(">i", len(magnitudes)) + magnitudes.astype(">f4").tobytes()


def read_noise_spectrum(path: Path) -> tuple[float, ...]:
    content = read_bytes(path)
    if len(content) > 4 and 4 + 4 * struct.unpack_from(">i", content)[0] == len(content):
        magnitudes = np.frombuffer(content, ">f4", offset=4)
        if np.isfinite(magnitudes).all() and (magnitudes >= 0).all():
            return tuple(magnitudes.tolist())
    raise InputError("it is not a whole noise spectrum; make one with `julet mkss`", path)
