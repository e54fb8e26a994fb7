"""A list of names, one a line, as plain text or as a spreadsheet saves it."""

import re
from itertools import islice
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.table import HEADING_ROWS, is_csv, table_rows
from julet_host.formats.text import read_text
from julet_host.model.rules import Name

MAX_NAMES = 200_000

_NAME_HEADINGS = {"name", "names", "word", "words", "phrase", "phrases", "spoken", "text", "単語", "名前", "表記"}
_VALUE_HEADINGS = {"value", "id", "code", "output", "reading", "kana", "pronunciation", "phones", "読み", "よみ"}
_SPOKEN_WORD = re.compile(r"""[^\s,;:!?()\[\]{}"“”/]+""")


def read_name_list(path: Path, encoding: str | None = None) -> list[Name]:
    return parse_name_list(read_text(path, encoding), path)


def parse_name_list(text: str, path: Path) -> list[Name]:
    rows = list(islice(table_rows(text, path), MAX_NAMES + 1))
    if len(rows) > MAX_NAMES:
        raise InputError(f"the list has more than {MAX_NAMES:,} names; split it", rows[-1][0])
    margin = min((next(column for column, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    rows = [(place, cells[margin:]) for place, cells in rows]
    first_row, name_column, value_column = _layout([cells for _, cells in rows[:HEADING_ROWS]], path)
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


def _layout(top_rows: list[list[str]], path: Path) -> tuple[int, int, int]:
    """The first row of names, and the columns of the name and its value."""
    for number, cells in enumerate(top_rows):
        headings = [cell.lower() for cell in cells]
        names = [column for column, heading in enumerate(headings) if heading in _NAME_HEADINGS]
        values = [column for column, heading in enumerate(headings) if heading in _VALUE_HEADINGS]
        if names and values:
            return number + 1, names[0], headings.index("value") if "value" in headings else values[0]
        if names and number == 0 and is_csv(path):
            others = [column for column, heading in enumerate(headings) if heading and column != names[0]]
            return 1, names[0], others[0] if len(others) == 1 else -1
    return 0, 0, 1
