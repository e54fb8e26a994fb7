"""Reads the dictionaries that -v, -w and -adddict name."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from julet_host.errors import InputError, Place, warn
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.julius_dictionary import Lines, julius_entry, parse_julius_dictionary, read_exact_lines
from julet_host.formats.word_list import dictionary_grammar, read_word_list
from julet_host.julius.config import Section
from julet_host.model.grammar import Grammar
from julet_host.model.hmm_names import hmm_key
from julet_host.model.lexicon import Lexicon

_TABLES = (".csv", ".tsv")
_DICTIONARIES = (".dict", ".dic", ".htkdic")


@dataclass(frozen=True)
class DictionaryReader:
    encoding: str | None
    short_pause: str
    skips_errors: bool  # -forcedict
    phones: Callable[[], frozenset[str]]  # the model's, asked for only when they decide something

    def has_phones(self, phones: Sequence[str]) -> bool:
        return self.phones().issuperset(hmm_key(phone)[0] for phone in phones)

    def _is_sound(self, place: Place, line: str) -> bool:
        entry = julius_entry(line, place)
        return line == "DICEND" or bool(entry and self.has_phones(entry[1].phones))

    def parse(self, lines: Lines) -> Lexicon:
        if self.skips_errors:
            if faulty := [place for place, line in lines if not self._is_sound(place, line)]:
                warn(f"{faulty[0]}: -forcedict leaves out this line, and {len(faulty) - 1:,} more with errors")
            lines = [each for each in lines if self._is_sound(*each)]
        return parse_julius_dictionary(lines, self.has_phones)

    def read(self, path: Path) -> Lexicon:
        if path.suffix.lower() in _TABLES:
            return read_dictionary(path, self.encoding)
        lines = read_exact_lines(path, self.encoding)
        if lines and lines[0][1].upper().startswith("#JSGF"):
            raise InputError("this is a JSGF grammar, not a dictionary; give it with -gram", path)
        return self.parse(lines)

    def word_list(self, path: Path) -> Grammar:
        """What is not a dictionary may be a plain list of names, as for `julet build --words`."""
        suffix = path.suffix.lower()
        if suffix not in _DICTIONARIES:
            lines = [] if suffix in _TABLES else read_exact_lines(path, self.encoding)
            if 2 * sum(self._is_sound(*each) for each in lines) <= len(lines):
                return read_word_list(path, self.encoding)
        return dictionary_grammar(self.read(path), path.stem, Place(path))


def ngram_dictionary(lm: Section, reader: DictionaryReader) -> Lexicon:
    """The words of -v and of the options that add to it, spelled as an N-gram is read: composed (NFC)."""
    lexicon: Lexicon = {}
    for given in lm.given:
        if given.name in ("-v", "-adddict"):
            added = reader.read(Path(given.values[0]))
        elif given.name in ("-addentry", "-addword"):
            added = reader.parse([(given.place or Place(given.name), given.values[0].strip())])
        else:
            continue
        for word, entries in added.items():
            name = unicodedata.normalize("NFC", word)
            shown = [replace(entry, output=word) if entry.output is None else entry for entry in entries]
            lexicon[name] = list(dict.fromkeys([*lexicon.get(name, []), *shown]))
    return lexicon
