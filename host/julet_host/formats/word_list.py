"""A word list: a grammar whose every sentence is one entry. It is a dictionary, or a list of names."""

import re
from collections.abc import Mapping
from pathlib import Path

from julet_host.automata.expand import expand_rules
from julet_host.automata.minimize import minimal_grammar
from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import parse_dictionary
from julet_host.formats.list_columns import Entry, are_pronunciations
from julet_host.formats.name_list import list_entries, names_of, special_entries
from julet_host.formats.text import numbered_lines, read_text
from julet_host.model.grammar import Grammar, Name, OpenList
from julet_host.model.lexicon import Lexicon
from julet_host.model.rules import Captured, Choice, Expansion, Names, Rule
from julet_host.pronunciation import kana

VALUE_SLOT = "value"

_DICTIONARY_SUFFIXES = (".dict", ".dic", ".htkdic")
_OUTPUT_AND_PHONES = re.compile(r"\S+\s+\[[^\]]*\]\s+\S")


def read_entries(path: Path, encoding: str | None) -> Lexicon | list[Entry]:
    """A file that stands alone may also be a dictionary, or have pronunciations in place of values."""
    text = read_text(path, encoding)
    if text.lstrip().upper().startswith("#JSGF"):
        raise InputError("this is a JSGF grammar, not a word list; give it with --grammar", path)
    is_named_dictionary = (path.suffix or f".{path.name}").lower() in _DICTIONARY_SUFFIXES
    entries = None if is_named_dictionary else special_entries(text, path)
    if entries is not None:
        return entries
    lines = [(place, _with_own_reading(line)) for place, line in numbered_lines(text, path)]
    if is_named_dictionary or _is_dictionary([line for _, line in lines if not line.startswith("#")], path):
        return parse_dictionary(lines)
    entries = list_entries(text, path)
    if are_pronunciations([value.split() for entry in entries for value in entry.values]):
        return [entry._replace(values=(), sounds="".join(entry.values) or entry.sounds) for entry in entries]
    return entries


def read_word_list(path: str | Path, encoding: str | None = None, open_lists: Mapping[str, int] = {}) -> Grammar:
    """If `open_lists` has the file's name, it gives the most names that may replace these."""
    path = Path(path)
    entries = read_entries(path, encoding)
    if path.stem in open_lists:
        opened = OpenList(path.stem, open_lists[path.stem], names_in(entries, path), fills_with_words=False)
        return _grammar(Captured(opened, VALUE_SLOT), {}, path.stem, Place(path))
    if isinstance(entries, dict):
        return dictionary_grammar(entries, path.stem, Place(path))
    return _list_grammar(names_of(entries, path), {}, path.stem, Place(path))


def names_in(entries: Lexicon | list[Entry], path: Path) -> list[Name]:
    """For an open list, which may be empty."""
    if isinstance(entries, dict):
        entries = [
            Entry(way.output or word, (), way.place or Place(path), " ".join(way.phones))
            for word, ways in entries.items()
            for way in ways
        ]
    return names_of(entries, path, may_be_empty=True)


def dictionary_grammar(lexicon: Lexicon, name: str, place: Place) -> Grammar:
    names = [Name((word,), "", entries[0].place or place) for word, entries in lexicon.items()]
    return _list_grammar(names, lexicon, name, place)


def _list_grammar(names: list[Name], lexicon: Lexicon, name: str, place: Place) -> Grammar:
    if not names:
        raise InputError("the list is empty; write one word or phrase a line", place)
    plain = Names([entry for entry in names if not entry.value])
    valued = Captured(Names([entry for entry in names if entry.value]), VALUE_SLOT)
    return _grammar(Choice([(0.0, plain), (0.0, valued)]), lexicon, name, place)


def _grammar(expansion: Expansion, lexicon: Lexicon, name: str, place: Place) -> Grammar:
    return minimal_grammar(expand_rules([Rule(name, True, expansion, place)], place), name, lexicon)


def _with_own_reading(line: str) -> str:
    """Among words with readings, people leave one that is written in kana without."""
    return f"{line} {line}" if len(line.split()) == 1 and kana.is_kana(line) else line


def _is_dictionary(lines: list[str], path: Path) -> bool:
    """Without an output string, every line must be a word and then how it is said."""
    if path.suffix.lower() == ".csv":
        return False
    if any(map(_OUTPUT_AND_PHONES.match, lines)):
        return True
    # Kana after a word that needs no reading is the rest of a phrase.
    if all(kana.is_kana(line.split()[0]) for line in lines):
        return False
    return are_pronunciations([line.split()[1:] for line in lines])
