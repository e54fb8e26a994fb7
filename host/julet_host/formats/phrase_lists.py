"""The phrase lists of other recognisers: each is read as its own program reads it, or refused by name."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from julet_host.errors import InputError, Place, warn
from julet_host.formats.list_columns import Entry, warn_of_rows
from julet_host.formats.text import numbered_lines

_MOST_PHRASES = 1000  # from one line of Rhasspy's
_TELLING_SHARE = 0.1  # of a list's lines; fewer in another's syntax are only odd names
_USE_JSGF = "write it as JSGF, and give that with --grammar"
_USE_LINES = "write its phrases one a line"
_REFUSED = [
    (re.compile(pattern, re.MULTILINE), what, cure)
    for pattern, what, cure in (
        (r"^#JSGF|^(public )?<[^<>\s]+> *=", "a JSGF grammar", "give it with --grammar"),
        (r"^#ABNF|^\s*<(\?xml|grammar\b)", "an SRGS grammar or other XML", _USE_JSGF),
        (r"^FSG_BEGIN\b", "a Sphinx FSG", _USE_JSGF),
        (r"^\$\w+ *=.*;", "an HTK or ABNF grammar", _USE_JSGF),
        (r"^\\data\\$", "an ARPA N-gram", "give it with --lm"),
        (r"^%[ \t]*\w+\n\S+[ \t]+\S", "a Julius .voca file", "give it with --grammar"),
        (r"^<eps>\s+0$", "a Kaldi symbol table", _USE_LINES),
        ("▁", "a list of word pieces for sherpa-onnx", _USE_LINES),
        (r"^context:\s*$", "a Picovoice Rhino context", _USE_JSGF),
        (r"^(intents|nlu|lists):\s*$|^type: *(intent|entity)$", "Home Assistant's, Rasa's or Snips's YAML", _USE_JSGF),
        (r"\A(\s|#.*\n)*\[\w+\]\s*$", "Rhasspy's or voice2json's sentences.ini", _USE_JSGF),
        (r'\A\s*(\[\s*)?\{\s*"', "JSON, such as Alexa's, Google's or Dialogflow's", _USE_LINES),
    )
]
_KEYPHRASE = re.compile(r"(.*?)\s*/[-+\d.eE]*\d/")  # PocketSphinx
_BOOSTED = re.compile(r"(.*?)(?:\s+:\d[\d.]*|:-?\d+\.\d+)")  # sherpa-onnx and Deepgram
_NUMBERED = re.compile(r"\d+,[A-Za-z][A-Za-z' ]+(,[A-Za-z# ]*)?")  # Espressif's MultiNet
_SUBSTITUTED = re.compile(r"\):|\([^()]*\|[^()]*\)|^(?:\S+ )*[^\sA-Z:]*[a-z]:(?:[^\s:/]+|\([^()]*\))$")  # Rhasspy
_UNMISTAKABLE = re.compile(r"^\(.*\):\S|/1e-?\d+/$")
_WHOLE_SUBSTITUTED = re.compile(r"(\((?:[^():]|\([^():]*\))*\)):(?:\(([^()]*)\)|(\S*))")
_GROUP = re.compile(r"\(([^()\[\]]*)\)|\[([^()\[\]]*)\]")
_TEMPLATE = re.compile(r"<[A-Za-z_][\w.]*>|(?<![^\s(])\$[a-z_]\w*|\{[\w:|]+\}|(?<![^\s(])-?\d+\.\.\d+")
_SENTENCE_MARK = re.compile(r"</?s>")

_Reader = Callable[[str, Place], Iterator[Entry]]


def _expanded(line: str, place: Place) -> list[str]:
    """Each phrase that brackets and bars allow."""
    phrases, waiting = [], [f"({line})"]
    while waiting:
        phrase = waiting.pop()
        if group := _GROUP.search(phrase):
            choices = group[1].split("|") if group[2] is None else [*group[2].split("|"), ""]
            waiting += [phrase[: group.start()] + choice + phrase[group.end() :] for choice in reversed(choices)]
        else:
            phrases.append(" ".join(phrase.split()))
        if len(phrases) > _MOST_PHRASES or (not group and re.search(r"[()\[\]]", phrase)):
            raise InputError(f"this line of Rhasspy's has unpaired brackets or too many phrases; {_USE_JSGF}", place)
    return [phrase for phrase in dict.fromkeys(phrases) if phrase]


def _rhasspy(line: str, place: Place) -> Iterator[Entry]:
    if whole := _WHOLE_SUBSTITUTED.fullmatch(line):
        yield from (Entry(phrase, (whole[2] or whole[3] or "",), place) for phrase in _expanded(whole[1], place))
        return
    if "):" in line:
        raise InputError(f"this line of Rhasspy's substitutes for only a part of its phrase; {_USE_JSGF}", place)
    for phrase in _expanded(re.sub(r":\(([^()]*)\)", lambda value: ":" + value[1].replace(" ", "\0"), line), place):
        words = [word.split(":", 1) for word in phrase.split()]
        value = " ".join(word[-1] for word in words if word[-1]).replace("\0", " ") if ":" in phrase else ""
        yield Entry(" ".join(word[0] for word in words), (value,), place)


def _without(number: re.Pattern[str]) -> _Reader:
    def read(line: str, place: Place) -> Iterator[Entry]:
        found = number.fullmatch(line)
        yield Entry(found[1] if found else line, (), place)

    return read


def _multinet(line: str, place: Place) -> Iterator[Entry]:
    yield Entry(line.split(",")[1], (line.split(",")[0],), place)


def _dragon(line: str, place: Place) -> Iterator[Entry]:
    written, *_, spoken = [*line.split("\\"), ""] if "\\" not in line else line.split("\\")
    yield Entry(spoken or written, (written,) if spoken else (), place)


def _sentence(line: str, place: Place) -> Iterator[Entry]:
    yield Entry(_SENTENCE_MARK.sub("", re.sub(r"(?<=</s>)\s*\(.*\)$", "", line)), (), place)


def _kind(lines: list[tuple[Place, str]]) -> tuple[Place, str, _Reader] | None:
    """Where a list shows whose it is, what to tell the user, and the reader of its lines."""
    if lines and all(_NUMBERED.fullmatch(line) for _, line in lines):
        return lines[0][0], "Espressif's commands: each id is the value, and the phonemes are not used", _multinet
    is_marked = any(_UNMISTAKABLE.search(line) for _, line in lines)
    for shows, what, reader in (
        (_KEYPHRASE.fullmatch, "PocketSphinx keyphrases, without their thresholds", _without(_KEYPHRASE)),
        (_BOOSTED.fullmatch, "hotwords, without their boosts", _without(_BOOSTED)),
        (_SUBSTITUTED.search, "Rhasspy's slot values, where `(spoken):value` gives a value", _rhasspy),
        (re.compile(r"[^\\]+\\+[a-z][a-z ]+").fullmatch, "Dragon's words, as `value\\spoken`", _dragon),
        (re.compile(r"<s>.*</s>").match, "Sphinx sentences, without <s> and </s>", _sentence),
    ):
        places = [place for place, line in lines if "\t" not in line and shows(line)]
        if places and (len(places) >= _TELLING_SHARE * len(lines) or is_marked):
            return places[0], what, reader
    return None


def _vosk(text: str, path: Path) -> list[Entry]:
    try:
        phrases = json.loads(text)
    except (ValueError, RecursionError):
        phrases = [None]
    if not all(isinstance(phrase, str) for phrase in phrases):
        raise InputError(f"this is JSON, but not Vosk's list of phrases; {_USE_LINES}", path)
    entries, at = [], 0
    for phrase in phrases:
        at = max(at, text.find(f'"{phrase}"', at))
        entries.append(Entry(phrase, (), Place(path, 1 + text.count("\n", 0, at))))
    unknown = [(entry.place, entry.text) for entry in entries if "[unk]" in entry.text]
    warn_of_rows("left out, as julet rejects other speech by itself", unknown)
    return [entry for entry in entries if "[unk]" not in entry.text]


def foreign_entries(text: str, path: Path) -> list[Entry] | None:
    """None if the text is no other recogniser's."""
    for pattern, what, cure in _REFUSED:
        if found := pattern.search(text):
            place = Place(path, 1 + text.count("\n", 0, found.start()))
            raise InputError(f"this is {what}, not a list of names; {cure}", place)
    if re.match(r'\s*\[\s*"', text):
        return _vosk(text, path)
    every = list(numbered_lines(text, path))
    lines = [(place, line) for place, line in every if not line.startswith("#")]
    if not (kind := _kind(lines)):
        return None
    warn(f"{kind[0]}: read as {kind[1]}")
    warn_of_rows("left out, as a comment", [(place, line) for place, line in every if line.startswith("#")])
    return [entry for place, line in lines for entry in kind[2](line, place)]


def without_templates(entries: list[Entry]) -> list[Entry]:
    templates = [(entry.place, entry.text) for entry in entries if _TEMPLATE.search(entry.text)]
    what = "a rule, slot or range, as in Rhasspy's or Alexa's templates, which nobody could say"
    if templates and len(templates) >= _TELLING_SHARE * len(entries):
        raise InputError(f"this line has {what}; {_USE_JSGF}", templates[0][0])
    warn_of_rows(f"left out, for having {what}", templates)
    return [entry for entry in entries if not _TEMPLATE.search(entry.text)]
