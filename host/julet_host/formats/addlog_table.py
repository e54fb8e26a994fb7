"""The text file of `julet mkaddlog`: `addlog SIZE BITS`, then the entries in the decoder's unit of cost."""

from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.text import read_text

MAX_ENTRIES = 1 << 16  # no two costs differ by more


def format_addlog(table: np.ndarray, bits: int) -> str:
    return f"addlog {len(table)} {bits}\n" + "".join(f"{value}\n" for value in table)


def read_addlog(path: Path) -> np.ndarray:
    words = read_text(path).split()
    if words[:1] == ["addlog"] and len(words) > 3 and all(word.isdecimal() and len(word) < 6 for word in words[1:]):
        size, _, *entries = map(int, words[1:])
        if len(entries) == size <= MAX_ENTRIES and max(entries) <= 0xFF and entries == sorted(entries, reverse=True):
            return np.array(entries, np.uint8)
    raise InputError("it is not a whole log-add table; make one with `julet mkaddlog`", path)
