"""Writing files so that a crash, Ctrl-C or a full disk never leaves half of one."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from julet_host.errors import InputError


def _unwritable(path: str | Path, reason: str | None) -> InputError:
    return InputError(
        f"cannot write it ({reason}); choose another place or make room; any earlier file is unchanged", path
    )


def check_writable(path: Path) -> None:
    """Refuse what is sure to fail."""
    if path.is_dir():
        raise InputError("it is a folder; name a file in it to write", path)
    if not path.parent.is_dir():
        raise InputError(f"cannot write it, since there is no folder {path.parent}; make that first", path)
    if not path.exists() and not os.access(path.parent, os.W_OK):
        raise _unwritable(path, "its folder is read-only")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make this folder ({reason}); choose another place", path) from error


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once all of it is on disk."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # Renaming over a device or a pipe would replace it instead of writing to it.
            with open(path, "wb") as file:
                yield file
            return
        try:
            with open(partial, "wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error.strerror) from error


def write_file(path: str | Path, content: bytes | str) -> None:
    with replacing(path) as file:
        # The text may quote a file name that is not UTF-8.
        file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)


def write_or_print(path: Path | None, text: str) -> None:
    if path:
        write_file(path, text)
    else:
        sys.stdout.write(text)
