"""Gives a recogniser the names of a file, in the form that a board takes them too."""

from dataclasses import dataclass
from pathlib import Path

from julet import Recognizer
from julet.alternatives import values_in
from julet_host.errors import InputError, Place
from julet_host.formats.list_columns import warn_of_rows
from julet_host.formats.word_list import names_in, read_entries
from julet_host.model.grammar import Name
from julet_host.pronunciation import kana


@dataclass(frozen=True)
class ListFile:
    """The `entries` for `Recognizer.set_list(name, entries)`, and where each is in the file."""

    name: str
    path: Path
    entries: list[tuple[str, str, str]]
    places: list[Place]

    def warn_of(self, left_out: list[tuple[int, str]]) -> None:
        """`left_out` is what `set_list` returned."""
        rows = [(self.places[number - 1], f"`{self.entries[number - 1][0]}` {fault}") for number, fault in left_out]
        warn_of_rows("left out", rows)

    def set_on(self, recognizer: Recognizer) -> None:
        try:
            self.warn_of(recognizer.set_list(self.name, self.entries))
        except ValueError as error:
            self.warn_of(getattr(error, "left_out", []))
            raise InputError(str(error), self.path) from None


def _phones(name: Name) -> list[str]:
    """A board reads no kana."""
    reading = name.sounds or "".join(name.words)
    if not kana.has_kana(reading) or not kana.is_kana(reading):
        return [name.sounds] if name.sounds else []
    spelled = kana.kana_to_phones(reading)
    return [" ".join(way) for way in (spelled, kana.with_long_vowels(spelled))]


def read_list_file(name: str, path: Path, encoding: str | None = None) -> ListFile:
    """Any file that `julet build --words` takes."""
    merged: dict[tuple[str, str], tuple[Place, list[str]]] = {}
    for each in names_in(read_entries(path, encoding), path):
        for value in values_in(each.value):
            merged.setdefault((" ".join(each.words), value), (each.place, []))[1].extend(_phones(each))
    entries = [(text, value, " | ".join(dict.fromkeys(ways))) for (text, value), (_, ways) in merged.items()]
    return ListFile(name, path, entries, [place for place, _ in merged.values()])
