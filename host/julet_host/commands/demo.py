"""Build the car-navigation application and recognise its demo clips, which are synthetic speech."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from julet_host import cli
from julet_host.commands import _results
from julet_host.commands._destinations import Writes
from julet_host.formats.audio import read_audio
from julet_host.model.english import bundled_folder
from julet_host.runtime.decode import open_recognizer, recognize_samples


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


def run(args: argparse.Namespace) -> int:
    clips = bundled_folder() / "clips"
    with tempfile.TemporaryDirectory() as scratch:
        image = args.output or Path(scratch) / "navigation.jlt"
        print(f"Building {bundled_folder() / 'navigation.jsgf'}", file=sys.stderr)
        if status := cli.main([*build_arguments(image), "--scorer", args.scorer]):
            return status
        recognizer = open_recognizer(image)
    labels = [json.loads(line) for line in (clips / "labels.jsonl").read_text(encoding="utf-8").splitlines()]
    right = 0
    for label in labels:
        (result,) = recognize_samples(recognizer, read_audio(clips / label["file"], recognizer.sample_rate))
        _results.print_result(label["file"], result.to_dict(), args)
        right += not result.rejected and result.slots == label["slots"]
    print(f"{right} of {len(labels)} synthetic clips understood", file=sys.stderr)
    return 0 if right == len(labels) else 1
