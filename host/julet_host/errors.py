"""How bad input reaches the user: one message that names the place and the cure."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from os import PathLike


@dataclass(frozen=True)
class Place:
    """A file, and a line in it where that is known."""

    path: str | PathLike[str]
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.line}" if self.line else str(self.path)


class InputError(Exception):
    """Something that the user can mend. The command line prints it without a traceback."""

    def __init__(self, reason: str, place: Place | str | PathLike[str] | None = None) -> None:
        super().__init__(f"{place}: {reason}" if place else reason)


def print_warning(message: str) -> None:
    print(f"julet: warning: {message}", file=sys.stderr)


_warning_receiver: ContextVar[Callable[[str], None]] = ContextVar("warning_receiver", default=print_warning)


def warn(message: str) -> None:
    _warning_receiver.get()(message)


@contextmanager
def warnings_to(receiver: Callable[[str], None]) -> Iterator[None]:
    """Meanwhile, this thread's warnings go to `receiver` and not to standard error."""
    token = _warning_receiver.set(receiver)
    try:
        yield
    finally:
        _warning_receiver.reset(token)


def report(error: Exception) -> None:
    """Print an error that the user can mend."""
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        message = str(error)
    print(f"julet: error: {message}", file=sys.stderr)
