"""Build the car-navigation application and recognise its demo clips, which are synthetic speech."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import TextIO

from julet import Recognizer, Result
from julet.dialogue import Dialogue
from julet_host import cli
from julet_host.commands import _results
from julet_host.commands._destinations import Writes
from julet_host.formats.audio import read_audio
from julet_host.model.english import bundled_folder
from julet_host.runtime.decode import open_recognizer, recognize_samples

WAKE_PHRASE = "hey julet"
_BLOCK_SAMPLES = 256
_DIALOGUE_INTENTS = ["radio_power", "call"]


def source_arguments() -> tuple[str, ...]:
    folder = bundled_folder()
    return "--grammar", str(folder / "navigation.jsgf"), "--dict", str(folder / "navigation.dict")


def build_arguments(image: Path) -> list[str]:
    return ["build", *source_arguments(), "-o", str(image)]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, action=Writes, metavar="APP.jlt", help="keep the image here")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each clip")
    parser.add_argument("--scorer", choices=["neural", "gmm"], default="neural", help="default: neural")
    parser.set_defaults(split=False)


def _recognize_clips(recognizer: Recognizer, args: argparse.Namespace) -> bool:
    """Each clip is one command, as at a push-to-talk button. Returns whether all were understood."""
    clips = bundled_folder() / "clips"
    labels = [json.loads(line) for line in (clips / "labels.jsonl").read_text(encoding="utf-8").splitlines()]
    right = 0
    for label in labels:
        (result,) = recognize_samples(recognizer, read_audio(clips / label["file"], recognizer.sample_rate))
        _results.print_result(label["file"], result.to_dict(), args)
        right += not result.rejected and result.slots == label["slots"]
    print(f"{right} of {len(labels)} synthetic clips understood", file=sys.stderr)
    return right == len(labels)


def _reply(event: str | None, result: Result) -> str:
    slots = ", ".join(f"{name}={value}" for name, value in sorted(result.slots.items()))
    replies = {
        "wake": "chimes",
        "command": f"carries out [{slots}]",
        "confirm": f'asks "{result.text}?"',
        "dropped": "drops it",
        "repeat": f'asks "which {result.doubt}?"' if result.doubt else 'asks "pardon?"',
    }
    return replies[event] if event else "does nothing"


def _hold_dialogue(recognizer: Recognizer, output: TextIO) -> bool:
    """Returns whether just the right commands were carried out."""
    samples = read_audio(bundled_folder() / "dialogue.flac", recognizer.sample_rate)
    dialogue, intents = Dialogue(recognizer), []
    for at in range(0, len(samples), _BLOCK_SAMPLES):
        if heard := recognizer.feed(samples[at : at + _BLOCK_SAMPLES]):
            now_s = at / recognizer.sample_rate
            words = f"({heard.rejected})" if heard.rejected else heard.text
            event, result = dialogue.hear(heard, now_s)
            print(f"{now_s:5.1f} s  {words:<22}the car {_reply(event, result)}", file=output)
            intents += [result.slots["intent"]] if event == "command" else []
    return intents == _DIALOGUE_INTENTS


def run(args: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        image, waking = args.output or Path(scratch) / "navigation.jlt", Path(scratch) / "dialogue.jlt"
        print(f"Building {bundled_folder() / 'navigation.jsgf'}", file=sys.stderr)
        if status := cli.main([*build_arguments(image), "--scorer", args.scorer]):
            return status
        are_understood = _recognize_clips(open_recognizer(image), args)
        print(f'Building it again with --wake "{WAKE_PHRASE}", for a dialogue', file=sys.stderr)
        if status := cli.main([*build_arguments(waking), "--scorer", args.scorer, "--wake", WAKE_PHRASE]):
            return status
        is_safe = _hold_dialogue(open_recognizer(waking), sys.stderr if args.json else sys.stdout)
    return 0 if are_understood and is_safe else 1
