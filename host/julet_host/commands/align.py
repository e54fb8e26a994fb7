"""Find where each word, phone or HMM state of a transcript lies in a recording.

  julet align clip.wav "turn left at the lights"
  julet align clip.wav --transcript clip.txt --level phone --textgrid clip.TextGrid

Each line gives the start and end in seconds, the first and last frame, the log likelihood of an average frame, and the
label.
"""

import argparse
import json
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from julet_host.build.front_end_options import FrontEndOptions, front_end_settings
from julet_host.commands import _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.errors import InputError, Place
from julet_host.formats.atomic import write_file
from julet_host.formats.textgrid import format_textgrid
from julet_host.formats.transcripts import Transcript, read_transcript_text
from julet_host.model.acoustic import Silences
from julet_host.train.alignment.recordings import FeatureSource
from julet_host.train.alignment.viterbi import Alignment, Segment, align

_LEVELS = ("word", "phone", "state")
_PAUSE = "<sil>"

# Boundaries are those of the audio as it is, and every word of a transcript is wanted, however quiet.
_AS_RECORDED = FrontEndSettings(denoise=False, prior_ms=0, background_db=0)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("audio", type=Path, metavar="AUDIO", help="a sound file, or HTK features")
    add("words", nargs="*", metavar="WORD", help="what is said in it")
    add("--transcript", type=Path, metavar="FILE", help="a file with the words (default: the audio's name with .txt)")
    add("--level", choices=_LEVELS, default="word", help="what to print (default: word)")
    for level in _LEVELS:
        add(f"-{level[0]}align", dest="level", action="store_const", const=level, help=f"Julius's --level {level}")
    add("--json", action="store_true", help="print all three levels as one line of JSON")
    add("--textgrid", type=Path, action=Writes, metavar="FILE", help="also write all three levels for Praat")
    add("--no-pauses", dest="pauses", action="store_false", help="allow no silence between the words")
    _model_options.add_arguments(parser)
    add_flags(parser, FrontEndOptions)


def _transcript(args: argparse.Namespace) -> Transcript:
    if args.words and args.transcript:
        raise InputError("give the words or --transcript, not both")
    if len(args.words) == 1 and args.words[0].endswith((".txt", ".lab")):
        return read_transcript_text(Path(args.words[0]), args.encoding)
    if args.words:
        return Transcript(args.audio, Place("the command line"), unicodedata.normalize("NFC", " ".join(args.words)))
    beside = args.audio.parent / f"{args.audio.stem}.txt"
    if not args.transcript and not beside.exists():
        raise InputError(
            "give the words that are said after the file's name, or in a file with --transcript", args.audio
        )
    return read_transcript_text(args.transcript or beside, args.encoding)


def _label(level: str, segment: Segment, words: list[str]) -> str:
    if level == "word":
        return _PAUSE if segment.word is None else words[segment.word]
    return segment.phone if level == "phone" else f"{segment.phone} #{segment.state}"


def _frame_starts(alignment: Alignment, frames: np.ndarray, frame_count: int, silences: Silences) -> list[int]:
    """Where each aligned frame starts in the recording, and where the last ends.

    The front end passes over long silence; that time goes to the silence beside it.
    """
    starts = [*frames.tolist(), int(frames[-1]) + 1]
    for phone in alignment.phones:
        if phone.phone in silences.phones:
            starts[phone.start] = int(frames[phone.start - 1]) + 1 if phone.start else 0
            if phone.end == len(frames):
                starts[-1] = max(starts[-1], frame_count)
    return starts


def _tiers(
    alignment: Alignment, words: list[str], starts: list[int], frame_s: float
) -> dict[str, list[dict[str, Any]]]:
    return {
        level: [
            {
                level: _label(level, segment, words),
                "start": round(starts[segment.start] * frame_s, 6),
                "end": round(starts[segment.end] * frame_s, 6),
                "first_frame": starts[segment.start],
                "last_frame": starts[segment.end] - 1,
                "score": round(segment.score / (segment.end - segment.start), 3),
            }
            for segment in segments
        ]
        for level, segments in zip(_LEVELS, (alignment.words, alignment.phones, alignment.states), strict=True)
    }


def run(args: argparse.Namespace) -> int:
    transcript = _transcript(args)
    model = _model_options.model_from(args)
    lexicon = _model_options.lexicon_from(args, dict.fromkeys(transcript.words, transcript.place), model)
    recording = FeatureSource(model, front_end_settings(options_from(FrontEndOptions, args), _AS_RECORDED)).read(
        args.audio
    )
    try:
        alignment = align(model, recording.features.vectors, [lexicon[word] for word in transcript.words], args.pauses)
    except InputError as error:
        raise InputError(str(error), args.audio) from error
    frame_s = model.features.shift_samples / model.features.sample_rate
    starts = _frame_starts(alignment, recording.features.frames, recording.frame_count, model.silences)
    tiers = _tiers(alignment, transcript.words, starts, frame_s)
    if args.textgrid:
        intervals = {
            f"{level}s": [(row["start"], row["end"], row[level]) for row in rows if row[level] != _PAUSE]
            for level, rows in tiers.items()
        }
        write_file(args.textgrid, format_textgrid(intervals, max(recording.duration_s, tiers["word"][-1]["end"])))
    if args.json:
        levels = {f"{level}s": rows for level, rows in tiers.items()}
        print(json.dumps({"file": str(args.audio), **levels}, ensure_ascii=False))
    else:
        for row in tiers[args.level]:
            times = "{start:7.2f} {end:7.2f}  [{first_frame:5} {last_frame:5}] {score:9.2f}".format(**row)
            print(f"{times}  {row[args.level]}")
    return 0
