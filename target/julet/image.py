"""The image's layout, and its reader: checks an image, and points kernel objects at their fields in place."""

import struct

from julet.backend import FASTEST, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

MAGIC = b"JULT"
VERSION = 1
ALIGNMENT = 4
HEADER = "<4sIIIIII"  # magic, version, two checksums, length, directory entries, arena size
HEADER_BYTES = 28
CHECKSUM_AT = 8
CHECKED_FROM = 16
ENTRY = "<BiIB"  # kind, value or offset, size, length of the name that follows
ENTRY_BYTES = 10
NUMBER, TABLE, ARENA = 0, 1, 2
MAX_ARENA_BYTES = (1 << 30) - 1
_DAMAGED_DIRECTORY = "its directory is damaged; build it again"


class ImageError(ValueError):
    """The image cannot be used."""


def _map(path: str) -> "Any":
    with open(path, "rb") as file:
        try:
            return memoryview(file)  # type: ignore[arg-type]  # a ROMFS file is used where it lies in flash
        except TypeError:
            return file.read()


def _is_aligned(data: "Any") -> bool:
    """Viper would read a misaligned image, and fault on some processors. The compiled kernels refuse one."""
    try:
        from uctypes import addressof
    except ImportError:
        return True
    return addressof(data) % ALIGNMENT == 0


class Image:
    """A checked image. `source` is a path or any buffer.

    Without `verify`, only the header and the directory are checked. That is for flash that has been verified before.
    """

    def __init__(self, source: "Any", backend: str = FASTEST, verify: bool = True) -> None:
        is_path = isinstance(source, str) or hasattr(source, "__fspath__")
        self.name = str(source) if is_path else "image"
        self.data = memoryview(_map(source) if is_path else source)
        self._check(backend, verify)
        self._parts: dict = {}  # where each part's entries start and end in the directory
        self._index_parts(backend)
        self._arena: memoryview | None = None

    def _refuse(self, reason: str) -> ImageError:
        return ImageError("%s: %s" % (self.name, reason))

    def lacks(self, error: Exception) -> ImageError:
        """What to raise when the decoder has looked for a field that the image did not give."""
        return self._refuse("it lacks something that this julet needs (%s); build it again" % error)

    def _check(self, backend: str, verify: bool) -> None:
        data = self.data
        if len(data) < HEADER_BYTES or bytes(data[:4]) != MAGIC:
            raise self._refuse("not a julet image; make one with `julet build`")
        _, version, _, _, length, self._entry_count, self.arena_bytes = struct.unpack_from(HEADER, data)
        if version != VERSION:
            raise self._refuse("image format %d, but this julet reads %d; upgrade or rebuild" % (version, VERSION))
        if length > len(data) or length < HEADER_BYTES or length % ALIGNMENT:
            raise self._refuse("cut short or damaged (%d of %d bytes); copy or build it again" % (len(data), length))
        self.data = data = data[:length]
        sums = bytearray(8)
        sum_words = kernels("checksum", backend).sum_words
        try:
            if not _is_aligned(data):
                raise ValueError
            sum_words(data, CHECKED_FROM // 4, length // 4 if verify else 0, sums)
        except ValueError:
            raise self._refuse("misaligned in memory; install it with `julet deploy`, or open a copy made by bytes()")
        if verify and sums != bytes(data[CHECKSUM_AT:CHECKED_FROM]):
            raise self._refuse("damaged (wrong checksum); copy or build it again")

    def _index_parts(self, backend: str) -> None:
        directory = kernels("directory", backend)
        data, at = self.data, HEADER_BYTES
        count = min(self._entry_count, len(data))
        end = self.arena_bytes <= MAX_ARENA_BYTES and directory.directory_end(
            data, at, count, len(data), self.arena_bytes
        )
        if not end:
            raise self._refuse(_DAMAGED_DIRECTORY)
        while at < end:
            name_at = at + ENTRY_BYTES
            part = bytes(data[name_at : name_at + data[name_at - 1]]).split(b".")[0]
            start, at = at, directory.part_end(data, at, end)
            try:
                self._parts[str(part, "utf-8")] = start, at
            except UnicodeError:
                raise self._refuse(_DAMAGED_DIRECTORY)

    def parts(self) -> list:
        return list(self._parts)

    def entries(self, part: str) -> "Iterator[tuple]":
        """(field, kind, value or offset, size) for each field of a part."""
        if part not in self._parts:
            raise self._refuse("it has no %s part; build it again" % part)
        at, end = self._parts[part]
        # Opening an image is mostly this loop, so it looks nothing up that it can keep in a local.
        data, unpack, text, entry, entry_bytes = self.data, struct.unpack_from, str, ENTRY, ENTRY_BYTES
        skipped = entry_bytes + len(part) + 1
        try:
            while at < end:
                kind, value, size, name_bytes = unpack(entry, data, at)
                name_at, at = at + skipped, at + entry_bytes + name_bytes
                yield text(data[name_at:at], "utf-8"), kind, value, size
        except UnicodeError:
            raise self._refuse(_DAMAGED_DIRECTORY)

    def fields(self, part: str) -> dict:
        """A part's numbers and tables."""
        return {
            name: value if kind == NUMBER else self.data[value : value + size]
            for name, kind, value, size in self.entries(part)
            if kind != ARENA
        }

    def bind(self, part: str, target: "Any") -> "Any":
        """Set each of a part's fields on `target`, and return it. The first call allocates the arena."""
        if self._arena is None:
            self._arena = memoryview(bytearray(self.arena_bytes))
        memories, assign = (None, self.data, self._arena), setattr  # by kind
        try:
            for name, kind, value, size in self.entries(part):
                assign(target, name, memories[kind][value : value + size] if kind else value)  # type: ignore[index]
        except (AttributeError, TypeError):
            raise self._refuse("its %s part does not match this julet; build it again" % part)
        return target
