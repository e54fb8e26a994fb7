"""Saves and restores what the front end has learnt of the cepstral mean: two bytes a mel channel, and eight more."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _checksum(content: bytes) -> bytes:
    total = 0
    for byte in content:
        total = (total * 31 + byte) & 0xFFFFFF
    return struct.pack("<I", total)[:3]


def save(channel: "Any") -> bytes:
    """The image's own prior tells one model's features from another's."""
    return _checksum(bytes(channel.first_prior)) + _checksum(bytes(channel.state)) + bytes(channel.state)


def restore(channel: "Any", saved: bytes) -> None:
    if saved[:3] != _checksum(bytes(channel.first_prior)):
        raise ValueError("the saved mean is not for this image's model")
    if len(saved) != 6 + len(channel.state) or saved[3:6] != _checksum(saved[6:]):
        raise ValueError("the saved mean is damaged")
    channel.state[:] = saved[6:]
