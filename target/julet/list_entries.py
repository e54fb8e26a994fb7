"""Replaces the names of an open list: `Recognizer.set_list`."""

from julet.spelling import Speller, spoken_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

BYTES_PER_NAME = 50  # at least. A letter of the name or its value takes one, as does a phone, and 4 more part them
MOST_WAYS = 8  # to say one name
MOST_SYMBOLS = 126  # in one way


class ListError(ValueError):
    """The new list is refused, and the previous one stays in force."""

    left_out: "Any" = ()  # as `set_list` would have returned


def _bytes(field: "Any") -> bytes:
    """All the work is on bytes, as MicroPython searches all its names for each new str."""
    return bytes(field) if isinstance(field, (bytes, bytearray)) else b"" if field is None else str(field).encode()


def _lines(text: "Any") -> "Iterator[Any]":
    """One at a time, as splitting would hold the list in RAM twice."""
    at = 0
    while at < len(text):
        end = text.find(b"\n", at)
        end = len(text) if end < 0 else end
        yield text[at:end]
        at = end + 1


def _rows(entries: "Any") -> "Iterator[Any]":
    if hasattr(entries, "seek"):
        entries.seek(0)
    elif isinstance(entries, (str, bytes, bytearray)):
        return _lines(entries.encode() if isinstance(entries, str) else entries)
    return iter(entries.items() if isinstance(entries, dict) else entries)


def _record_parts(row: "Any", speller: Speller) -> "tuple | None":
    """The ways to say an entry, and its line. None if it is blank."""
    cells = [_bytes(cell) for cell in row] if isinstance(row, (tuple, list)) else _bytes(row).split(b"\t")
    name, value, phones = [b" ".join(cell.split()) for cell in (cells + [b"", b"", b""])[:3]]
    if not name and not value:
        return None
    if len(cells) > 3:
        raise ValueError("has more than a name, a value and phones")
    if value and max(value) > 127:
        str(value, "utf-8")  # to refuse it now, and not when it is heard
    words = spoken_words(name)
    if not words:
        raise ValueError("has nothing to say")
    ways = (
        [speller.from_phones(way) for way in phones.split(b"|")[:MOST_WAYS] if way.strip()]
        if phones
        else speller.ways(words, MOST_WAYS)
    )
    ways = [way for way in ways if len(way) <= MOST_SYMBOLS]
    if not ways:
        raise ValueError("needs from 1 to %d phones" % MOST_SYMBOLS)
    return ways, b" ".join(words) + (b"\t" + value if value else b"") + b"\n"


def _records(entries: "Any", speller: Speller, left_out: list) -> "Iterator[tuple]":
    for number, row in enumerate(_rows(entries), 1):
        try:
            parts = _record_parts(row, speller)
        except UnicodeError:
            left_out.append((number, "is not UTF-8"))
        except ValueError as error:
            left_out.append((number, str(error)))
        else:
            if parts:
                yield parts


def _ways_that_fit(name: str, records: "Iterator[tuple]", room: tuple, left_out: list) -> int:
    """How many ways each name may keep. Refuses a list that does not fit with one."""
    _, most_bytes, most_ways, most_names = room
    sizes, counts, line_bytes = [0] * MOST_WAYS, [0] * MOST_WAYS, 0
    for ways, line in records:
        line_bytes += len(line) + 1
        for index, way in enumerate(ways):
            sizes[index] += len(way) + 1
            counts[index] += 1
    names, needed = counts[0], line_bytes + sizes[0]
    if len(left_out) > names:
        first = "entry %d %s" % left_out[0]
        raise ListError(
            "%d of the %d entries for %s cannot be used; %s" % (len(left_out), len(left_out) + names, name, first)
        )
    if names > most_names or needed > most_bytes:
        enough = max(names, needed // BYTES_PER_NAME + 1)
        fault = "%s has room for %d names in %d bytes, and these are %d in %d" % (
            name,
            most_names,
            most_bytes,
            names,
            needed,
        )
        raise ListError("%s; shorten the list, or build with --open-list %s=%d" % (fault, name, enough + enough // 10))
    kept = MOST_WAYS
    while line_bytes + sum(sizes[:kept]) > most_bytes or sum(counts[:kept]) > most_ways:
        kept -= 1
    return kept


def set_list(searches: list, name: str, entries: "Any") -> list:
    """The entries are read twice, so that a refusal changes nothing and no copy of them is needed."""
    holders = [search for search in searches if name in getattr(search, "lists", ())]
    if not holders:
        names = ", ".join(sorted({each for search in searches for each in getattr(search, "lists", ())}))
        raise ListError(
            "no open list is named %r; %s" % (name, "the image has " + names if names else "build with --open-list")
        )
    if not hasattr(entries, "seek") and not isinstance(entries, (str, bytes, bytearray, list, tuple, dict)):
        entries = list(entries)
    first = holders[0]
    left_out: list = []
    speller = Speller(first.tables, first.letters)
    try:
        kept = _ways_that_fit(name, _records(entries, speller, left_out), first.room(first.lists.index(name)), left_out)
    except ListError as error:
        error.left_out = left_out
        raise
    for search in holders:
        number = search.lists.index(name)
        at, records = search.room(number)[0], search.tree.records
        try:
            for ways, line in _records(entries, speller, []):
                record = b"\0".join(ways[:kept]) + b"\0\0" + line
                records[at : at + len(record)] = record
                at += len(record)
        finally:  # a file that fails on its second reading must not leave ranks that point at old records
            search.index(number, at)
    return left_out
