"""Numbers on the command line that have a range."""

import argparse
import re
from collections.abc import Callable
from typing import TypeVar

_Number = TypeVar("_Number", int, float)
_SIZE = re.compile(r"(\d{1,12}(?:\.\d+)?)\s*([KMG]?)(?:I?B)?", re.IGNORECASE)


def within(low: _Number, high: _Number) -> Callable[[str], _Number]:
    """An argparse type: a number of the same kind as the limits, and between them."""

    def number(text: str) -> _Number:
        value = type(low)(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number


def byte_size(text: str) -> int:
    """An argparse type: `512K` is 512 * 1024 bytes."""
    size = _SIZE.fullmatch(text.strip())
    if not size or not float(size[1]):
        raise argparse.ArgumentTypeError(f"expected a size such as 512K or 2M, not {text!r}")
    return int(float(size[1]) * 1024 ** ["", "K", "M", "G"].index(size[2].upper()))
