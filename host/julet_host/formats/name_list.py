"""A list of names, one a line, as plain text or as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_text
from julet_host.model.rules import Name

MAX_NAMES = 200_000

_NAME_HEADINGS = {"name", "names", "word", "words", "phrase", "phrases", "spoken", "text", "単語", "名前", "表記"}
_VALUE_HEADINGS = {"value", "id", "code", "output", "reading", "kana", "pronunciation", "phones", "読み", "よみ"}
_HEADING_ROWS = 5  # a title may stand above the headings
_SPOKEN_WORD = re.compile(r"""[^\s,;:!?()\[\]{}"“”/]+""")


def read_name_list(path: Path, encoding: str | None = None) -> list[Name]:
    return parse_name_list(read_text(path, encoding), path)


def parse_name_list(text: str, path: Path) -> list[Name]:
    rows = list(_rows(text, path))
    margin = min((next(column for column, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    rows = [(place, cells[margin:]) for place, cells in rows]
    first_row, name_column, value_column = _layout([cells for _, cells in rows[:_HEADING_ROWS]], path)
    names = []
    for place, cells in rows[first_row:]:
        cell = dict(enumerate(cells))
        words = spoken_words(cell.get(name_column, ""))
        if not words:
            raise InputError("this row has no name to say; fill it in or delete the row", place)
        names.append(Name(words, cell.get(value_column, ""), place))
    if not names:
        raise InputError("the list is empty; write one name or phrase a line", path)
    return names


def spoken_words(text: str) -> tuple[str, ...]:
    words = (word.strip(".-") for word in _SPOKEN_WORD.findall(text.lower().replace("’", "'")))
    return tuple("and" if word == "&" else word for word in words if word)


def _rows(text: str, path: Path) -> Iterator[tuple[Place, list[str]]]:
    reader = csv.reader(
        io.StringIO(text), delimiter=_delimiter(text, path), skipinitialspace=True, strict=_is_table(path)
    )
    last_line = rows = 0
    try:
        for row in reader:
            place, last_line = Place(path, last_line + 1), reader.line_num
            cells = [" ".join(cell.split()) for cell in row]
            if not any(cells) or cells[0].startswith(("#", "sep=")):
                continue
            if last_line != place.line and not _is_table(path):
                raise InputError("a double quote is not closed on this line; close it or take it out", place)
            rows += 1
            if rows > MAX_NAMES:
                raise InputError(f"the list has more than {MAX_NAMES:,} names; split it", place)
            yield place, cells
    except csv.Error as error:
        raise InputError(f"check the double quotes in this row ({error})", Place(path, last_line + 1)) from None


def _is_table(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _delimiter(text: str, path: Path) -> str:
    """In plain text only a tab parts columns, so that "Paris, Texas" is one name."""
    if not _is_table(path):
        return "\t"
    lines = [line for line in re.sub(r'"[^"]*"', "", text).splitlines() if not line.startswith("#")]
    lines_with = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    return max(lines_with, key=lines_with.__getitem__)


def _layout(top_rows: list[list[str]], path: Path) -> tuple[int, int, int]:
    """The first row of names, and the columns of the name and its value."""
    for number, cells in enumerate(top_rows):
        headings = [cell.lower() for cell in cells]
        names = [column for column, heading in enumerate(headings) if heading in _NAME_HEADINGS]
        values = [column for column, heading in enumerate(headings) if heading in _VALUE_HEADINGS]
        if names and values:
            return number + 1, names[0], headings.index("value") if "value" in headings else values[0]
        if names and number == 0 and _is_table(path):
            others = [column for column, heading in enumerate(headings) if heading and column != names[0]]
            return 1, names[0], others[0] if len(others) == 1 else -1
    return 0, 0, 1
