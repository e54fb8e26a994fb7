"""Show what is in an image, its size by section, and the RAM that it will need.

julet info app.jlt
"""

import argparse
import json
from pathlib import Path
from typing import Any

from julet.image import Image
from julet_host.image.check import check_image
from julet_host.image.describe import describe, takes_audio
from julet_host.runtime.replay import Replay


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="APP.jlt", help="from julet build")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--check", action="store_true", help="also prove that every index in it is in range")


def _kilobytes(size: int) -> str:
    return f"{size / 1024:,.1f} KB" if size else "-"


def _pairs(fields: dict[str, Any]) -> str:
    return ", ".join(f"{name} {' '.join(v) if isinstance(v, list) else v}" for name, v in fields.items())


def run(args: argparse.Namespace) -> int:
    image = Image(args.image)
    if args.check:
        check_image(image, None if takes_audio(image) else Replay)
    facts = describe(image)
    if args.json:
        print(json.dumps({"file": str(args.image), **facts}, ensure_ascii=False))
        return 0
    print(f"{args.image}: format {facts['format']}, {facts['sample_rate']} Hz")
    print(f"model     {facts['model']}, {facts['states']} states kept")
    for search in facts["searches"]:
        print(f"search    {_pairs(search)}")
    print(f"settings  {_pairs(facts['settings'])}")
    print(f"flash     {_kilobytes(facts['image_bytes'])}")
    print(
        f"RAM       at most {_kilobytes(facts['ram_bytes'])}, of which the arena is {_kilobytes(facts['arena_bytes'])}"
    )
    print(f"\n{'section':<20}{'flash':>12}{'arena':>12}")
    for name, section in facts["sections"].items():
        print(f"{name:<20}{_kilobytes(section['flash_bytes']):>12}{_kilobytes(section['ram_bytes']):>12}")
    return 0
