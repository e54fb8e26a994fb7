"""The text file of `julet mksincos`: `sincos SIZE BITS`, then the sines of a quarter turn."""

from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.text import read_text
from julet_host.model.sincos import SinCos

SIZES = [1 << power for power in range(4, 17)]
BITS = range(4, 16)


def format_sincos(table: SinCos) -> str:
    return f"sincos {table.size} {table.bits}\n" + "".join(f"{value}\n" for value in table.quarter)


def read_sincos(path: Path) -> SinCos:
    words = read_text(path).split()
    if words[:1] == ["sincos"] and len(words) > 3 and all(word.isdecimal() and len(word) < 6 for word in words[1:]):
        size, bits, *quarter = map(int, words[1:])
        if size in SIZES and bits in BITS and len(quarter) == size // 4 + 1:
            # The FFT's bound on its values holds only for factors that lie on the unit circle.
            if np.abs(quarter - SinCos.make(size, bits).quarter).max() <= 1:
                return SinCos(np.array(quarter), bits)
    raise InputError("it is not a whole sine table; make one with `julet mksincos`", path)
