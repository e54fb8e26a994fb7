"""Writes the container that `julet.image` reads. docs/image-format.md describes the bytes."""

import struct
from dataclasses import dataclass

import numpy as np

from julet import image as layout


@dataclass(frozen=True)
class Arena:
    """A field that is working memory: this many zeroed bytes of the decoder's arena."""

    size_bytes: int


Field = int | bytes | np.ndarray | Arena
Part = dict[str, Field]  # the fields of one kernel class, by name


def starts(sizes: list[int]) -> np.ndarray:
    """Where each of some runs starts when they are laid end to end."""
    return np.cumsum([0, *sizes[:-1]]).astype(np.uint32)


def _aligned(size: int) -> int:
    return -(-size // layout.ALIGNMENT) * layout.ALIGNMENT


def _table_bytes(table: bytes | np.ndarray) -> bytes:
    return table if isinstance(table, bytes) else table.astype(table.dtype.newbyteorder("<")).tobytes()


def checksum(content: bytes | memoryview) -> tuple[int, int]:
    """The sum of the 32-bit words and the sum of its running values, both modulo 2**32."""
    running = np.cumsum(np.frombuffer(content, "<u4"), dtype=np.uint32)
    return int(running[-1]), int(running.sum(dtype=np.uint32))


def write_image(parts: dict[str, Part]) -> bytes:
    fields = {f"{part}.{name}".encode(): value for part, values in parts.items() for name, value in values.items()}
    directory_end = layout.HEADER_BYTES + sum(layout.ENTRY_BYTES + len(name) for name in fields)
    directory, tables, arena_bytes = bytearray(), bytearray(), 0
    for name, value in fields.items():
        if isinstance(value, Arena):
            entry = layout.ARENA, arena_bytes, value.size_bytes
            arena_bytes += _aligned(value.size_bytes)
        elif isinstance(value, bytes | np.ndarray):
            table = _table_bytes(value)
            entry = layout.TABLE, _aligned(directory_end) + len(tables), len(table)
            tables += table.ljust(_aligned(len(table)), b"\0")
        else:
            entry = layout.NUMBER, int(value), 0
        directory += struct.pack(layout.ENTRY, *entry, len(name)) + name
    length = _aligned(directory_end) + len(tables)
    body = directory.ljust(_aligned(directory_end) - layout.HEADER_BYTES, b"\0") + tables
    image = bytearray(struct.pack(layout.HEADER, layout.MAGIC, layout.VERSION, 0, 0, length, len(fields), arena_bytes))
    image += body
    struct.pack_into("<II", image, layout.CHECKSUM_AT, *checksum(memoryview(image)[layout.CHECKED_FROM :]))
    return bytes(image)
