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
    if _is_dictionary(text, path):
        return dictionary_grammar(parse_dictionary(numbered_lines(text, path)), path.stem, Place(path))
    lexicon: Lexicon = {}
    names = []
    for name in parse_name_list(text, path):
        if _is_pronunciation(name.value.split()):
            word = " ".join(name.words)
            lexicon.setdefault(word, []).append(Pronunciation(tuple(name.value.split()), place=name.place))
            name = Name((word,), "", name.place)
        names.append(name)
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


def _is_dictionary(text: str, path: Path) -> bool:
    """Without a telling name or an output string, every line must be a word and then how it is said."""
    if path.suffix.lower() == ".csv":
        return False
    lines = [line for _, line in numbered_lines(text, path) if not line.startswith("#")]
    if path.suffix.lower() in _DICTIONARY_SUFFIXES or any(map(_OUTPUT_AND_PHONES.match, lines)):
        return True
    if not all(_is_pronunciation(line.split()[1:], min_phones=1) for line in lines):
        return False
    # "plan a" is a phrase, and so is kana after a word that needs no reading.
    return any(_is_pronunciation(line.split()[1:]) and not kana.is_kana(line.split()[0]) for line in lines)


def _is_pronunciation(tokens: list[str], min_phones: int = 2) -> bool:
    if tokens and kana.has_kana(tokens[0]):
        return True
    return len(tokens) >= min_phones and all(map(_PHONE.fullmatch, tokens))
