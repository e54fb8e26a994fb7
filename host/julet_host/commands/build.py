"""Compile grammars, a word list or an N-gram into an image.

julet build --grammar commands.jsgf -o app.jlt
julet build --words names.txt --am model.binhmm --hmmlist logicalTri -o names.jlt
julet build --lm en-us --vocab 5000 -o dictation.jlt
"""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from julet.image import Image
from julet_host.build import BuildOptions, build_image
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.errors import print_warning, warn


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, action=Writes, required=True, metavar="APP.jlt", help="the image to write"
    )
    add_flags(parser, BuildOptions)


def run(args: argparse.Namespace) -> int:
    options = options_from(BuildOptions, args)
    # Only an N-gram takes long enough to need a status line.
    with tqdm(bar_format="{desc}", leave=False, disable=None if options.ngram_path else True) as status:

        def show_warning(message: str) -> None:
            status.clear()
            print_warning(message)

        built = build_image(options, on_stage=status.set_description_str, on_warning=show_warning)
    sizes = f"{len(built.data) / 1024:.0f} KB of flash, at most {built.ram_bytes / 1024:.0f} KB of RAM"
    built.save(args.output)
    if "front_spectrum" not in Image(built.data).parts():
        warn("julet cannot compute this model's features from audio, so the image takes only HTK feature files")
    print(*built.notes, f"{args.output}: {sizes}", sep="\n", file=sys.stderr)
    return 0
