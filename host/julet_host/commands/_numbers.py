"""Numbers on the command line that have a range."""

import argparse
from collections.abc import Callable
from typing import TypeVar

from julet_host.formats import values

_Number = TypeVar("_Number", int, float)
_Value = TypeVar("_Value")


def argument_type(check: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """Makes argparse show the reason of a ValueError, which it would otherwise hide."""

    def convert(text: str) -> _Value:
        try:
            return check(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def within(low: _Number, high: _Number) -> Callable[[str], _Number]:
    return argument_type(values.within(low, high))


byte_size = argument_type(values.byte_size)
