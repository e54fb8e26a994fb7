"""Writes the container that `julet.image` reads. docs/image-format.md describes the bytes."""

import struct
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from julet import image as layout
from julet.parts.fields import ITEM_BYTES
from julet_host.image.views import PartView, Views


@dataclass(frozen=True)
class Arena:
    """A field that is working memory: this many zeroed bytes of the decoder's arena."""

    size_bytes: int
    scratch: str = ""  # the stage, as its declaration has it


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


def _contents(value: Field) -> int | bytes | range:
    if isinstance(value, Arena):
        return range(value.size_bytes)
    return _table_bytes(value) if isinstance(value, bytes | np.ndarray) else int(value)


def _completed(given: Part, view: PartView) -> Part:
    """With the defaults, and the room in the arena, that its declaration has and the compiler left out."""
    part, name = dict(given), view.part_name
    for field_name, field in view.declaration.fields.items():
        value = given.get(field_name)
        if isinstance(value, np.ndarray) and value.size and value.itemsize != ITEM_BYTES.get(field.item):
            raise TypeError(f"{name}.{field_name} is declared with other items than {value.dtype}")
        if isinstance(value, Arena):
            part[field_name] = Arena(value.size_bytes, field.scratch)
        if value is not None or not view.needs(field):
            continue
        if field.kind == layout.ARENA:
            part[field_name] = Arena(view.measure(field.length) * ITEM_BYTES[field.item], field.scratch)
        elif field.default is None:
            raise TypeError(f"{name}.{field_name} is declared, and has no default")
        else:
            part[field_name] = field.default if field.kind == layout.NUMBER else b""
        view.contents[field_name] = _contents(part[field_name])
    return part


def write_image(parts: dict[str, Part]) -> bytes:
    """Of parts that `julet.parts` declares."""
    views = Views({name: {key: _contents(value) for key, value in part.items()} for name, part in parts.items()})
    return pack_image({name: _completed(part, views[name]) for name, part in parts.items()})


def pack_image(parts: dict[str, Part]) -> bytes:
    """Of any fields, just as they are given."""
    fields = {f"{part}.{name}".encode(): value for part, values in parts.items() for name, value in values.items()}
    directory_end = layout.HEADER_BYTES + sum(layout.ENTRY_BYTES + len(name) for name in fields)
    directory, tables = bytearray(), bytearray()
    # The scratch of every stage starts where the memory that is kept ends.
    kept_bytes = sum(
        _aligned(each.size_bytes) for each in fields.values() if isinstance(each, Arena) and not each.scratch
    )
    ends = defaultdict(lambda: kept_bytes, {"": 0})  # so far, of the kept memory and of each stage's scratch
    for name, value in fields.items():
        if isinstance(value, Arena):
            entry = layout.ARENA, ends[value.scratch], value.size_bytes
            ends[value.scratch] += _aligned(value.size_bytes)
        elif isinstance(value, bytes | np.ndarray):
            table = _table_bytes(value)
            entry = layout.TABLE, _aligned(directory_end) + len(tables), len(table)
            tables += table.ljust(_aligned(len(table)), b"\0")
        else:
            entry = layout.NUMBER, int(value), 0
        directory += struct.pack(layout.ENTRY, *entry, len(name)) + name
    length = _aligned(directory_end) + len(tables)
    arena_bytes = max(ends.values())
    body = directory.ljust(_aligned(directory_end) - layout.HEADER_BYTES, b"\0") + tables
    image = bytearray(struct.pack(layout.HEADER, layout.MAGIC, layout.VERSION, 0, 0, length, len(fields), arena_bytes))
    image += body
    struct.pack_into("<II", image, layout.CHECKSUM_AT, *checksum(memoryview(image)[layout.CHECKED_FROM :]))
    return bytes(image)
