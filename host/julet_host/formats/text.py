"""The one way that files are read: however they were compressed, encoded or ended their lines."""

import gzip
import io
import os
import unicodedata
import zlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.encoding import decode

MAX_FILE_BYTES = 1 << 30  # after decompression
MAX_LINE_CHARACTERS = 1 << 22
# Models and N-grams shrink less than tenfold, so a file that grows far more is refused before it fills the memory.
MAX_GZIP_RATIO = 100
SMALL_GZIP_BYTES = 32 << 20  # up to here any ratio is allowed

_BLOCK_BYTES = 1 << 20
_LFS_POINTER = b"version https://git-lfs"
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or an office document; unpack it, or save it as plain text",
    b"\xfd7zXZ\0": "compressed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
    b"BZh91AY&SY": "compressed with bzip2; unpack it first",
}


def _read_up_to(file: io.BufferedIOBase, limit_bytes: int) -> bytes | None:
    """All of the file, or None if it is longer than the limit."""
    content = io.BytesIO()
    while block := file.read(_BLOCK_BYTES):
        if content.tell() + len(block) > limit_bytes:
            return None
        content.write(block)
    return content.getvalue()


def _gunzip(packed: bytes, path: str | PathLike[str]) -> bytes:
    limit_bytes = min(MAX_FILE_BYTES, max(SMALL_GZIP_BYTES, MAX_GZIP_RATIO * len(packed)))
    try:
        content = _read_up_to(gzip.GzipFile(fileobj=io.BytesIO(packed)), limit_bytes)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is truncated or damaged ({error}); fetch it again", path) from error
    if content is None:
        raise InputError(f"it decompresses to more than {limit_bytes >> 20} MB, the limit for its size", path)
    return content


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The content of a file, decompressed if it is gzipped."""
    try:
        with open(path, "rb") as file:
            is_too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES  # a pipe has no size until it is read
            content = None if is_too_large else _read_up_to(file, MAX_FILE_BYTES)
    except IsADirectoryError as error:
        raise InputError("it is a folder, where a file is expected", path) from error
    except UnicodeEncodeError as error:
        raise InputError("this locale cannot spell the file's name; set LC_ALL=C.UTF-8", path) from error
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror})", path) from error
    if content is None:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB", path)
    if content.startswith(b"\x1f\x8b"):
        content = _gunzip(content, path)
    if content.startswith(_LFS_POINTER):
        raise InputError("it is a Git LFS pointer, not the file itself; run `git lfs pull` in its repository", path)
    for magic, what in _OTHER_ARCHIVES.items():
        if content.startswith(magic):
            raise InputError(f"it is {what}", path)
    return content


def _check_line_lengths(text: str, path: str | PathLike[str]) -> None:
    start = 0
    while len(text) - start > MAX_LINE_CHARACTERS:
        end = text.rfind("\n", start, start + MAX_LINE_CHARACTERS + 1)
        if end < 0:
            place = Place(path, text.count("\n", 0, start) + 1)
            raise InputError(f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters", place)
        start = end + 1


def to_text(content: bytes, path: str | PathLike[str], encoding: str | None = None) -> str:
    """What `read_text` gives, for content that `read_bytes` has already read."""
    text = decode(content, path, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # DOS's end-of-file mark
    _check_line_lengths(text, path)
    if text.isascii():
        return text
    # Joining files leaves byte-order marks in the middle, and web pages leave invisible spaces.
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " "))


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    """The text of a file, composed (NFC) and with `\\n` line ends. `encoding` is for files that are not Unicode."""
    return to_text(read_bytes(path), path, encoding)


def numbered_lines(text: str, path: str | PathLike[str]) -> Iterator[tuple[Place, str]]:
    """The lines that are not blank, without the white space around them."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield Place(path, number), line


def read_lines(path: str | PathLike[str], encoding: str | None = None) -> Iterator[tuple[Place, str]]:
    return numbered_lines(read_text(path, encoding), path)


def legacy_encoding(path: str | PathLike[str], encoding: str | None = None) -> str | None:
    """The code page that a file is in, for writing others like it; None if it is Unicode."""
    content = read_bytes(path)
    text = decode(content, path, encoding)
    candidates = [encoding] * bool(encoding) + ["cp932", "euc-jp", "cp1252"]
    return next((name for name in candidates if name and text.encode(name, "replace") == content), None)


def any_case(path: Path) -> Path:
    """For a file that goes with another: its suffix may be in capitals, as some Windows programs save it."""
    capitals = path.with_suffix(path.suffix.upper())
    return capitals if os.path.isfile(capitals) and not os.path.isfile(path) else path
