"""Finds the encoding of a text file, or says why it cannot."""

import codecs
import re
from os import PathLike
from typing import NoReturn

from julet_host.errors import InputError, Place, warn

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Files that people call Shift-JIS or Latin-1 are mostly Windows' supersets of them.
_SUPERSETS = {"shift_jis": "cp932", "iso8859-1": "cp1252"}
_BINARY_KINDS = {
    b"RIFF": "an audio file (WAV)",
    b"fLaC": "an audio file (FLAC)",
    b"OggS": "an audio file (Ogg)",
    b"FORM": "an audio file (AIFF)",
    b"ID3": "an audio file (MP3)",
    b"JULT": "a julet image",
    b"JULETHMM": "a julet acoustic model",
    b"JBINHMM": "a Julius binary acoustic model",
    b"julius_bingram": "a Julius binary N-gram",
    b"Trie Language Model": "a Sphinx binary N-gram",
}
_SAMPLE_BYTES = 1 << 16
_MIN_EVERYDAY_SHARE = 0.7
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_KANA = re.compile("[ぁ-ヶ]")
_NON_ASCII_RUN = re.compile(r"[^\x00-\x7f]+")
# Accented letters in a word, with no capital after a small letter, or the punctuation of word processors.
_WESTERN = re.compile(r"(?:(?<![a-zß-öø-ÿ])[À-ÖØ-ÞŒ](?![©®°«»£¡¿\xa0§´])|[ß-öø-ÿœ‘’“”„–—…€°£«»¿¡©®™§´ªº\xa0]){1,3}")


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _place_of_bad_byte(content: bytes, encoding: str, path: str | PathLike[str]) -> Place:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        return Place(path, content[: error.start].decode(encoding, "replace").count("\n") + 1)
    except UnicodeError:
        pass
    return Place(path)


def _decode_as(content: bytes, encoding: str, path: str | PathLike[str], cure: str) -> str:
    text = _attempt(content, encoding)
    if text is None:
        raise InputError(f"this is not valid {encoding}; {cure}", _place_of_bad_byte(content, encoding, path))
    return text


def _codec_name(encoding: str) -> str:
    try:
        "".encode(encoding)  # also refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError) as error:
        raise InputError(f"--encoding {encoding} is unknown; try shift-jis, euc-jp, latin-1 or utf-8") from error
    return codecs.lookup(encoding).name


def _unmarked_utf16(content: bytes) -> str | None:
    """Spaces, line ends and Latin letters put their zero bytes all on one side."""
    even, odd = content[:_SAMPLE_BYTES:2].count(0), content[1:_SAMPLE_BYTES:2].count(0)
    if max(even, odd) < 4 * min(even, odd) or 20 * max(even, odd) < min(len(content), _SAMPLE_BYTES):
        return None
    text = _attempt(content, "utf-16-le" if odd > even else "utf-16-be")
    return text if text and not _CONTROL.search(text[:_SAMPLE_BYTES].encode()) else None


def _refuse_binary(content: bytes, path: str | PathLike[str]) -> NoReturn:
    kind = next((kind for magic, kind in _BINARY_KINDS.items() if content.startswith(magic)), "a binary file")
    if (
        kind == "a binary file"
        and (zero := content.find(b"\0")) > 0
        and len(_CONTROL.findall(content[:_SAMPLE_BYTES])) < 3
    ):
        place = Place(path, content.count(b"\n", 0, zero) + 1)
        raise InputError("there is a zero byte in this line of text; take it out", place)
    raise InputError(f"it is {kind}, where text is expected", path)


def _foreign_runs(text: str) -> list[re.Match[str]]:
    first = _NON_ASCII_RUN.search(text)
    return list(_NON_ASCII_RUN.finditer(text, first.start(), first.start() + _SAMPLE_BYTES)) if first else []


def _looks_japanese(text: str) -> bool:
    """Other encodings misread as Japanese give rare kanji, half-width kana, or one kanji inside a Latin word."""
    everyday = total = 0
    for run in _foreign_runs(text):
        total += len(run[0])
        neighbours = text[run.start() - 1 : run.start()] + text[run.end() : run.end() + 1]
        if len(run[0]) > 1 or not any(map(str.isalpha, neighbours)):
            # Symbols, kana and the first level of kanji, as Shift-JIS numbers them.
            codes = (letter.encode("cp932", "replace") for letter in run[0])
            everyday += sum(b"\x81" <= code < b"\x83\x97" or b"\x88" <= code < b"\x98\x73" for code in codes)
    return everyday >= _MIN_EVERYDAY_SHARE * total


def _looks_western(text: str) -> bool:
    return all(_WESTERN.fullmatch(text, run.start(), run.end()) for run in _foreign_runs(text))


def _guess(content: bytes, path: str | PathLike[str]) -> str:
    tests = {"cp932": _looks_japanese, "euc-jp": _looks_japanese, "cp1252": _looks_western}
    readings = {
        name: text for name, looks_right in tests.items() if (text := _attempt(content, name)) and looks_right(text)
    }
    if len(readings) > 1:
        # Two kana or kanji in a row are no accident, but they can look like a pair of accented letters.
        readings = {name: text for name, text in readings.items() if _KANA.search(text)} or readings
    place = _place_of_bad_byte(content, "utf-8", path)
    if len(readings) != 1:
        raise InputError(
            "this is not UTF-8, and the file's encoding is ambiguous; save it as UTF-8, or name its encoding with "
            "--encoding (such as shift-jis, euc-jp or latin-1)",
            place,
        )
    ((name, text),) = readings.items()
    if name == "cp1252":
        # Central European code pages use the same bytes for other letters.
        warn(f"{place}: not UTF-8, so read as Latin-1; if it is another code page, name it with --encoding")
    if name == "euc-jp" and not _KANA.search(text):
        warn(f"{place}: not UTF-8, so read as EUC-JP; if it is Chinese or Korean, name its encoding with --encoding")
    return text


def decode(content: bytes, path: str | PathLike[str], encoding: str | None = None) -> str:
    """Unicode is recognised whatever `encoding` says, since one flag serves all the files of a command."""
    codec = _codec_name(encoding) if encoding else ""
    for mark, marked in _MARKS.items():
        if content.startswith(mark):
            return _decode_as(content, marked, path, "save the file again as UTF-8")
    if b"\0" in content or len(_CONTROL.findall(content[:1024])) > 8:
        text = _attempt(content, codec) if codec.startswith(("utf-16", "utf-32")) else _unmarked_utf16(content)
        if text is None:
            _refuse_binary(content, path)
        return text
    if b"\x1b$B" in content[:_SAMPLE_BYTES] and (text := _attempt(content, "iso2022_jp")):
        return text
    if (text := _attempt(content, "utf-8")) is not None:
        return text
    if not codec:
        return _guess(content, path)
    return _attempt(content, _SUPERSETS.get(codec, codec)) or _decode_as(content, codec, path, "check --encoding")
