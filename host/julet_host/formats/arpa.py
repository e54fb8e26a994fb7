"""Reads and writes ARPA back-off N-gram files, a block of lines at a time so that millions of entries take seconds."""

import math
import re
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, Place, warn
from julet_host.model.ngram import END, MAX_ORDER, NEVER, START, UNKNOWN, Grams, NgramModel

MARKERS = {"<s>": START, "!enter": START, "</s>": END, "!exit": END, "<unk>": UNKNOWN, "!!unk": UNKNOWN}

_BLOCK_BYTES = 1 << 21
_BLOCK_ENTRIES = 1 << 16
_LN_10 = math.log(10)
_ROUNDING = 1e-3  # some tools write a certainty as a little over zero
_MAX_LOG10_BACKOFF = 100
_ASSUMED_END_PROBABILITY = 0.05
_DATA = re.compile(rb"^[ \t]*\\data\\[ \t]*$", re.MULTILINE | re.IGNORECASE)
_HEADING = re.compile(rb"\\(?:(\d{1,9})-grams:|end\\)[ \t]*$", re.MULTILINE | re.IGNORECASE)
_COUNT = re.compile(rb"ngram[ \t]+(\d{1,9})[ \t]*=[ \t]*(\d{1,18})", re.IGNORECASE)


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.content = text.encode()  # split as bytes, a Japanese word may be a full-width space
        self.path = path
        self.vocabulary = [START, END]
        self.ids = {START.encode(): 0, END.encode(): 1}

    def place(self, offset: int, lines_on: int = 0) -> Place:
        return Place(self.path, self.content.count(b"\n", 0, offset) + 1 + int(lines_on))

    def sections(self) -> Iterator[Grams]:
        """The N-grams of each length from 1 up."""
        data = _DATA.search(self.content)
        if not data:
            raise InputError(
                "not an ARPA N-gram: it has no \\data\\ line; `julet train-lm` makes one from text", self.path
            )
        headings = [found for found in _HEADING.finditer(self.content, data.end()) if self._starts_line(found.start())]
        header = self.content[data.end() : headings[0].start() if headings else None]
        declared = {int(length): int(count) for length, count in _COUNT.findall(header)}
        spans: dict[int, tuple[int, int]] = {}
        for heading, following in zip(headings, [*headings[1:], None], strict=False):
            if not heading[1]:
                break
            if int(heading[1]) in spans or not int(heading[1]):
                raise InputError(f"an unexpected {heading[0].decode()} section", self.place(heading.start()))
            spans[int(heading[1])] = heading.end(), following.start() if following else len(self.content)
        order = max([1, *declared, *spans])
        if order > MAX_ORDER:
            raise InputError(f"it has {order}-grams, and the limit is {MAX_ORDER}-grams", self.path)
        is_complete = any(not heading[1] for heading in headings)
        for length in range(1, order + 1):
            grams = self._section(length, *spans.get(length, (0, 0)))
            found, expected = len(grams.words), declared.get(length)
            if not found and (length == 1 or (expected and length < order)):
                raise InputError(f"its \\{length}-grams: section is missing or empty", self.path)
            if not is_complete and (expected is None or found < expected):
                raise InputError(f"it is cut short after {found:,} {length}-grams; fetch it again", self.path)
            if expected is not None and found != expected:
                warn(f"{self.path}: the header promises {expected:,} {length}-grams, and there are {found:,}")
            yield grams

    def _starts_line(self, offset: int) -> bool:
        return not self.content[self.content.rfind(b"\n", 0, offset) + 1 : offset].strip()

    def _section(self, length: int, start: int, end: int) -> Grams:
        blocks = [Grams(np.zeros((0, length), np.int32), np.zeros(0), np.zeros(0))]
        while start < end:
            stop = self.content.find(b"\n", start + _BLOCK_BYTES, end) + 1 or end
            blocks.append(self._block(length, start, stop))
            start = stop
        return Grams(*map(np.concatenate, zip(*blocks, strict=True)))

    def _block(self, length: int, start: int, end: int) -> Grams:
        block = self.content[start:end]
        codes = np.frombuffer(b" " + block, np.uint8)
        blank = (codes == ord(" ")) | ((codes >= ord("\t")) & (codes <= ord("\r")))
        line_of_field = np.searchsorted(
            np.flatnonzero(codes == ord("\n")), np.flatnonzero(blank[:-1] & ~blank[1:]), "right"
        )
        firsts = np.flatnonzero(np.diff(line_of_field, prepend=-1))
        lines, widths = line_of_field[firsts], np.diff(firsts, append=len(line_of_field))
        fields = np.array(block.split(), object)
        for line in lines[(widths <= length) | (widths > length + 2)][:1]:
            reason = f"expected a log probability, {length} word{'s' * (length > 1)} and perhaps a back-off weight"
            raise InputError(reason, self.place(start, line))
        if length == 1:
            self._add_words(fields[firsts + 1])
        words = np.empty((len(firsts), length), np.int32)
        for column in range(length):
            words[:, column] = np.fromiter(map(self.ids.get, fields[firsts + 1 + column], repeat(-1)), np.int32)
        for row, column in np.argwhere(words < 0)[:1]:
            reason = f"{fields[firsts[row] + 1 + column].decode()!r} is missing from the \\1-grams: section"
            raise InputError(reason, self.place(start, lines[row]))
        log_probabilities = self._logarithms(fields[firsts], _ROUNDING, start, lines)
        weighted = widths == length + 2
        log_backoffs = np.zeros(len(firsts))
        weights = fields[firsts[weighted] + length + 1]
        log_backoffs[weighted] = self._logarithms(weights, _MAX_LOG10_BACKOFF, start, lines[weighted])
        return Grams(words, np.minimum(log_probabilities, 0), log_backoffs)

    def _add_words(self, words: np.ndarray) -> None:
        for spelling in words:
            word = spelling.decode()
            word = MARKERS.get(word.lower(), word)
            if word.encode() not in self.ids:
                self.ids[word.encode()] = len(self.vocabulary)
                self.vocabulary.append(word)
            self.ids[spelling] = self.ids[word.encode()]

    def _logarithms(self, fields: np.ndarray, ceiling: float, start: int, lines: np.ndarray) -> np.ndarray:
        try:
            values = np.fromiter(map(float, fields), float)
        except ValueError:
            values = np.fromiter(map(_number_or_nan, fields), float)
        for row in np.flatnonzero(~(values <= ceiling))[:1]:
            reason = f"expected a base-10 logarithm such as -1.25, not {fields[row].decode()[:40]!r}"
            raise InputError(reason, self.place(start, lines[row]))
        return np.maximum(values, NEVER / _LN_10) * _LN_10


def _number_or_nan(field: bytes) -> float:
    try:
        return float(field)
    except ValueError:
        return math.nan


def parse_arpa(text: str, path: Path) -> NgramModel:
    reader = _Reader(text, path)
    grams = list(reader.sections())
    model = NgramModel.from_grams(reader.vocabulary, grams)
    for length, given in enumerate(grams[: model.order], 1):
        kept = model.levels[length - 1].log_probabilities[model.find(given.words)]
        for words in given.words[kept != given.log_probabilities][:1]:
            ngram = " ".join(model.vocabulary[word] for word in words)
            raise InputError(f"{ngram!r} is listed twice with different probabilities; remove one", path)
    if model.ids[START] not in grams[0].words:
        warn(f"{path}: it has no {START} among its 1-grams; one is added")
    if model.ids[END] not in grams[0].words:
        warn(f"{path}: it has no {END} among its 1-grams; one is added, with probability {_ASSUMED_END_PROBABILITY}")
        model.levels[0].log_probabilities[model.ids[END]] = math.log(_ASSUMED_END_PROBABILITY)
    return model


def format_arpa(model: NgramModel) -> Iterator[bytes]:
    """The file's content, a block at a time."""
    yield ("\\data\\\n" + "".join(f"ngram {n}={count}\n" for n, count in enumerate(model.counts, 1))).encode()
    vocabulary = np.array(model.vocabulary, object)
    for length, grams in enumerate(model.grams(), 1):
        yield f"\n\\{length}-grams:\n".encode()
        has_backoff = length < model.order
        line = "%.6f\t" + " ".join(["%s"] * length) + "\t%.6f" * has_backoff + "\n"
        for first in range(0, len(grams.words), _BLOCK_ENTRIES):
            words, log_probabilities, log_backoffs = (column[first : first + _BLOCK_ENTRIES] for column in grams)
            columns = [log_probabilities / _LN_10, vocabulary[words], *[log_backoffs / _LN_10] * has_backoff]
            yield (line * len(words) % tuple(np.column_stack(columns).flat)).encode()
    yield b"\n\\end\\\n"
