"""Walks the image's directory. An entry ends with its name, `part.field`, and the byte before that is its length."""

from julet.image import ALIGNMENT, ARENA, ENTRY_BYTES, NUMBER
from julet.kernels.viper import const, micropython, ptr8

_DOT = const(46)


@micropython.viper
def _size_at(image: object, at: int) -> int:
    """The 32-bit number at any alignment, or -1 if it is negative or too large to be a size."""
    data = ptr8(image)
    if data[at + 3] >= 0x40:
        return -1
    return data[at] + (data[at + 1] << 8) + (data[at + 2] << 16) + (data[at + 3] << 24)


@micropython.viper
def directory_end(image: object, at: int, count: int, image_bytes: int, arena_bytes: int) -> int:
    """Where the `count` entries from `at` end; 0 if they, or what they point at, lie outside the image or the arena."""
    data = ptr8(image)
    for _ in range(count):
        name = at + int(ENTRY_BYTES)
        if name > image_bytes or data[at] > int(ARENA):
            return 0
        if data[at] != int(NUMBER):
            offset = int(_size_at(image, at + 1))
            size = int(_size_at(image, at + 5))
            limit = arena_bytes if data[at] == int(ARENA) else image_bytes
            if offset < 0 or size < 0 or size > limit - offset or offset & (int(ALIGNMENT) - 1):
                return 0
        at = name + data[name - 1]
    return at if at <= image_bytes else 0


@micropython.viper
def part_end(image: object, at: int, end: int) -> int:
    """Where the entries of the same part as the one at `at` end. The directory ends at `end`."""
    data = ptr8(image)
    first = at + int(ENTRY_BYTES)
    at = first + data[first - 1]
    while at < end:
        name = at + int(ENTRY_BYTES)
        same = 0
        while same < data[name - 1] and data[name + same] == data[first + same] and data[name + same] != _DOT:
            same += 1
        if same == data[name - 1] or data[name + same] != _DOT or data[first + same] != _DOT:
            break
        at = name + data[name - 1]
    return at
