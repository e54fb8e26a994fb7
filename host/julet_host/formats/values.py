"""Checks an option's value, given as text or as it is. Each check returns the value, or raises ValueError."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

_Number = TypeVar("_Number", int, float)
_SIZE = re.compile(r"(\d{1,12}(?:\.\d+)?)\s*([KMG]?)(?:I?B)?", re.IGNORECASE)


def number(kind: type[_Number]) -> Callable[[Any], _Number]:
    def check(value: Any) -> _Number:
        try:
            return kind(str(value))
        except ValueError:
            raise ValueError(f"expected a {'whole ' * (kind is int)}number, not {value!r}") from None

    return check


def within(low: _Number, high: _Number) -> Callable[[Any], _Number]:
    """A number of the same kind as `low`, and between the limits."""

    def check(value: Any) -> _Number:
        checked = number(type(low))(value)
        if not low <= checked <= high:
            raise ValueError(f"{value} is not between {low} and {high}")
        return checked

    return check


def byte_size(value: Any) -> int:
    """`512K` is 512 * 1024 bytes."""
    size = _SIZE.fullmatch(str(value).strip())
    if not size or not float(size[1]):
        raise ValueError(f"expected a size such as 512K or 2M, not {value!r}")
    return int(float(size[1]) * 1024 ** ["", "K", "M", "G"].index(size[2].upper()))


def names(value: Any) -> tuple[str, ...]:
    """As text, they are parted by commas."""
    return tuple(value.split(",") if isinstance(value, str) else value)
