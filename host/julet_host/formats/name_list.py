"""A list of names, as people type, export or bring them. Whatever is not taken as it stands gets a warning."""

import re
from itertools import islice
from pathlib import Path

from julet.alternatives import as_one_value
from julet_host.errors import InputError, warn
from julet_host.formats.list_columns import Entry, looks_like_csv, role_of, table_entries, warn_of_rows
from julet_host.formats.phrase_lists import foreign_entries, without_templates
from julet_host.formats.table import Row, is_csv, table_rows
from julet_host.formats.text import read_text
from julet_host.formats.vcard import is_vcard, vcard_entries
from julet_host.model.grammar import Name
from julet_host.pronunciation.written_forms import word_ways, written_words

MAX_NAMES = 200_000


def read_name_list(path: Path, encoding: str | None = None, may_be_empty: bool = False) -> list[Name]:
    return names_of(list_entries(read_text(path, encoding), path), path, may_be_empty)


def _is_comment(row: Row, line: str) -> bool:
    """`#1 Song` is a name, and so is whatever stands in quotes, or has a value and no space after its `#`."""
    cells = row[1]
    if not line.lstrip().startswith("#") or re.match(r"# ?\d", cells[0]):
        return False
    is_heading = cells[0] == "#" or all(map(role_of, cells))
    return not (any(cells[1:]) and (is_heading or not re.match(r"#+ ", cells[0])))


def _table_entries(text: str, path: Path) -> list[Entry]:
    lines = text.split("\n")
    has_commas = is_csv(path)
    if not has_commas and looks_like_csv([line for line in lines if line.strip() and not line.startswith("#")]):
        has_commas = True
        warn(f"{path}: read as CSV; if the commas belong to the names, put a space after each")
    rows = list(islice(table_rows(text, path, has_commas, with_comments=True), MAX_NAMES + 1))
    if len(rows) > MAX_NAMES:
        raise InputError(f"the list has more than {MAX_NAMES:,} names; split it", rows[-1][0])
    comments = {row[0]: line for row in rows if _is_comment(row, line := lines[(row[0].line or 1) - 1])}
    warn_of_rows("left out, as a comment (in double quotes it would be a name)", list(comments.items()))
    rows = [row for row in rows if row[0] not in comments]
    return table_entries(rows, has_commas) if rows else []


def special_entries(text: str, path: Path) -> list[Entry] | None:
    """Those of a vCard file or of another recogniser's list; None for any other text."""
    if is_vcard(text):
        return vcard_entries(text, path)
    entries = None if is_csv(path) else foreign_entries(text, path)
    return entries and without_templates(entries)


def list_entries(text: str, path: Path) -> list[Entry]:
    entries = special_entries(text, path)
    if entries is not None:
        return entries
    return _table_entries(text, path) if is_csv(path) else without_templates(_table_entries(text, path))


def _merged(entries: list[tuple[Entry, list[str]]]) -> list[Name]:
    """Each name once for each way that its sounds are given, with all its values."""
    alike: dict[tuple[str, ...], list[tuple[Entry, list[str]]]] = {}
    for entry, written in entries:
        alike.setdefault(tuple(map(str.lower, written)), []).append((entry, written))
    names, repeated, ambiguous = [], [], []
    for words, group in alike.items():
        first, written = group[0]
        values = list(dict.fromkeys(value for entry, _ in group for value in entry.values if value))
        sounds = list(dict.fromkeys(entry.sounds for entry, _ in group))
        later = list(dict.fromkeys(entry.place for entry, _ in group if entry.place != first.place))
        if len(values) > 1:
            ambiguous += [(place, f"{first.text} = {' | '.join(values)}") for place in (first.place, *later)]
        elif len(sounds) == 1:
            repeated += [(place, f"{first.text}, as on line {first.place.line}") for place in later]
        ways = word_ways(written)
        names += [Name(words, as_one_value(values), first.place, ways, said) for said in sounds]
    warn_of_rows("a name has several values; its slot gets the first, and `alternatives` has all", ambiguous)
    warn_of_rows("merged with an earlier row", repeated)
    return names


def names_of(entries: list[Entry], path: Path, may_be_empty: bool = False) -> list[Name]:
    worded = [(entry, written_words(entry.text)) for entry in entries]
    unsaid = [entry for entry, words in worded if not words]
    nameless = [entry for entry in unsaid if not entry.text]
    if unsaid and (2 * len(nameless) >= len(entries) or len(unsaid) == len(entries)):
        raise InputError("this row has no name to say; fill it in or delete the row", unsaid[0].place)
    shown = [(entry.place, " | ".join(filter(None, (entry.text, *entry.values)))) for entry in unsaid]
    warn_of_rows("left out, for having no name to say", shown)
    if not entries and not may_be_empty:
        raise InputError("the list is empty; write one name or phrase a line", path)
    return _merged([(entry, words) for entry, words in worded if words])
