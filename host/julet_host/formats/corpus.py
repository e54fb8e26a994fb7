"""Reads the text that an N-gram is trained or tested on."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.text import read_lines
from julet_host.model.ngram import END, START

Splitter = Callable[[str], list[list[str]]]  # from a line to its sentences

_WORD = re.compile(r"<[^\s<>]+>|\w+(?:['.-]\w+)*|(?P<stop>[.!?。]+(?!\w))")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in text copied from a terminal
_TITLES = frozenset({"mr", "mrs", "ms", "dr", "st"})  # their full stop does not end a sentence


def split_at_spaces(line: str) -> list[list[str]]:
    return [line.split()]


def split_prose(line: str) -> list[list[str]]:
    """In lower case and without punctuation. A name in angle brackets, such as a class, is one word."""
    line = unicodedata.normalize("NFKC", _COLOUR_CODE.sub("", line)).lower().replace("’", "'")
    # To the pattern, a vowel sign or an accent that has no composed form is not part of a word.
    letters = line if line.isascii() else "".join("a" if unicodedata.category(c)[0] == "M" else c for c in line)
    sentences: list[list[str]] = [[]]
    for found in _WORD.finditer(letters):
        if not found["stop"]:
            sentences[-1].append(line[found.start() : found.end()])
        elif sentences[-1] and sentences[-1][-1] not in _TITLES:
            sentences.append([])
    return sentences


def read_sentences(path: Path, split: Splitter = split_prose, encoding: str | None = None) -> list[list[str]]:
    """A line ends a sentence. Sentence markers in the text are dropped."""
    sentences = []
    spellings: dict[str, str] = {}  # one string for each word, however often it occurs
    for _, line in read_lines(path, encoding):
        for sentence in split(line):
            if words := [spellings.setdefault(word, word) for word in sentence if word.lower() not in (START, END)]:
                sentences.append(words)
    if not sentences:
        raise InputError("it has no words; give text with a sentence on each line", path)
    return sentences
