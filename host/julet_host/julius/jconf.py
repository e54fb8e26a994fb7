"""Reads Julius's command line and jconf files into sections of options."""

import difflib
import math
import os
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_bytes, to_text
from julet_host.julius.options import OPTIONS, Option

MAX_JCONF_FILES = 200  # read for one command, however they nest
DEFAULT_NAME = "_default"

_TOKEN = re.compile(r"""((?:"[^"]*"|'[^']*'|\\[#\s]|[^\s#"'])+)|(#.*)|(["'])""")
_QUOTING = re.compile(r""""([^"]*)"|'([^']*)'|\\([#\s])""")
_VARIABLE = re.compile(r"\\(\$)|\$(?:(\w+)|\{(\w+)\}|\((\w+)\))")


class _Token(NamedTuple):
    text: str
    place: Place | None  # None on the command line


class Given(NamedTuple):
    """An option as the user gave it, with its paths resolved."""

    name: str
    values: tuple[str, ...]
    place: Place | None

    def error(self, reason: str) -> InputError:
        return InputError(f"{' '.join([self.name, *self.values])}: {reason}", self.place)


@dataclass
class Section:
    name: str = DEFAULT_NAME
    given: list[Given] = field(default_factory=list)

    def last(self, *names: str) -> Given | None:
        return next((given for given in reversed(self.given) if given.name in names), None)

    def text(self, name: str, default: str = "") -> str:
        given = self.last(name)
        return given.values[0] if given and given.values else default

    def switch(self, on: str, off: str, default: bool = False) -> bool:
        given = self.last(on, off)
        return given.name == on if given else default

    def number(self, name: str, default: int, low: int, high: int) -> int:
        given = self.last(name)
        value = int(given.values[0]) if given and given.values else default
        if given and not low <= value <= high:
            raise given.error(f"expected a number from {low} to {high}")
        return value


class ProcessOptions(NamedTuple):
    """All that one recognition process is made from."""

    general: Section
    am: Section
    lm: Section
    search: Section


@dataclass
class Config:
    sections: dict[str, list[Section]] = field(
        default_factory=lambda: {scope: [Section()] for scope in ("GLOBAL", "AM", "LM", "SR")}
    )

    @property
    def general(self) -> Section:
        return self.sections["GLOBAL"][0]

    def without_effect(self) -> list[str]:
        names = (given.name for sections in self.sections.values() for section in sections for given in section.given)
        return [name for name in dict.fromkeys(names) if OPTIONS[name].support == "without effect"]

    def processes(self) -> list[ProcessOptions]:
        return [
            ProcessOptions(self.general, self._used("AM", search, 1), self._used("LM", search, 2), search)
            for search in self.sections["SR"]
        ]

    def _used(self, scope: str, search: Section, position: int) -> Section:
        sections, declaration = self.sections[scope], search.last("-SR")
        if not declaration:
            if len(sections) > 1:
                raise InputError(f"there are several -{scope} sections; pair them with -SR NAME AM LM")
            return sections[0]
        wanted = declaration.values[position]
        for number, section in enumerate(sections):
            if wanted == section.name or (wanted == str(number) and all(wanted != other.name for other in sections)):
                return section
        names = ", ".join(section.name for section in sections)
        raise declaration.error(f"no -{scope} section is named {wanted}; there is {names}")


def parse_options(arguments: list[str]) -> Config:
    config = Config()
    for given in _with_files_included(arguments):
        if given.name in ("-AM", "-LM", "-SR"):
            _declare(config.sections[given.name[1:]], given)
        else:
            config.sections[OPTIONS[given.name].scope][-1].given.append(given)
    return config


def _declare(sections: list[Section], given: Given) -> None:
    """The first declaration names the default section, so options that came before it are not lost."""
    if any(section.name == given.values[0] and section.last(given.name) for section in sections):
        raise given.error("another section has this name; rename one")
    if sections[-1].last(given.name):
        sections.append(Section())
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
    option = _known_option(name, place)
    kinds = option.arguments
    following = tokens[0].text if tokens else ""
    if name == "-module" and following.isdecimal():
        kinds = ("N",)
    elif name == "-iwcd1" and following == "best":
        kinds = ("METHOD", "N")
    values = []
    for kind in kinds:
        if not tokens or tokens[0].text in OPTIONS:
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
