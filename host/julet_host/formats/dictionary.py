"""Pronunciation dictionaries of HTK, Julius and Sphinx, which one syntax covers:

WORD [OUTPUT] PROBABILITY PHONE...          HTK; the output and the probability may be left out
WORD {OUTPUT} PHONE...                      Julius: a word that N-gram contexts look past
CLASS @LOG10 WORD [OUTPUT] PHONE...         Julius: a member of an N-gram's class
WORD [OUTPUT] :WEIGHT PHONE...              Julius: a weight that julet has no use for
WORD(2) PHONE...                            Sphinx: a further pronunciation
"""

import math
import re
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path

from julet_host.errors import InputError, Place, warn
from julet_host.formats.table import pick_columns, table_rows
from julet_host.formats.text import numbered_lines, read_text
from julet_host.model.lexicon import Lexicon, Pronunciation

_WORD_HEADINGS = ("word", "name", "spelling", "単語", "表記")
_PHONES_HEADINGS = ("phones", "phonemes", "pronunciation", "reading", "kana", "読み", "よみ")
COMMENT = re.compile(r";;;|##|//|#(\s+[^\s\[{]|$)")
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUOTED = r'"(?:[^"\\]|\\.)+"(?=\s)|' + r"'(?:[^'\\\s]|\\.)+'(?=\s)"
_ENTRY = re.compile(
    # A full-width space parts fields too, unless a tab or an output string shows where the word ends.
    rf"""(?P<word>{_QUOTED}|[^\s\\]+\u3000[^ \t\\\[]+(?=\t|[ ]+\[)|(?:\\.|[^\s\\]|\\$)+)
    (?:\s+@(?P<log10>{_NUMBER})\s+(?P<member>\S+))?
    (?:\s+(?:\[(?P<output>.*)\]|\{{(?P<transparent>.*)\}})(?=\s|$))?
    (?:\s+:{_NUMBER}(?=\s))?
    (?:\s+(?P<probability>(?=\S*[.,e]|1\s){_NUMBER})(?=\s+\S))?
    (?P<phones>.*)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"((?:\\[0-3][0-7]{2})+)|\\(.)")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")


def _unescape(match: re.Match[str]) -> str:
    if match[2]:
        return match[2]
    # HTK writes every byte outside ASCII in octal.
    octets = bytes(int(digits, 8) for digits in match[1].split("\\")[1:])
    try:
        return octets.decode()
    except UnicodeDecodeError:
        return octets.decode("latin-1")


def unquote(token: str) -> str:
    """The name that an HTK string stands for. A lone apostrophe, as in 'em, is part of the word."""
    if len(token) > 2 and token[0] == token[-1] and token[0] in "\"'":
        token = token[1:-1]
    return _ESCAPE.sub(_unescape, token) if "\\" in token else token


def _log_probability(entry: re.Match[str], place: Place) -> float:
    probability = float((entry["probability"] or "1").replace(",", "."))
    log10 = float((entry["log10"] or "0").replace(",", "."))
    if not (0 < probability <= 1 and -100 < log10 <= 0):
        raise InputError("a probability must be above 0 and at most 1, and its logarithm after @ at most 0", place)
    return math.log(probability) + log10 * math.log(10)


def parse_entry(line: str, place: Place) -> tuple[str, Pronunciation]:
    """One line of a dictionary, without the white space around it."""
    entry = _ENTRY.match(line)
    phones = entry["phones"].partition(" # ")[0].split() if entry else []
    if not entry or not phones:
        raise InputError(f"`{line[:60]}` has no pronunciation; write the word and then its phones", place)
    if phones[0][0] in "[{" and len(phones[0]) > 1:
        raise InputError(f"the output string `{phones[0]}` is not closed", place)
    output = next((text for text in entry.group("output", "transparent", "member") if text is not None), None)
    pronunciation = Pronunciation(
        tuple(phones),
        output and unquote(output),
        _log_probability(entry, place),
        place,
        entry["transparent"] is not None,
    )
    return _VARIANT.sub("", unquote(entry["word"])), pronunciation


def _table_lines(text: str, path: Path) -> Iterator[tuple[Place, str]]:
    """A spreadsheet's rows as the lines of a dictionary."""
    rows = list(table_rows(text, path))
    headed = pick_columns(rows, _WORD_HEADINGS, _PHONES_HEADINGS)
    for place, cells in rows if headed is None else headed:
        word, *others = [cell for cell in cells if cell] or [""]
        yield place, " ".join([word.replace(" ", "\\ "), *others])


def read_dictionary(path: str | PathLike[str], encoding: str | None = None) -> Lexicon:
    text, path = read_text(path, encoding), Path(path)
    if text.lstrip().upper().startswith("#JSGF"):
        raise InputError("this is a JSGF grammar, not a dictionary; give it with --grammar", path)
    is_table = path.suffix.lower() in (".csv", ".tsv")
    lexicon = parse_dictionary(_table_lines(text, path) if is_table else numbered_lines(text, path))
    if not lexicon:
        warn(f"{path}: the dictionary has no entries")
    return lexicon


def parse_dictionary(lines: Iterable[tuple[Place, str]]) -> Lexicon:
    lexicon: Lexicon = {}
    seen: set[tuple[str, Pronunciation]] = set()
    for place, line in lines:
        if line == "DICEND":
            break
        if not COMMENT.match(line) and (entry := parse_entry(line, place)) not in seen:
            seen.add(entry)
            lexicon.setdefault(entry[0], []).append(entry[1])
    return lexicon


def look_up(path: str | PathLike[str], words: Iterable[str]) -> Lexicon:
    """The entries for a few words in a large dictionary of Sphinx's plain form, without parsing the others."""
    wanted = set(words)
    lexicon: Lexicon = {}
    for number, line in enumerate(read_text(path).split("\n") if wanted else (), 1):
        name, _, phones = line.partition(" ")
        if (word := name.partition("(")[0]) in wanted and phones:
            lexicon.setdefault(word, []).append(Pronunciation(tuple(phones.split()), place=Place(path, number)))
    return lexicon
