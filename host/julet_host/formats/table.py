"""Rows and columns as spreadsheets save them: CSV with any usual delimiter, or text with tabs."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from julet_host.errors import InputError, Place

HEADING_ROWS = 5  # a title may stand above the headings

Row = tuple[Place, list[str]]


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _delimiter(text: str) -> str:
    lines = [line for line in re.sub(r'"[^"]*"', "", text).splitlines() if not line.startswith("#")]
    return max("\t;,|", key=lambda mark: sum(mark in line for line in lines))


def table_rows(text: str, path: Path, as_csv: bool = False, with_comments: bool = False) -> Iterator[Row]:
    """The rows that are not blank, with the white space in each cell tidied. Those that start with # are comments.

    In plain text only a tab parts columns, so that "Paris, Texas" is one cell.
    """
    as_csv = as_csv or is_csv(path)
    delimiter = _delimiter(text) if as_csv else "\t"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=as_csv)
    last_line = 0
    try:
        for row in reader:
            place, last_line = Place(path, last_line + 1), reader.line_num
            cells = [" ".join(cell.split()) for cell in row]
            if not any(cells) or cells[0].startswith("sep=") or (cells[0].startswith("#") and not with_comments):
                continue
            if last_line != place.line and not as_csv:
                raise InputError("a double quote is not closed on this line; close it or take it out", place)
            yield place, cells
    except csv.Error as error:
        raise InputError(f"check the double quotes in this row ({error})", Place(path, last_line + 1)) from None


def pick_columns(rows: list[Row], *headings: Sequence[str]) -> list[Row] | None:
    """The rows under the headings, with a cell for each choice of `headings`. None if no row has them all."""
    for number, (_, cells) in enumerate(rows[:HEADING_ROWS]):
        lowered = [cell.lower() for cell in cells]
        columns = [next((lowered.index(name) for name in names if name in lowered), -1) for names in headings]
        if -1 not in columns:
            return [(place, [row[at] for at in columns if at < len(row)]) for place, row in rows[number + 1 :]]
    return None
