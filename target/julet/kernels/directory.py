"""Walks the image's directory. An entry ends with its name, `part.field`, and the byte before that is its length."""

from julet.image import ENTRY_BYTES
from julet.kernels.viper import const, micropython, ptr8

_DOT = const(46)


@micropython.viper
def directory_end(image: object, at: int, count: int, image_bytes: int) -> int:
    """Where the `count` entries from `at` end, or 0 if they run past the image."""
    data = ptr8(image)
    for _ in range(count):
        at += int(ENTRY_BYTES)
        if at > image_bytes:
            return 0
        at += data[at - 1]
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
