"""What the commands that recognise files have in common: their flags, and how a result is printed."""

import argparse
import json
from pathlib import Path
from typing import Any

from julet_host.commands._numbers import within

MAX_NBEST = 1000


def add_arguments(parser: argparse.ArgumentParser, always_splits: bool = False) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print one line of JSON for each result")
    if always_splits:
        parser.set_defaults(split=True)
    else:
        add("--split", action="store_true", help="split the audio into utterances at pauses")
    add("--no-reject", dest="reject", action="store_false", help="give the best sentence, however poor the match")
    add("--nbest", type=within(1, MAX_NBEST), default=1, metavar="N", help="give the N best sentences")


def _heard(result: dict[str, Any]) -> str:
    if result["rejected"]:
        doubt = f"; in doubt: {result['doubt']}" if result.get("doubt") else ""
        return f"(rejected: {result['rejected']}{doubt})"
    spans = {name: f"({start:.2f}-{end:.2f} s)" for name, (start, end) in result.get("spans", {}).items()}
    slots = ", ".join(f"{name}={value}{spans.get(name, '')}" for name, value in sorted(result["slots"].items()))
    return str(result["text"]) + (f"  [{slots}]" if slots else "")


def print_result(file: str | Path, result: dict[str, Any], args: argparse.Namespace) -> None:
    """`result` is from `Result.to_dict`."""
    if args.json:
        print(json.dumps({"file": str(file), **result}, ensure_ascii=False), flush=True)
        return
    place = f"{file} {result['start']:.2f}-{result['end']:.2f}" if args.split else file
    print(f"{place}: {_heard(result)}{' (cut: too long)' * result['cut']}", flush=True)
    for slot, values in result.get("alternatives", {}).items():
        print(f"  {slot} may be: {' | '.join(values)}")
    for other in result.get("others", []):
        print(f"  {other['grammar'] or 'also'}: {_heard(other)}")
    for rank, sentence in enumerate(result.get("nbest", []), 1):
        print(f"  {rank}. {sentence['text']}  ({sentence['score']})")
    for link in result.get("graph", {}).get("links", []):
        span = f"{link['start']:.2f}-{link['end']:.2f}"
        print(f"  {link['from']} -> {link['to']}  {span}  {link['word'] or '-'}  {link['posterior']:.3f}")
    for slot in result.get("confusion_network", []):
        choices = "  ".join(f"{choice['word'] or '-'} {choice['posterior']:.3f}" for choice in slot["words"])
        print(f"  {slot['start']:.2f}-{slot['end']:.2f}  {choices}")
