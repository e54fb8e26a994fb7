"""Reads the fields of a binary file in order, believing no count that the file cannot hold."""

import struct
from os import PathLike

import numpy as np

from julet_host.errors import InputError


class Cursor:
    def __init__(self, content: bytes, path: str | PathLike[str], byte_order: str, at: int = 0) -> None:
        self.content = content
        self.path = path
        self.byte_order = byte_order  # "<" or ">"
        self.at = at

    @property
    def left_bytes(self) -> int:
        return len(self.content) - self.at

    def damaged(self, what: str) -> InputError:
        return InputError(f"the file is truncated or damaged: {what} at byte {self.at:,}; fetch it again", self.path)

    def skip(self, size_bytes: int) -> int:
        """Move past a field, and return where it starts."""
        if not 0 <= size_bytes <= self.left_bytes:
            raise self.damaged(f"it has no room for the {size_bytes:,} bytes due")
        self.at += size_bytes
        return self.at - size_bytes

    def fields(self, layout: str) -> tuple:
        """Numbers laid out as `struct` spells it."""
        layout = self.byte_order + layout
        return struct.unpack_from(layout, self.content, self.skip(struct.calcsize(layout)))

    def integer(self, code: str = "i") -> int:
        return int(self.fields(code)[0])

    def index(self, limit: int, what: str) -> int:
        """A 32-bit reference to one of `limit` things."""
        index = self.integer("I")
        if index >= limit:
            raise self.damaged(f"it refers to {what} {index:,} of {limit:,}")
        return index

    def count(self, item_bytes: int = 1, code: str = "i") -> int:
        """The number of items that follow, each of at least `item_bytes`."""
        count = self.integer(code)
        if not 0 <= count * item_bytes <= self.left_bytes:
            raise self.damaged(f"it has no room for the {count:,} items that it announces")
        return count

    def array(self, kind: str | np.dtype, count: int) -> np.ndarray:
        dtype = np.dtype(kind).newbyteorder(self.byte_order)  # type: ignore[arg-type]
        stored = np.frombuffer(self.content, dtype, count, self.skip(count * dtype.itemsize))
        return stored.astype(dtype.newbyteorder("="), copy=False)

    def string(self) -> str:
        """Text up to a zero byte."""
        end = self.content.find(b"\0", self.at)
        if end < 0:
            raise self.damaged("a name has no end")
        return self.content[self.skip(end + 1 - self.at) : end].decode(errors="replace")
