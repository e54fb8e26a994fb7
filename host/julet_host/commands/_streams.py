"""Makes the standard streams safe to use, however the command was started."""

import codecs
import io
import json
import os
import sys

_ESCAPE = "julet-escape"


def _escaped(error: UnicodeError) -> tuple[str, int]:
    """JSON's escapes, so that a line of --json still means the same."""
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def prepare_streams() -> None:
    """Results may be in any language and file names in any bytes, whatever the locale can show."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # it was closed, as a service's may be
            setattr(sys, name, open(os.devnull, mode))
    if isinstance(sys.stdout, io.TextIOWrapper):
        codecs.register_error(_ESCAPE, _escaped)
        has_no_locale = codecs.lookup(sys.stdout.encoding).name == "ascii"
        sys.stdout.reconfigure(encoding="utf-8" if has_no_locale else None, errors=_ESCAPE)


def discard_output() -> None:
    """After a write has failed, keep the interpreter from trying it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
