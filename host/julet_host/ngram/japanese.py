"""Splits Japanese text into words and finds their readings, with the Janome morphological analyser."""

import re
import unicodedata
from typing import Any

from julet_host.errors import InputError
from julet_host.model.ngram import UNKNOWN

_KANA = re.compile(r"[ぁ-ゖァ-ヺ][ぁ-ゖァ-ヺー]*")
_SENTENCE_ENDS = re.compile(r"[。!?]")


class JapaneseSplitter:
    """Names each word `spelling+reading`, so that a spelling with two readings is two words."""

    def __init__(self) -> None:
        try:
            from janome.tokenizer import Tokenizer
        except ImportError as error:
            raise InputError("Japanese text needs an analyser; `pip install 'julet[japanese]'`") from error
        self._tokenizer: Any = Tokenizer()
        self.unread: set[str] = set()  # spellings that the analyser has no reading for

    def __call__(self, line: str) -> list[list[str]]:
        return [self._words(text) for text in _SENTENCE_ENDS.split(unicodedata.normalize("NFKC", line))]

    def _words(self, sentence: str) -> list[str]:
        words = []
        for token in self._tokenizer.tokenize(sentence):
            if not any(character.isalnum() for character in token.surface):
                continue
            reading = token.phonetic if _KANA.fullmatch(token.phonetic) else token.surface
            if _KANA.fullmatch(reading):
                words.append(f"{token.surface}+{reading}")
            else:
                self.unread.add(token.surface)
                words.append(UNKNOWN)
        return words


def format_readings(vocabulary: list[str]) -> str:
    """A dictionary of the words that `JapaneseSplitter` named."""
    entries = ((word, *word.rpartition("+")) for word in vocabulary)
    return "".join(f"{word}\t[{spelling}]\t{reading}\n" for word, spelling, plus, reading in entries if plus)
