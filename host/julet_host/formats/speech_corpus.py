"""Finds the transcribed recordings of a corpus, and who speaks each: LibriSpeech, Common Voice, Kaldi or `eval`'s."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from julet_host.errors import InputError, Place
from julet_host.formats.audio import AUDIO_SUFFIXES
from julet_host.formats.text import numbered_lines, read_text
from julet_host.formats.transcripts import Transcript, read_transcripts

_COMMON_VOICE_COLUMNS = ("client_id", "path", "sentence")


class Utterance(NamedTuple):
    transcript: Transcript
    speaker: str


def _under(folder: Path, pattern: str) -> list[Path]:
    """Without the hidden twins that macOS leaves beside files in an archive."""
    return sorted(path for path in folder.rglob(pattern) if not path.name.startswith("."))


def audio_files(path: Path) -> list[Path]:
    """A file itself, or the audio anywhere under a folder."""
    if path.is_file():
        return [path]
    found = [file for file in _under(path, "*") if file.suffix.lower() in AUDIO_SUFFIXES]
    if not found:
        raise InputError("expected a folder that holds audio files", path)
    return found


def _keyed_lines(path: Path, encoding: str | None) -> Iterator[tuple[Place, str, str]]:
    for place, line in numbered_lines(read_text(path, encoding), path):
        key, *rest = line.split(maxsplit=1)
        yield place, key, "".join(rest)


def _librispeech(path: Path, encoding: str | None) -> Iterator[Utterance]:
    for place, name, text in _keyed_lines(path, encoding):
        yield Utterance(Transcript(Path(name), place, text), name.partition("-")[0])


def _kaldi(path: Path, encoding: str | None) -> Iterator[Utterance]:
    speakers = {name: speaker for _, name, speaker in _keyed_lines(path, encoding)}
    listing = path.with_name("wav.scp")
    files = {name: file for _, name, file in _keyed_lines(listing, encoding)} if listing.exists() else {}
    for place, name, text in _keyed_lines(path.with_name("text"), encoding):
        yield Utterance(Transcript(Path(files.get(name, name)), place, text), speakers.get(name, name))


def _unquoted(cell: str) -> str:
    """A spreadsheet may have put quotation marks around every cell."""
    return cell.strip().strip('"')


def _common_voice(path: Path, encoding: str | None) -> Iterator[Utterance]:
    # Its sentences hold quotation marks that are not escaped.
    rows = csv.reader(read_text(path, encoding).split("\n"), delimiter="\t", quoting=csv.QUOTE_NONE)
    headings = [_unquoted(heading).lower() for heading in next(rows)]
    if not set(_COMMON_VOICE_COLUMNS) <= set(headings):
        raise InputError(f"expected the headings {', '.join(_COMMON_VOICE_COLUMNS)} between tabs", Place(path, 1))
    columns = [headings.index(name) for name in _COMMON_VOICE_COLUMNS]
    for line, row in enumerate(rows, 2):
        if not "".join(row).strip():
            continue
        if len(row) <= max(columns):
            raise InputError("the row has too few cells; mend it or take it out", Place(path, line))
        speaker, name, text = (_unquoted(row[column]) for column in columns)
        yield Utterance(Transcript(Path(name), Place(path, line), text), speaker)


_LAYOUTS = {"*.trans.txt": _librispeech, "validated.tsv": _common_voice, "utt2spk": _kaldi}


def read_speech_corpus(folder: Path, encoding: str | None = None) -> list[Utterance]:
    """Rows without a recording are passed over, since a part of a corpus often comes with the whole one's text.

    Where the layout names no speakers, each folder of recordings is one.
    """
    recordings = {path.stem: path for path in audio_files(folder)}
    listed = [
        utterance
        for pattern, read in _LAYOUTS.items()
        for path in _under(folder, pattern)
        for utterance in read(path, encoding)
    ]
    if listed:
        found = [
            Utterance(replace(transcript, recording=recordings[transcript.recording.stem]), speaker)
            for transcript, speaker in listed
            if transcript.recording.stem in recordings
        ]
    else:
        transcripts = [each for each in read_transcripts(folder, None, encoding) if each.recording.is_file()]
        found = [Utterance(each, each.recording.resolve().parent.name) for each in transcripts]
    spoken = [utterance for utterance in found if utterance.transcript.words]
    if not spoken:
        raise InputError("none of its recordings has a transcript; training needs the words of each", folder)
    return spoken
