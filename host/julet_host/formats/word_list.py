"""A word list: a grammar whose every sentence is one entry. It is a dictionary, or a list of names."""

import re
from pathlib import Path

from julet_host.automata.expand import expand_rules
from julet_host.automata.minimize import minimal_grammar
from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import parse_dictionary
from julet_host.formats.name_list import parse_name_list
from julet_host.formats.text import numbered_lines, read_text
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.model.rules import Captured, Choice, Name, Names, Rule
from julet_host.pronunciation import kana

VALUE_SLOT = "value"

_DICTIONARY_SUFFIXES = (".dict", ".dic", ".htkdic")
_OUTPUT_AND_PHONES = re.compile(r"\S+\s+\[[^\]]*\]\s+\S")
# ARPAbet with HTK's additions, and the phones of Julius's Japanese models.
_PHONE = re.compile(
    r"([a-z]:?|a[aehowxy]|e[hlnry]|i[hxy]|o[wy]|u[hw]|[cdhjstz]h|[bdghkmnpr]y|ng|ts|dx|axr|sp|sil[be]?)[012]?",
    re.IGNORECASE,
)


def read_word_list(path: str | Path, encoding: str | None = None) -> Grammar:
    path = Path(path)
    text = read_text(path, encoding)
    if text.lstrip().upper().startswith("#JSGF"):
        raise InputError("this is a JSGF grammar, not a word list; give it with --grammar", path)
    entries = [(place, _with_own_reading(line)) for place, line in numbered_lines(text, path)]
    if _is_dictionary([line for _, line in entries if not line.startswith("#")], path):
        return dictionary_grammar(parse_dictionary(entries), path.stem, Place(path))
    names = parse_name_list(text, path)
    lexicon: Lexicon = {}
    if _are_pronunciations([name.value.split() for name in names if name.value]):
        for words, value, place in names:
            if value:
                lexicon.setdefault(" ".join(words), []).append(Pronunciation(tuple(value.split()), place=place))
        names = [Name((" ".join(name.words),), "", name.place) if name.value else name for name in names]
    return _list_grammar(names, lexicon, path.stem, Place(path))


def dictionary_grammar(lexicon: Lexicon, name: str, place: Place) -> Grammar:
    names = [Name((word,), "", entries[0].place or place) for word, entries in lexicon.items()]
    return _list_grammar(names, lexicon, name, place)


def _list_grammar(names: list[Name], lexicon: Lexicon, name: str, place: Place) -> Grammar:
    if not names:
        raise InputError("the list is empty; write one word or phrase a line", place)
    plain = Names([entry for entry in names if not entry.value])
    valued = Captured(Names([entry for entry in names if entry.value]), VALUE_SLOT)
    rule = Rule(name, True, Choice([(0.0, plain), (0.0, valued)]), place)
    return minimal_grammar(expand_rules([rule], place), name, lexicon)


def _with_own_reading(line: str) -> str:
    """Among words with readings, people leave one that is written in kana without."""
    return f"{line} {line}" if len(line.split()) == 1 and kana.is_kana(line) else line


def _is_dictionary(lines: list[str], path: Path) -> bool:
    """Without a telling name or an output string, every line must be a word and then how it is said."""
    if path.suffix.lower() == ".csv":
        return False
    if (path.suffix or f".{path.name}").lower() in _DICTIONARY_SUFFIXES or any(map(_OUTPUT_AND_PHONES.match, lines)):
        return True
    # Kana after a word that needs no reading is the rest of a phrase.
    if all(kana.is_kana(line.split()[0]) for line in lines):
        return False
    return _are_pronunciations([line.split()[1:] for line in lines])


def _are_pronunciations(rows: list[list[str]]) -> bool:
    """All are kana, or all are phones. One letter each is not enough: "plan a" is a phrase."""
    if not all(rows):
        return False
    if all(kana.has_kana(row[0]) for row in rows):
        return True
    return all(_PHONE.fullmatch(token) for row in rows for token in row) and max(map(len, rows)) > 1
