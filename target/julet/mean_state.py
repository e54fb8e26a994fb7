"""Saves and restores what the front end has learnt of the cepstral mean: four bytes a coefficient, and eight more."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ZERO = 1 << 24
_LARGEST = 1 << 20


def _fingerprint(normaliser: "Any") -> bytes:
    """Tells one model's features from another's."""
    total = 0
    for byte in bytes(normaliser.first_priors):
        total = (total * 31 + byte) & 0xFFFFFF
    return struct.pack("<I", total)


def save(normaliser: "Any") -> bytes:
    return _fingerprint(normaliser) + bytes(normaliser.state)


def restore(normaliser: "Any", saved: bytes) -> None:
    if len(saved) != 4 + len(normaliser.state) or saved[:4] != _fingerprint(normaliser):
        raise ValueError("the saved mean is not for this image's model")
    values = struct.unpack_from("<%di" % (len(saved) // 4 - 1), saved, 4)
    if max([abs(value - _ZERO) for value in values[:-1]]) > _LARGEST or not 0 <= values[-1] < _LARGEST:
        raise ValueError("the saved mean is damaged")
    normaliser.state[:] = saved[4:]
