"""A dictionary as Julius reads it. Only a space or a tab parts fields, and no character is an escape.

NAME [@LOG10 MEMBER] [[OUTPUT] | {OUTPUT}] [:WEIGHT] PHONE...

A line that Julius would refuse may be in the wider syntax of `formats.dictionary`, such as a comment.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike

from julet_host.errors import Place
from julet_host.formats.dictionary import COMMENT, parse_entry
from julet_host.formats.encoding import decode
from julet_host.formats.text import read_bytes, to_text
from julet_host.model.lexicon import Lexicon, Pronunciation

Lines = list[tuple[Place, str]]
PhoneTest = Callable[[Sequence[str]], bool]  # whether the model has all of these phones

_ENTRY = re.compile(
    r"""(?>"(?P<quoted>.*?)"(?=[ \t])|(?P<name>[^ \t]+))
    (?:[ \t]++@(?P<log10>[^ \t]+)[ \t]++[^ \t]++)?+
    (?:[ \t]++(?:\[(?P<output>.*?)\]|\{(?P<transparent>.*?)\})(?=[ \t]|$))?+
    (?:[ \t]++:[\d.][^ \t]*+)?+  # a weight for minimum Bayes risk decoding
    [ \t]++(?P<phones>[^\[{@].*)""",
    re.VERBOSE,
)
_BLANKS = re.compile(r"[ \t]+")
_PROBABILITY = re.compile(r"1|\d*[.,]\d+(e-?\d+)?|\d+(\.|e-\d+)", re.IGNORECASE)
_LEADING_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LEAST_LOG10 = -99.0


def exact_lines(content: bytes, path: str | PathLike[str], encoding: str | None = None) -> Lines:
    """The lines that are not blank. Unlike other text they are not normalised, since a result repeats them."""
    text = decode(content, path, encoding).removesuffix("\x1a").replace("\ufeff", "")
    lines = (line.strip(" \t") for line in re.split(r"\r{0,2}\n|\r", text))
    return [(Place(path, number), line) for number, line in enumerate(lines, 1) if line]


def read_exact_lines(path: str | PathLike[str], encoding: str | None = None) -> Lines:
    return exact_lines(read_bytes(path), path, encoding)


def julius_entry(line: str, place: Place) -> tuple[str, Pronunciation] | None:
    """None if the line has not Julius's form."""
    entry = _ENTRY.fullmatch(line)
    if not entry:
        return None
    log10 = _LEADING_NUMBER.match(entry["log10"] or "")
    output = entry["output"] if entry["transparent"] is None else entry["transparent"]
    pronunciation = Pronunciation(
        tuple(_BLANKS.split(entry["phones"])),
        output,
        min(max(float(log10[0]) if log10 else 0.0, _LEAST_LOG10), 0.0) * math.log(10),
        place,
        entry["transparent"] is not None,
    )
    return entry["name"] or entry["quoted"], pronunciation


def _may_be_wider_syntax(line: str, phones: Sequence[str]) -> bool:
    has_odd_space = any(character.isspace() or character == "\u200b" for character in "".join(phones))
    return bool(COMMENT.match(line) or "#" in phones or _PROBABILITY.fullmatch(phones[0]) or has_odd_space)


def _entries(lines: Iterable[tuple[Place, str]], has_phones: PhoneTest | None) -> Iterator[tuple[str, Pronunciation]]:
    for place, line in lines:
        if line == "DICEND":
            return
        entry = julius_entry(line, place)
        # The model is asked only in doubt, since reading it takes a while.
        if entry and (not _may_be_wider_syntax(line, entry[1].phones) or (has_phones and has_phones(entry[1].phones))):
            yield entry
        elif (plain := to_text(line.encode(), place.path).strip()) and not COMMENT.match(plain):
            yield parse_entry(plain, place)


def parse_julius_dictionary(lines: Iterable[tuple[Place, str]], has_phones: PhoneTest | None = None) -> Lexicon:
    lexicon: Lexicon = {}
    for word, pronunciation in dict.fromkeys(_entries(lines, has_phones)):
        lexicon.setdefault(word, []).append(pronunciation)
    return lexicon
