"""Numbers on the command line that have a range."""

import argparse
from collections.abc import Callable
from typing import TypeVar

_Number = TypeVar("_Number", int, float)


def within(low: _Number, high: _Number) -> Callable[[str], _Number]:
    """An argparse type: a number of the same kind as the limits, and between them."""

    def number(text: str) -> _Number:
        value = type(low)(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number
