"""HTK parameter files, as HCopy writes them: plain or compressed, in either byte order."""

import struct
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.audio import RAW_SUFFIXES
from julet_host.formats.htk_kind import BASE_KINDS, kind_name
from julet_host.formats.text import read_bytes

_HEADER = "iiHH"  # frames, frame period in 100 ns, bytes a frame, kind
_HEADER_BYTES = 12
_SCALE_FRAMES = 4  # the header counts a compressed file's two vectors of floats as frames
_CHECKSUM_MODULUS = 36897
_LONGEST_PERIOD = 10_000_000


@dataclass(frozen=True)
class FeatureFile:
    base: str
    qualifiers: frozenset[str]
    period_s: float
    vectors: np.ndarray  # (frames, dimensions)


def _byte_order(content: bytes) -> str | None:
    """The format has no magic number, so go by a header that makes sense."""
    for order in "><" if len(content) >= _HEADER_BYTES else "":
        frames, period, frame_bytes, code = struct.unpack_from(order + _HEADER, content)
        is_sane = 0 < period <= _LONGEST_PERIOD and 0 < frame_bytes <= 4096 and frame_bytes % 2 == 0
        if is_sane and 0 <= frames < 1 << 27 and code & 63 < len(BASE_KINDS):
            return order
    return None


def is_feature_file(content: bytes, path: Path) -> bool:
    """Whether a recording holds HTK features and not audio. Headerless audio may start with anything."""
    order = None if path.suffix.lower() in RAW_SUFFIXES else _byte_order(content)
    return order is not None and struct.unpack_from(order + _HEADER, content)[3] & 63 != 0


def _checksum(words: np.ndarray) -> int:
    """The 16-bit words as the digits of one number, modulo a constant."""
    return int.from_bytes(words.astype(">u2").tobytes(), "big") % _CHECKSUM_MODULUS


def read_htk_features(path: str | PathLike[str]) -> FeatureFile:
    return parse_htk_features(read_bytes(path), path)


def parse_htk_features(content: bytes, path: str | PathLike[str]) -> FeatureFile:
    order = _byte_order(content)
    if order is None:
        raise InputError("it is not an HTK feature file", path)
    frames, period, frame_bytes, code = struct.unpack_from(order + _HEADER, content)
    base, *letters = kind_name(code).split("_")
    if base in ("WAVEFORM", "DISCRETE", "IREFC") or "V" in letters:
        raise InputError(f"it holds {kind_name(code)} data, not continuous features", path)
    end = _HEADER_BYTES + frames * frame_bytes
    is_compressed = "C" in letters
    if len(content) < end + 2 * ("K" in letters):
        raise InputError(f"it is cut short, with {len(content):,} of {end:,} bytes; run HCopy again", path)
    damaged = InputError("it is damaged; run HCopy again", path)
    if frames < _SCALE_FRAMES if is_compressed else frame_bytes % 4:
        raise damaged
    body = content[_HEADER_BYTES:end]
    if "K" in letters:
        if _checksum(np.frombuffer(body, order + "u2")) != struct.unpack_from(order + "H", content, end)[0]:
            raise InputError("it is damaged (wrong checksum); run HCopy again", path)
    with np.errstate(all="ignore"):
        if is_compressed:
            scale, offset = np.frombuffer(body, order + "f4", frame_bytes).reshape(2, -1).astype(float)
            stored = np.frombuffer(body, order + "i2", offset=_SCALE_FRAMES * frame_bytes)
            vectors = (stored.reshape(-1, frame_bytes // 2) + offset) / scale
        else:
            vectors = np.frombuffer(body, order + "f4").reshape(-1, frame_bytes // 4).astype(float)
    if not np.isfinite(vectors).all():
        raise damaged
    return FeatureFile(base, frozenset(letters) - {"C", "K"}, period / 1e7, vectors)
