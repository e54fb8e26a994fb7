"""Contacts as phones and mail services export them: vCard 2.1, 3 and 4."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from julet_host.errors import InputError, Place, warn
from julet_host.formats.list_columns import Entry

_BEGIN = re.compile(r"^BEGIN:VCARD[ \t]*$", re.IGNORECASE | re.MULTILINE)
# A property goes on over lines that start with white space, or in quoted-printable over those after a final =.
_WANTED = re.compile(
    r"^(?:[\w-]+\.)?(?:FN|N|NICKNAME|ORG|TEL|EMAIL)(?:;[^:\n]*QUOTED-PRINTABLE(?:.*=\n)*|(?=[;:])).*(?:\n[ \t].*)*",
    re.IGNORECASE | re.MULTILINE,
)


def is_vcard(text: str) -> bool:
    return bool(_BEGIN.match(text.lstrip()))


def _text(value: Any) -> str:
    return " ".join(" ".join([value] if isinstance(value, str) else value).split())


def _card_entries(card: str, place: Place) -> Iterator[Entry]:
    """Only the properties that matter are parsed, so that an odd photograph or date cannot lose a contact."""
    import vobject  # slow to import

    wanted = "\n".join(["BEGIN:VCARD", *_WANTED.findall(card), "END:VCARD\n"])
    contents = vobject.readOne(wanted, allowQP=True).contents

    def values(name: str) -> list[Any]:
        return [line.value for line in contents.get(name, ()) if line.value]

    personal = [*map(_text, values("fn")), *(f"{_text(n.given)} {_text(n.family)}".strip() for n in values("n"))]
    nicknames = [_text(nickname) for line in values("nickname") for nickname in line.split(",")]
    names = [*filter(None, personal), *nicknames] or [_text(parts[0]) for parts in values("org")] or [""]
    reached_at = tuple(_text(value).removeprefix("tel:") for value in values("tel") or values("email"))
    return (Entry(name, reached_at, place) for name in dict.fromkeys(names))


def vcard_entries(text: str, path: Path) -> list[Entry]:
    """A card gives its name, its nicknames or else its company, with each telephone number or else each address."""
    from vobject.base import VObjectError

    before, *cards = _BEGIN.split(text)
    entries: list[Entry] = []
    line = 1 + before.count("\n")
    for card in cards:
        place, line = Place(path, line), line + card.count("\n")
        if not re.search("^END:VCARD", card, re.IGNORECASE | re.MULTILINE):
            raise InputError("this card has no END:VCARD, so the file is cut short; export it again", place)
        try:
            entries += _card_entries(card, place)
        except (VObjectError, ValueError, LookupError, TypeError, AttributeError):
            warn(f"{place}: left out, as the card cannot be read; export it again")
    return entries
