"""The tokens of an HTK model file. Each keyword is text or binary, and the numbers after it follow suit."""

import re
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, Place
from julet_host.formats.binary import Cursor
from julet_host.formats.dictionary import unquote
from julet_host.formats.text import to_text

END = ""

_BINARY_KEYWORDS = dict(
    enumerate(
        "BEGINHMM USE ENDHMM NUMMIXES NUMSTATES STREAMINFO VECSIZE NULLD POISSOND GAMMAD RELD GEND DIAGC FULLC XFORMC "
        "STATE TMIX MIXTURE STREAM SWEIGHTS MEAN VARIANCE INVCOVAR XFORM GCONST DURATION INVDIAGC TRANSP DPROB LLTC "
        "LLTCOVAR PROJSIZE".split()
    )
) | {91: "PARENTXFORM", 109: "INPUTXFORM", 110: "RCLASS", 119: "HMMSETID"}
_SYMBOL = re.compile(rb"\s*(?:<\s*(\w{1,40})\s*>|(~[A-Za-z])|:(.)|\Z)", re.DOTALL)
_STRING = re.compile(rb"""\s*("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[^\s<"]+)""")
_INTEGER = re.compile(rb"\s*(\d{1,9})(?![\d.])")
_NUMBERS = re.compile(rb"(?:[^<~]*[^<~\s])?")  # without the last line end, so that errors name the right line
_WORD = re.compile(rb"\s*(\S{0,30})")
_NEXT_MACRO = re.compile(rb'~[A-Za-z]\s+"|\Z')
_BINARY_START = re.compile(rb"\s*~[a-z]")
_REPEAT_OFFSET = 2.0  # subtracted from a binary weight to say that a count follows


class Scanner:
    """`symbol` is the current keyword in capitals, a macro type such as `~h`, or END."""

    def __init__(self, content: bytes, path: Path) -> None:
        self._has_lines = not (b"\0" in content and _BINARY_START.match(content))
        self._cursor = Cursor(to_text(content, path).encode() if self._has_lines else content, path, ">")
        self._line, self._counted_to = 1, 0
        self._is_binary = False
        self.symbol = END

    @property
    def place(self) -> Place:
        cursor = self._cursor
        self._line += cursor.content.count(b"\n", self._counted_to, cursor.at)
        self._counted_to = cursor.at
        return Place(cursor.path, self._line if self._has_lines else None)

    def error(self, reason: str) -> InputError:
        return InputError(reason if self._has_lines else f"{reason} (at byte {self._cursor.at:,})", self.place)

    def _take(self, pattern: re.Pattern[bytes], what: str) -> re.Match[bytes]:
        cursor = self._cursor
        match = pattern.match(cursor.content, cursor.at)
        if match is None:
            word = self._take(_WORD, "")[1].decode(errors="replace")
            raise self.error(f"expected {what}, not {word!r}" if word else f"the file is cut short: {what} is missing")
        cursor.at = match.end()
        return match

    def advance(self) -> None:
        keyword, macro, code = self._take(_SYMBOL, "a <keyword> or a ~macro of an HTK model").groups()
        self._is_binary = code is not None
        if self._is_binary:
            self.symbol = _BINARY_KEYWORDS.get(code[0], f"keyword {code[0]}")
        else:
            self.symbol = keyword.decode().upper() if keyword else macro.decode().lower() if macro else END

    def skip_macro(self) -> None:
        following = _NEXT_MACRO.search(self._cursor.content, self._cursor.at)
        self._cursor.at = following.start() if following else len(self._cursor.content)
        self.advance()

    def string(self) -> str:
        return unquote(self._take(_STRING, "a name")[1].decode(errors="replace"))

    def integer(self) -> int:
        return self._cursor.integer("H") if self._is_binary else int(self._take(_INTEGER, "a whole number")[1])

    def _parse(self, words: list[bytes], count: int) -> np.ndarray:
        if len(words) != count:
            raise self.error(f"<{self.symbol}> needs {count} numbers here, but has {len(words)}")
        try:
            return np.array(list(map(float, words)))
        except ValueError as error:
            raise self.error(f"<{self.symbol}> has something that is not a number ({error})") from error

    def _words(self) -> list[bytes]:
        return self._take(_NUMBERS, "")[0].split()

    def numbers(self, count: int) -> np.ndarray:
        """The numbers up to the next symbol."""
        if self._is_binary:
            return self._cursor.array("f4", count).astype(float)
        return self._parse(self._words(), count)

    def repeated_weights(self, count: int) -> np.ndarray:
        """The weights of a tied mixture, where `0.1*3` stands for three of them."""
        if self._is_binary:
            weights: list[float] = []
            while len(weights) < count:
                (weight,) = self._cursor.fields("f")
                weights += [weight + _REPEAT_OFFSET] * self._cursor.integer("B") if weight < 0 else [weight]
            return np.array(weights[:count])
        words: list[bytes] = []
        for word in self._words():
            number, star, times = word.partition(b"*")
            is_run = star and times.isdigit() and len(times) < 6 and len(words) < count
            words += [number] * int(times) if is_run else [word]
        return self._parse(words, count)
