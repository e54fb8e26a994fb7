"""Compile grammars, a word list or an N-gram into an image.

julet build --grammar commands.jsgf -o app.jlt
julet build --words names.txt --flash-budget 512K --ram-budget 96K -o names.jlt
julet build --lm en-us --vocab 5000 -o dictation.jlt
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from tqdm import tqdm

from julet_host.build import BuildOptions, build_image
from julet_host.build.ignored import takes_audio
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_everyday_flags, add_flags, options_from
from julet_host.errors import print_warning, warn

_USAGE = "julet build (--grammar FILE | --words FILE | --lm FILE) ... -o APP.jlt"
_HELP_COLUMN = 26


def _add_own_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--help-all", action="help", help="show every flag, with its default")
    add("-o", "--output", type=Path, action=Writes, required=True, metavar="APP.jlt", help="the image to write")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = _USAGE
    _add_own_flags(parser)
    add_flags(parser, BuildOptions, shows_dictation=True)


def short_help() -> str:
    layout = partial(argparse.RawDescriptionHelpFormatter, max_help_position=_HELP_COLUMN)
    parser = argparse.ArgumentParser(usage=_USAGE, description=__doc__, formatter_class=layout, add_help=False)
    add_everyday_flags(parser, BuildOptions)
    _add_own_flags(parser)
    return parser.format_help()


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
    for message in built.ignored:
        warn(message)
    if not takes_audio(built.data):
        warn("julet cannot compute this model's features from audio, so the image takes only HTK feature files")
    print(*built.notes, f"{args.output}: {sizes}", sep="\n", file=sys.stderr)
    return 0
