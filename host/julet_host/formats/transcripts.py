"""What is said in each recording of a folder, in the forms that corpora and spreadsheets use."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

from julet_host.errors import InputError, Place, warn
from julet_host.formats.audio import AUDIO_SUFFIXES
from julet_host.formats.table import pick_columns, table_rows
from julet_host.formats.text import numbered_lines, read_text

_LABEL_FILES = (
    "labels.jsonl",
    "labels.*",
    "transcript*",
    "*.transcription",
    "*.trans.txt",
    "text",
    "prompts*",
    "*.mlf",
)
_RECORDING_SUFFIXES = (*AUDIO_SUFFIXES, ".mfc", ".htk")
_SIDECAR_SUFFIXES = (".txt", ".lab")
_FILE_HEADINGS = ("file", "filename", "file_name", "path", "audio", "wav", "id")
_TEXT_HEADINGS = ("text", "transcript", "transcription", "sentence", "words", "label")
_SPHINX_LINE = re.compile(r"(.*)\(([^()\s]+)\)")
_CLOSING_QUOTE = re.compile(r"(?<=[.,;!?])'(?!\w)")  # any other may be an apostrophe
_PUNCTUATION = '.,;:!?"“”„()…。、，！？「」『』'
_SENTENCE_MARKS = {"<s>", "</s>", "<sil>"}


@dataclass(frozen=True)
class Transcript:
    recording: Path
    place: Place
    text: str | None = None
    slots: dict[str, str] | None = None
    in_grammar: bool = True  # if not, the right result is a rejection
    words: list[str] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "words", split_words(self.text or ""))


def split_words(text: str) -> list[str]:
    """The words that are spoken: without the punctuation around them, and without <s> and </s>."""
    words = (word.strip(_PUNCTUATION) for word in _CLOSING_QUOTE.sub("", text.replace("’", "'")).split())
    return [word for word in words if word.strip("-–—") and word.lower() not in _SENTENCE_MARKS]


def _json_rows(text: str, path: Path) -> Iterator[Transcript]:
    """Lines as `julet recognize --json` prints them."""
    for place, line in numbered_lines(text, path):
        if line.startswith(("#", "//")):
            continue
        try:
            row = json.loads(line)
            said, slots = row.get("text"), row.get("slots")
            slots = None if slots is None else {name: str(value) for name, value in slots.items()}
            if not isinstance(said, str) and (said is not None or slots is None):
                raise ValueError("no text or slots")
            if not row.get("rejected"):
                yield Transcript(Path(row["file"]), place, said, slots, bool(row.get("in_grammar", True)))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                'expected a JSON object on each line, with "file", and "text" or "slots"', place
            ) from error


def _master_label_rows(text: str, path: Path) -> Iterator[Transcript]:
    """HTK's MLF: a quoted name, a word on each line with or without its times, and a full stop."""
    opening: tuple[Place, str] | None = None
    words: list[str] = []
    for place, line in list(numbered_lines(text, path))[1:]:
        if opening is None:
            opening, words = (place, line.strip('"')), []
        elif line == ".":
            yield Transcript(Path(opening[1]), opening[0], " ".join(words))
            opening = None
        else:
            words.append(_label_word(line))
    if opening:
        raise InputError("this entry has no closing line with a full stop", opening[0])


def _label_word(line: str) -> str:
    fields = line.split()
    return fields[2] if len(fields) > 2 and fields[0].isdecimal() and fields[1].isdecimal() else line


def _table_rows(text: str, path: Path) -> Iterator[Transcript]:
    """A recording and its text in the first two columns, or in those whose headings say so."""
    rows = list(table_rows(text, path))
    headed = pick_columns(rows, _FILE_HEADINGS, _TEXT_HEADINGS)
    for place, cells in rows if headed is None else headed:
        if len(cells) < 2:
            raise InputError("expected the name of a recording and its text, in two columns", place)
        yield Transcript(Path(cells[0]), place, cells[1])


def _plain_rows(text: str, path: Path) -> Iterator[Transcript]:
    """`name words...` as in Kaldi and LibriSpeech, or Sphinx's `words... (name)`."""
    lines = [(place, line) for place, line in numbered_lines(text, path) if not line.startswith("#")]
    matches = [_SPHINX_LINE.fullmatch(line) for _, line in lines]
    is_sphinx = all(matches)
    for (place, line), match in zip(lines, matches, strict=True):
        name, *words = (match[2], match[1]) if match and is_sphinx else line.split()
        yield Transcript(Path(name), place, " ".join(words))


def _rows(path: Path, encoding: str | None) -> Iterator[Transcript]:
    text = read_text(path, encoding)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".jsonl"):
        return _json_rows(text, path)
    if text.lstrip().startswith("#!MLF!#"):
        return _master_label_rows(text, path)
    return (_table_rows if path.suffix.lower() in (".csv", ".tsv") else _plain_rows)(text, path)


def read_transcript_text(path: Path, encoding: str | None = None) -> Transcript:
    """A file with the words of one recording, as prose or as an HTK label file."""
    lines = [line for _, line in numbered_lines(read_text(path, encoding), path)]
    return Transcript(path, Place(path), " ".join(map(_label_word, lines)))


def _sidecar_rows(recordings: list[Path], encoding: str | None) -> Iterator[Transcript]:
    for recording in recordings:
        sidecars = [path for suffix in _SIDECAR_SUFFIXES if (path := recording.with_suffix(suffix)).is_file()]
        if sidecars:
            yield replace(read_transcript_text(sidecars[0], encoding), recording=recording)


def _key(name: Path) -> str:
    """Recordings are matched by name, without folder, suffix or case, and composed as the labels are."""
    base = PureWindowsPath(unicodedata.normalize("NFC", str(name)))  # takes either kind of slash
    return (base.stem if base.suffix.lower() in (*_RECORDING_SUFFIXES, *_SIDECAR_SUFFIXES) else base.name).casefold()


def _with_recordings(rows: list[Transcript], recordings: list[Path], folder: Path) -> list[Transcript]:
    by_key: dict[str, list[Path]] = {}
    for recording in recordings:
        by_key.setdefault(_key(recording), []).append(recording)
    found = []
    for row in rows:
        namesakes = by_key.get(_key(row.recording), [])
        if len({path.parent for path in namesakes}) > 1:
            namesakes = [path for path in namesakes if path.parent == (folder / row.recording).parent]
            if not namesakes:
                raise InputError(f"several recordings are named {row.recording}; give its path in {folder}", row.place)
        exact = [path for path in namesakes if path.name == row.recording.name]
        found.append(replace(row, recording=(exact or namesakes or [folder / row.recording])[0]))
    return found


def read_transcripts(folder: Path, labels: Path | None = None, encoding: str | None = None) -> list[Transcript]:
    """The labelled recordings under `folder`. Without `labels` it has a file of labels, or one for each recording."""
    if not folder.is_dir():
        raise InputError("expected a folder of recordings", folder)
    recordings = sorted(path for path in folder.rglob("*") if path.suffix.lower() in _RECORDING_SUFFIXES)
    recordings.sort(key=lambda path: path.suffix.lower() not in AUDIO_SUFFIXES)  # audio before features of that name
    candidates = (path for pattern in _LABEL_FILES for path in sorted(folder.glob(pattern)) if path.is_file())
    labels = labels or next((path for path in candidates if path not in recordings), None)
    rows = list(_rows(labels, encoding) if labels else _sidecar_rows(recordings, encoding))
    if not rows:
        cure = "add labels.jsonl or a .txt file beside each recording, or name a file with --labels"
        raise InputError(f"it has no labels; {cure}", labels or folder)
    rows = _with_recordings(rows, recordings, folder)
    known = set(recordings)
    if not any(row.recording in known for row in rows):
        raise InputError(f"{folder} has no recording of these labels, such as {rows[0].recording.name}", rows[0].place)
    if len({row.recording for row in rows}) < len(rows):
        warn(f"{labels} labels some recordings more than once")
    return rows
