"""Reads a kernel's tables from ordinary Python, where they are only bytes."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def u16(table: "Any", index: int) -> int:
    return struct.unpack_from("<H", table, 2 * index)[0]


def u32(table: "Any", index: int) -> int:
    return struct.unpack_from("<I", table, 4 * index)[0]
