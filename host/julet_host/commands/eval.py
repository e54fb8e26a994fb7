"""Measure an image's accuracy over a folder of labelled recordings, on all cores.

  julet eval app.jlt recordings/
  julet eval app.jlt noisy/ --labels recordings/labels.jsonl --errors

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
from typing import Any

from tqdm import tqdm

from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.errors import InputError, report
from julet_host.formats.atomic import write_file
from julet_host.formats.transcripts import Transcript, read_transcripts
from julet_host.runtime.accuracy import Tally
from julet_host.runtime.file_recognizer import FileRecognizer

_MAX_JOBS = 1024
_SUMMARY_LINES = {
    "files": "files:             {files} ({rejected} rejected, {unreadable} unreadable)",
    "words": "word accuracy:     {word_accuracy}% of {words} ({substitutions} substitutions, {deletions} deletions, "
    "{insertions} insertions; WER {wer}%)",
    "sentence_accuracy": "sentence accuracy: {sentence_accuracy}%",
    "slots": "slot accuracy:     {accuracy}% of files have every slot right; {slot_accuracy}% of {slots} slots",
    "outside": "false accepts:     {false_accepts}% of {outside} recordings outside the grammar",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="APP.jlt", help="from julet build")
    add("folder", type=Path, metavar="FOLDER", help="the recordings")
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


def _recognize(recognizer: FileRecognizer, path: Path) -> dict[str, Any] | InputError:
    try:
        return next(recognizer.results(path)).to_dict()
    except InputError as error:
        return error


@cache
def _worker_recognizer(image: Path, backend: str | None, reject: bool) -> FileRecognizer:
    return FileRecognizer(image, backend, split=False, reject=reject)


def _recognize_in_worker(image: Path, backend: str | None, reject: bool, path: Path) -> dict[str, Any] | InputError:
    return _recognize(_worker_recognizer(image, backend, reject), path)


def _results(args: argparse.Namespace, paths: list[Path]) -> Iterator[dict[str, Any] | InputError]:
    recognizer = FileRecognizer(args.image, args.backend, split=False, reject=args.reject)  # a bad image fails here
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs = min(args.jobs or cores, len(paths))
    if jobs == 1:
        yield from map(partial(_recognize, recognizer), paths)
        return
    # Ctrl-C reaches the workers too, but is the parent's to report.
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield from pool.map(partial(_recognize_in_worker, args.image, args.backend, args.reject), paths)
    finally:
        pool.shutdown(cancel_futures=True)


def _describe_error(label: Transcript, result: dict[str, Any]) -> str:
    due = "(a rejection)" if not label.in_grammar else " ".join(str(part) for part in (label.text, label.slots) if part)
    heard = f"(rejected: {result['rejected']})" if result["rejected"] else f"{result['text']} {result['slots'] or ''}"
    return f"{label.recording}\n  label: {due}\n  heard: {heard.rstrip()}"


def run(args: argparse.Namespace) -> int:
    labels = read_transcripts(args.folder, args.labels, args.encoding)
    results = _results(args, [label.recording for label in labels])
    tally, lines = Tally(), []
    for label, result in zip(labels, tqdm(results, total=len(labels), unit="file", disable=None), strict=True):
        if isinstance(result, InputError):
            tally.add(label, None)
            with tqdm.external_write_mode(sys.stderr):
                report(result)
            continue
        if not tally.add(label, result) and args.errors:
            tqdm.write(_describe_error(label, result), sys.stderr)
        lines.append(json.dumps({"file": str(label.recording), **result}, ensure_ascii=False) + "\n")
    if args.results:
        write_file(args.results, "".join(lines))
    figures = tally.report()
    summary = "\n".join(line.format(**figures) for name, line in _SUMMARY_LINES.items() if name in figures)
    print(json.dumps(figures) if args.json else summary)
    return 1 if figures["unreadable"] else 0
