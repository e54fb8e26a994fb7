"""Reads Julius's command line and jconf files into sections of options."""

import difflib
import math
import os
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_bytes, to_text
from julet_host.julius.config import Config, Given, Section
from julet_host.julius.options import ALIASES, OPTIONS, Option

MAX_JCONF_FILES = 200  # read for one command, however they nest

# The earlier options of its section that an option undoes.
_CANCELS = {
    "-nogram": ("-gram", "-gramlist", "-w", "-wlist", "-dfa", "-v"),
    "-v": ("-v",),
    "-d": ("-nlr", "-nrl"),
    "-nlr": ("-d",),
    "-nrl": ("-d",),
    "-novtln": ("-vtln",),
    "-graphout": ("-confnet", "-nolattice"),
    "-nolattice": ("-graphout",),
    "-active": ("-inactive",),
    "-sscalc": ("-ssload",),
}
_TOKEN = re.compile(r"""((?:"[^"]*"|'[^']*'|\\[#\s]|[^\s#"'])+)|(#.*)|(["'])""")
_QUOTING = re.compile(r""""([^"]*)"|'([^']*)'|\\([#\s])""")
_VARIABLE = re.compile(r"\\(\$)|\$(?:(\w+)|\{(\w+)\}|\((\w+)\))")


class _Token(NamedTuple):
    text: str
    place: Place | None  # None on the command line


def parse_options(arguments: list[str]) -> Config:
    config = Config()
    is_for_gmm = False
    for given in map(_in_plainer_terms, _with_files_included(arguments)):
        scope = OPTIONS[given.name].scope
        is_for_gmm = given.name == "-AM_GMM" or (is_for_gmm and given.name != "-AM")
        if given.name in ("-AM", "-LM", "-SR"):
            _declare(config.sections[given.name[1:]], given)
        elif scope != "AM" or not is_for_gmm:  # a GMM's own analysis must not become the model's
            section = config.sections[scope][-1]
            section.given = [each for each in section.given if each.name not in _CANCELS.get(given.name, ())]
            section.given.append(given)
    return config


def _in_plainer_terms(given: Given) -> Given:
    match given.name, given.values:
        case "-force_realtime", ("on" | "off" as state,):
            return Given("-realtime" if state == "on" else "-norealtime", (), given.place)
        case "-force_realtime", _:
            raise given.error("expected on or off")
        case "-kanji", ("noconv",):
            return Given("-nocharconv", (), given.place)
        case "-kanji", (target,):
            return Given("-charconv", ("", target), given.place)
    return given


def _declare(sections: list[Section], given: Given) -> None:
    """The first declaration names the default section, so options that came before it are not lost."""
    if any(section.name == given.values[0] and section.last(given.name) for section in sections):
        raise given.error("another section has this name; rename one")
    if sections[-1].last(given.name):
        sections.append(Section())
    sections[-1].id = len(sections)
    sections[-1].name = given.values[0]
    sections[-1].given.append(given)


def _with_files_included(arguments: list[str]) -> Iterator[Given]:
    open_files: list[tuple[str, deque[_Token]]] = [("", deque(_Token(text, None) for text in arguments))]
    files_read = 0
    while open_files:
        if not open_files[-1][1]:
            open_files.pop()
        elif (given := _take_option(open_files[-1][1])).name != "-C":
            yield given
        else:
            real_path, files_read = os.path.realpath(given.values[0]), files_read + 1
            if any(real_path == path for path, _ in open_files):
                raise given.error("this file includes itself; take out the -C")
            if files_read > MAX_JCONF_FILES:
                raise given.error(f"more than {MAX_JCONF_FILES} jconf files are included; join some")
            open_files.append((real_path, deque(_tokens(Path(given.values[0])))))


def _take_option(tokens: deque[_Token]) -> Given:
    name, place = tokens.popleft()
    name = ALIASES.get(name, name)
    option = _known_option(name, place)
    kinds = option.arguments
    following = tokens[0].text if tokens else ""
    if name == "-module" and following.isdecimal():
        kinds = ("N",)
    elif name == "-iwcd1" and following == "best":
        kinds = ("METHOD", "N")
    elif name == "-tmix" and not following[:1].isdigit():
        kinds = ()
    values = []
    for kind in kinds:
        if not tokens or tokens[0].text in OPTIONS or tokens[0].text in ALIASES:
            raise InputError(f"{name} needs more after it: {name} {' '.join(kinds)}", place)
        values.append(_value(name, kind, tokens.popleft()))
    return Given(name, tuple(values), place)


def _known_option(name: str, place: Place | None) -> Option:
    if name not in OPTIONS:
        near = difflib.get_close_matches(name[:40], OPTIONS, n=1) if name.startswith("-") else []
        cure = f"did you mean {near[0]}?" if near else "`julet julius -help` lists them"
        raise InputError(f"{name[:40]} is not an option of Julius; {cure}", place)
    if OPTIONS[name].support == "missing":
        raise InputError(f"{name} is not supported. {OPTIONS[name].note}", place)
    return OPTIONS[name]


def _value(name: str, kind: str, token: _Token) -> str:
    folder = Path(token.place.path).parent if token.place else Path()
    if kind in ("FILE", "FILES"):
        parts = token.text.split(",") if kind == "FILES" else [token.text]
        return ",".join(str(resolved(part, folder)) for part in parts if part)
    if kind not in ("N", "X"):
        return token.text
    try:
        number = float(token.text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e9:
        raise InputError(f"{name} takes a number, not '{token.text[:40]}'", token.place)
    return str(int(number) if kind == "N" else number)


def resolved(text: str, folder: Path) -> Path:
    """A path as a file in `folder` means it. Files from Windows have backslashes."""
    path = folder / os.path.expanduser(text)
    return path if os.path.lexists(path) else folder / os.path.expanduser(text.replace("\\", "/"))


def _tokens(path: Path) -> Iterator[_Token]:
    for number, line in enumerate(_jconf_text(path).split("\n"), 1):
        place = Place(path, number)
        for match in _TOKEN.finditer(line):
            if match[3]:
                raise InputError(f"the quotation that starts with {match[3]} is not closed", place)
            if match[1]:
                text = _QUOTING.sub(lambda quoted: "".join(quoted.groups("")), match[1])
                yield _Token(_with_variables(text, place), place)


def _jconf_text(path: Path) -> str:
    """The encoding of comments does not matter."""
    content = read_bytes(path)
    try:
        return to_text(content, path)
    except InputError:
        if b"\0" in content:
            raise
        return to_text(re.sub(rb"(?m)(?:^|(?<=\s))#.*", b"", content), path)


def _with_variables(text: str, place: Place) -> str:
    def value(match: re.Match[str]) -> str:
        name = "".join(match.groups("")[1:])
        if name and name not in os.environ:
            raise InputError(f"the environment variable {name} is not set; set it, or write \\$ for a dollar", place)
        return os.environ[name] if name else "$"

    return _VARIABLE.sub(value, text)
