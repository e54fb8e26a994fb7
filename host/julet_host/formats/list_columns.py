"""Finds the names and values in a table of any layout, and says what it made of the rows that are not plain."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from julet_host.errors import Place, warn
from julet_host.formats.table import HEADING_ROWS, Row
from julet_host.pronunciation import kana

# For each role its headings, the best first, in lower case and without spaces or punctuation.
_HEADINGS = {
    role: headings.split()
    for role, headings in {
        "full": "fullname displayname contactname formattedname fn anzeigename 氏名",
        "name": "name names nom naam word words phrase phrases spoken text 単語 名前 表記",
        "first": "firstname givenname first forename christianname vorname prénom voornaam nombre nome förnamn 名",
        "middle": "middlename additionalname",
        "last": "lastname familyname surname last nachname familienname nomdefamille achternaam apellido apellidos "
        "cognome sobrenome efternamn 姓",
        "nickname": "nickname spitzname",
        "thing": "contact contacts kontakt person title titel titre song track place places street streets "
        "city destination location station command commands label item artist album",
        "company": "company organization organisation organizationname organization1name firma",
        "value": "value id code output displayas",
        "sounds": "reading kana pronunciation phones phonemes 読み よみ",
        "other": "file filename path url uri address notes note number no nr type category key zip postcode",
    }.items()
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings}
_TELEPHONE = re.compile(r"(?!.*(type|label|fax|phonetic))(.*(phone|tel[eé][fp]|電話).*|tel|(mobil|cell|handy).{0,7})")
_EMAIL = re.compile(r"(?!.*(type|label|display)).*e?mail.*")
_DATUM = re.compile(r"\d|\w@\w|\w\.\w{2,4}$|\w[/_]\w")  # what a heading seldom has, and an id, file or address has
_SEVERAL = " ::: "  # between the values in one cell of Google's contacts
_ADVICE = "a first row `name,value` sets the columns"
# ARPAbet with HTK's additions, and the phones of Julius's Japanese models.
_PHONE = re.compile(
    r"([a-z]:?|a[aehowxy]|e[hlnry]|i[hxy]|o[wy]|u[hw]|[cdhjstz]h|[bdghkmnpr]y|ng|ts|dx|axr|sp|sil[be]?)[012]?",
    re.IGNORECASE,
)


class Entry(NamedTuple):
    """A name as a file has it."""

    text: str
    values: tuple[str, ...]
    place: Place
    sounds: str = ""  # phones or kana


@dataclass
class _Columns:
    names: list[list[int]]  # the columns that are joined to a name; a row takes the first choice that it fills
    values: list[int] = field(default_factory=list)
    sounds: list[int] = field(default_factory=list)
    aliases: list[list[int]] = field(default_factory=list)  # further names, where a row fills all their columns


def warn_of_rows(what: str, rows: list[tuple[Place, str]]) -> None:
    """One warning for all the rows of a kind."""
    if len(rows) == 1:
        warn(f"{rows[0][0]}: {what}: {rows[0][1]}")
    elif rows:
        warn(f"{what}:" + "".join(f"\n  {place}: {text}" for place, text in rows))


def are_pronunciations(rows: list[list[str]]) -> bool:
    """All are kana, or all are phones. One letter each is not enough: "plan a" is a phrase."""
    if not rows or not all(rows):
        return False
    if all(kana.has_kana(row[0]) for row in rows):
        return True
    return all(_PHONE.fullmatch(token) for row in rows for token in row) and max(map(len, rows)) > 1


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def role_of(heading: str) -> str:
    key = _key(heading)
    return _ROLES.get(key) or ("telephone" if _TELEPHONE.fullmatch(key) else "email" if _EMAIL.fullmatch(key) else "")


def _share_of_data(rows: list[Row], column: int) -> float:
    cells = [cells[column] for _, cells in rows if column < len(cells) and cells[column]]
    return sum(bool(_DATUM.search(cell)) for cell in cells) / max(len(cells), 1)


def _heading_row(rows: list[Row], is_csv: bool) -> int | None:
    """By its words; or else it is a row of words above a column of numbers, files or addresses."""
    for number, (_, cells) in enumerate(rows[:HEADING_ROWS]):
        roles = [role_of(cell) for cell in cells if cell]
        known = len(list(filter(None, roles)))
        comes_first = number == 0 and is_csv and ("name" in roles or known == len(roles))
        if (comes_first or known > 1) and {"full", "name", "first", "last", "thing", "company"} & set(roles):
            return number
        if any(map(_DATUM.search, cells[1:])):
            break
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for number, (_, cells) in enumerate(rows[:HEADING_ROWS]):
        if len(cells) >= width > 1 and all(cells[:width]):
            above_data = any(_share_of_data(rows[number + 1 :], column) > 0.8 for column in range(width))
            return number if above_data and not any(map(_DATUM.search, cells)) and (is_csv or not number) else None
    return None


def _name_columns(found: dict[str, list[int]]) -> list[list[int]]:
    first, last = found["first"][:1], found["last"][:1]
    plain = (found["name"] or ([] if first or last else found["thing"]))[:1]
    if first and last:
        choices = [found["full"][:1], plain, first + last]
    else:  # beside a first name or a surname, "name" is the other one
        choices = [found["full"][:1], first + plain + last]
    return [choice for choice in (*choices, found["nickname"][:1], found["company"][:1]) if choice]


def _headed_columns(headings: list[str], rows: list[Row]) -> _Columns:
    found: dict[str, list[int]] = {role: [] for role in (*_HEADINGS, "telephone", "email", "")}
    for column, heading in enumerate(headings):
        role = role_of(heading)
        if role == "sounds" and _key(heading) == "phones" and _is_dialled(rows, column):
            role = "telephone"
        elif role == "sounds" and not _key(heading).startswith("phone"):
            filled = [cells[column].split() for _, cells in rows if any(cells[column : column + 1])]
            role = "sounds" if are_pronunciations(filled) else "other"
        found[role] += [column] * bool(heading)
    for role in "thing", "value":
        found[role].sort(key=lambda column: _HEADINGS[role].index(_key(headings[column])))  # noqa: B023
    names = _name_columns(found)
    if not names:
        words = [column for column, heading in enumerate(headings) if heading and _share_of_data(rows, column) <= 0.8]
        names = [words[:2] if len(headings) > 2 and words[:2] == [0, 1] else words[:1] or [0]]
    used = {column for choice in names for column in choice} | {*found["sounds"], *found["middle"]}
    others = [column for column, heading in enumerate(headings) if heading and column not in used]
    data = [column for column in others if _share_of_data(rows, column) > 0.8]
    is_contact = bool(found["first"] or found["full"])
    named = found["value"][:1] if not (is_contact and found["telephone"]) else []
    values = named or found["telephone"] or found["email"] or (others if len(others) == 1 else data[:1])
    columns = _Columns(names, values, found["sounds"][:1], [found["nickname"][:1]])
    if found["first"] and found["last"]:
        both = found["first"][:1] + found["last"][:1]
        columns.aliases += [both, [both[0], *found["middle"][:1], both[1]]]
    return columns


def _is_dialled(rows: list[Row], column: int) -> bool:
    return any(re.search(r"\d{3}", cells[column]) for _, cells in rows if column < len(cells))


def _explain(place: Place, headings: list[str], columns: _Columns) -> None:
    """Unless the headings are julet's own."""
    if {_key(heading) for heading in headings if heading} <= {*_HEADINGS["name"], "value", *_HEADINGS["sounds"]}:
        return
    names = ", or else ".join(" + ".join(f"`{headings[column]}`" for column in choice) for choice in columns.names)
    values = ", ".join(f"`{headings[column]}`" for column in columns.values) or "no column"
    warn(f"{place}: taken as headings: names come from {names}; values from {values}. If not, {_ADVICE}")


def _bare_columns(rows: list[Row], is_csv: bool) -> _Columns:
    place, first = rows[0]
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    if width > 3 or (width == 3 and is_csv):
        warn(f"{place}: with no headings, the name is the first column and its value the second; {_ADVICE}")
    elif (is_csv or width > 1 or role_of(first[0]) in ("name", "full")) and not any(map(_DATUM.search, first[1:])):
        cure = "if it is a heading, make it `name` or `name,value`" if is_csv else "if it is a heading, delete it"
        warn(f"{place}: `{first[0]}` is taken as a name; {cure}")
    return _Columns([[0]], [1], [] if is_csv or width > 3 else [2])


def _entries_of(row: Row, columns: _Columns) -> Iterator[Entry]:
    place, cell = row[0], dict(enumerate(row[1]))
    choices = (" ".join(filter(None, map(cell.get, choice))) for choice in columns.names)
    aliases = (" ".join(cell[at] for at in alias) for alias in columns.aliases if alias and all(map(cell.get, alias)))
    values = tuple(value for at in columns.values for value in cell.get(at, "").split(_SEVERAL) if value)
    for text in dict.fromkeys([next(filter(None, choices), ""), *aliases]):
        yield Entry(text, values, place, "".join(cell.get(at, "") for at in columns.sounds))


def table_entries(rows: list[Row], is_csv: bool) -> list[Entry]:
    margin = min(next(column for column, cell in enumerate(cells) if cell) for _, cells in rows)
    rows = [(place, cells[margin:]) for place, cells in rows]
    heading = _heading_row(rows, is_csv)
    if heading is None:
        columns = _bare_columns(rows, is_csv)
        width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
        most = max(width, 2 if is_csv else 3)
    else:
        warn_of_rows("left out, as a title above the headings", [_shown(row) for row in rows[:heading]])
        (place, headings), rows = rows[heading], rows[heading + 1 :]
        columns = _headed_columns(headings, rows)
        _explain(place, headings, columns)
        width = most = len(headings)
        warn_of_rows("left out, as the headings again", [_shown(row) for row in rows if row[1] == headings])
        rows = [row for row in rows if row[1] != headings]
    too_wide = [_shown(row) for row in rows if any(row[1][most:])]
    warn_of_rows(f"left out, for having more cells than {most}; put a cell with commas in double quotes", too_wide)
    rows = [row for row in rows if not any(row[1][most:])]
    if is_csv or heading is not None:
        uneven = [_shown(row) for row in rows if len(row[1]) < width or any(row[1][width:])]
        warn_of_rows(f"read from the left, though the other rows have {width} cell{'s' * (width > 1)}", uneven)
    return [entry for row in rows for entry in _entries_of(row, columns)]


def _shown(row: Row) -> tuple[Place, str]:
    return row[0], " | ".join(filter(None, row[1]))


def looks_like_csv(lines: list[str]) -> bool:
    """Whether a text file is really a spreadsheet's: prose has a space after a comma, and thousands have digits."""
    marks = [len(re.findall(r"(?<!\d)[,;](?=\S)|[,;](?!\s|$|\d{3}\b)", line)) for line in lines]
    has_headings = bool(lines) and all(map(role_of, re.split("[,;]", lines[0]))) and len(re.split("[,;]", lines[0])) > 1
    return not any("\t" in line for line in lines) and (has_headings or 2 * sum(map(bool, marks)) > len(marks))
