"""Measure an image's accuracy over a folder of labelled recordings, on all cores.

  julet eval app.jlt recordings/
  julet eval app.jlt noisy/ --labels recordings/labels.jsonl --errors
  julet eval app.jlt recordings/ --talk radio-shows/ --plot trade.png

Labels are JSON lines with "file", and "text" or "slots"; a CSV or TSV table; `name words...` lines; an HTK MLF; or a
.txt file beside each recording. "in_grammar": false marks a recording that should be rejected.
"""

import argparse
import json
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from julet_host.commands._destinations import Writes
from julet_host.commands._figures import new_figure, save_figure
from julet_host.commands._numbers import within
from julet_host.errors import InputError, report
from julet_host.formats.atomic import write_file
from julet_host.formats.speech_corpus import audio_files
from julet_host.formats.transcripts import Transcript, read_transcripts
from julet_host.runtime.accuracy import Tally, at_sensitivity
from julet_host.runtime.file_recognizer import FileRecognizer

_MAX_JOBS = 1024
_SUMMARY_LINES = {
    "files": "files:             {files} ({rejected} rejected, {unreadable} unreadable)",
    "inside": "commands:          {right}% right, {wrong}% wrong but accepted, {refused}% refused, of {inside}",
    "words": "word accuracy:     {word_accuracy}% of {words} ({substitutions} substitutions, {deletions} deletions, "
    "{insertions} insertions; WER {wer}%)",
    "sentence_accuracy": "sentence accuracy: {sentence_accuracy}%",
    "slots": "slot accuracy:     {accuracy}% of files have every slot right; {slot_accuracy}% of {slots} slots",
    "outside": "false accepts:     {false_accepts}% of {outside} recordings outside the grammar",
    "talk_minutes": "in talk:           {accepts_an_hour} false accepts an hour ({talk_accepts} in {talk_minutes} min)",
    "wakes_an_hour": "false wakes:       {wakes_an_hour} an hour",
}
_PLOTTED_SENSITIVITIES = [step / 50 for step in range(1, 50)]
_PLOTTED_PERCENTAGES = {
    "right": "right",
    "wrong": "wrong but accepted",
    "refused": "refused",
    "false_accepts": "accepted, of those outside the grammar",
}

_Result = dict[str, Any]


class _Heard(NamedTuple):
    seconds: float
    results: list[_Result]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="APP.jlt", help="from julet build")
    add("folder", type=Path, nargs="?", metavar="FOLDER", help="the recordings")
    add("--talk", type=Path, action="append", default=[], metavar="PATH", help="audio that holds no command")
    add("--sensitivity", type=within(0.0, 1.0), metavar="0..1", help="a higher one accepts more")
    add("--plot", type=Path, action=Writes, metavar="FILE", help="draw the figures against sensitivity")
    add("--labels", type=Path, metavar="FILE", help="default: found in the folder")
    add("--encoding", metavar="NAME", help="of the labels, where it cannot be detected")
    add("--backend", choices=["compiled", "python", "float32"], help="how the decoder runs")
    add("--no-reject", dest="reject", action="store_false", help="take the best sentence, however poor the match")
    add("--jobs", "-j", type=within(1, _MAX_JOBS), metavar="N", help="processes (default: one for each core)")
    add("--errors", action="store_true", help="also list each wrong result, on standard error")
    add(
        "--results",
        type=Path,
        action=Writes,
        metavar="FILE",
        help="also write every result, as `recognize --json` does",
    )
    add("--json", action="store_true", help="print the figures as one line of JSON")


@cache
def _recognizer(
    image: Path, backend: str | None, sensitivity: float | None, reject: bool, split: bool
) -> FileRecognizer:
    return FileRecognizer(image, backend, sensitivity, split=split, reject=reject)


def _hear(choices: tuple, path: Path) -> _Heard | InputError:
    recognizer = _recognizer(*choices)
    try:
        results = [result.to_dict() for result in recognizer.results(path)]
    except InputError as error:
        return error
    return _Heard(recognizer.seconds, results)


def _hear_all(args: argparse.Namespace, paths: list[Path], split: bool) -> Iterator[_Heard | InputError]:
    choices = args.image, args.backend, args.sensitivity, args.reject, split
    _recognizer.cache_clear()
    _recognizer(*choices)  # a bad image fails here
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs = min(args.jobs or cores, len(paths))
    if jobs == 1:
        yield from map(partial(_hear, choices), paths)
        return
    # Ctrl-C reaches the workers too, but is the parent's to report.
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield from pool.map(partial(_hear, choices), paths)
    finally:
        pool.shutdown(cancel_futures=True)


def _heard_or_reported(args: argparse.Namespace, paths: list[Path], split: bool) -> Iterator[_Heard | None]:
    for heard in tqdm(_hear_all(args, paths, split), total=len(paths), unit="file", disable=None) if paths else ():
        if isinstance(heard, InputError):
            with tqdm.external_write_mode(sys.stderr):
                report(heard)
        yield None if isinstance(heard, InputError) else heard


def _describe_error(label: Transcript, result: _Result) -> str:
    due = "(a rejection)" if not label.in_grammar else " ".join(str(part) for part in (label.text, label.slots) if part)
    heard = f"(rejected: {result['rejected']})" if result["rejected"] else f"{result['text']} {result['slots'] or ''}"
    return f"{label.recording}\n  label: {due}\n  heard: {heard.rstrip()}"


def _read_labels(args: argparse.Namespace) -> list[Transcript]:
    if not args.folder:
        if args.talk and not args.labels:
            return []
        raise InputError("give a FOLDER of labelled recordings, or audio that holds no command with --talk")
    labels = read_transcripts(args.folder, args.labels, args.encoding)
    if all(label.in_grammar and not label.words and not label.slots for label in labels):
        cure = "write what is said in each, or give audio that holds no command with --talk"
        raise InputError(f"every label's text is empty; {cure}", labels[0].place)
    return labels


def _trade(labelled: list[tuple[Transcript, _Result | None]], talk: list[_Heard]) -> list[dict[str, int | float]]:
    rows = []
    for sensitivity in _PLOTTED_SENSITIVITIES:
        tally = Tally()
        for label, result in labelled:
            tally.add(label, result and at_sensitivity(result, sensitivity))
        for seconds, results in talk:
            tally.add_talk(seconds, [at_sensitivity(result, sensitivity) for result in results])
        rows.append({"sensitivity": sensitivity, **tally.report()})
    return rows


def _draw_trade(figure: Any, rows: list[dict[str, int | float]]) -> None:
    panels = {"percent of recordings": _PLOTTED_PERCENTAGES, "in talk": {"accepts_an_hour": "false accepts an hour"}}
    panels = {title: names for title, names in panels.items() if names.keys() & rows[0].keys()}
    for number, (title, names) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(len(panels), 1, number, xlim=(0, 1), xlabel="sensitivity", ylabel=title)
        for name in [name for name in names if name in rows[0]]:
            axes.plot(_PLOTTED_SENSITIVITIES, [row[name] for row in rows], label=names[name])
        axes.set_ylim(bottom=0)
        axes.grid()
        axes.legend()


def _summary(figures: dict[str, int | float]) -> str:
    idle = {name for name in ("files", "wakes_an_hour") if not figures.get(name)}
    return "\n".join(line.format(**figures) for name, line in _SUMMARY_LINES.items() if name in figures.keys() - idle)


def run(args: argparse.Namespace) -> int:
    if args.plot and not args.reject:
        raise InputError("--plot shows what rejection trades; leave out --no-reject")
    figure = args.plot and new_figure(args.plot)
    labels = _read_labels(args)
    talk_paths = [file for path in args.talk for file in audio_files(path)]
    tally, labelled, talk, kept = Tally(), [], [], []
    for label, heard in zip(labels, _heard_or_reported(args, [each.recording for each in labels], False), strict=True):
        result = heard.results[0] if heard else None
        if not tally.add(label, result) and result and args.errors:
            tqdm.write(_describe_error(label, result), sys.stderr)
        labelled.append((label, result))
        kept += [{"file": str(label.recording), **result}] if result else []
    for path, heard in zip(talk_paths, _heard_or_reported(args, talk_paths, True), strict=True):
        if heard:
            for result in tally.add_talk(*heard):
                if args.errors:
                    tqdm.write(f"{path} {result['start']:.2f} s\n  heard: {result['text']}", sys.stderr)
            talk.append(heard)
            kept += [{"file": str(path), **result} for result in heard.results]
    if args.results:
        write_file(args.results, "".join(json.dumps(result, ensure_ascii=False) + "\n" for result in kept))
    figures = tally.report()
    trade = {"trade": _trade(labelled, talk)} if figure else {}
    print(json.dumps(figures | trade) if args.json else _summary(figures))
    if figure:
        _draw_trade(figure, trade["trade"])
        save_figure(figure, args.plot)
    return 1 if figures["unreadable"] or len(talk) < len(talk_paths) else 0
