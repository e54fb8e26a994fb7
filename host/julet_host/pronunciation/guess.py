"""Pronunciations for English words that no dictionary has, such as the names of streets and people."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from julet_host.model.lexicon import Lexicon
from julet_host.pronunciation import espeak

MAX_WORD_LETTERS = 64

_WITHOUT_ACCENT = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i"})
_SPELLABLE = re.compile(r"[a-z0-9'&._/-]+")
_PART = re.compile(r"\d+(?:\.\d+)?(?:st|nd|rd|th)?(?![a-z])|\d+|[a-z][a-z']*|&")


def without_accents(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold().replace("’", "'")).translate(_WITHOUT_ACCENT)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _parts(word: str) -> list[str]:
    """`Café-42nd` is cafe and 42nd. A word with other symbols or scripts has no parts."""
    plain = without_accents(word)
    if len(plain) > MAX_WORD_LETTERS or not _SPELLABLE.fullmatch(plain):
        return []
    return ["and" if part == "&" else part for part in _PART.findall(plain)]


def guess_english(words: Iterable[str], look_up: Callable[[Iterable[str]], Lexicon]) -> dict[str, tuple[str, ...]]:
    """ARPAbet phones for those of the words that can be spelled out. Parts that the dictionary has come from it."""
    parts_of = {word: _parts(word) for word in words}
    distinct = {part for parts in parts_of.values() for part in parts}
    known = look_up(distinct)
    phones = {part: known[part][0].phones if part in known else espeak.say(part) for part in distinct}
    phones["a"] = ("EY",)  # beside other parts, as in A1, it is the letter
    return {
        word: tuple(phone for part in parts for phone in phones[part])
        for word, parts in parts_of.items()
        if parts and all(phones[part] for part in parts)
    }
