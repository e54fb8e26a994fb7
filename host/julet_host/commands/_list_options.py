"""The flag that replaces the names of an image's open lists."""

import argparse
from pathlib import Path

from julet_host.formats.list_file import ListFile, read_list_file


def _name_and_file(text: str) -> tuple[str, Path]:
    name, _, file = text.partition("=")
    if not name or not file:
        raise argparse.ArgumentTypeError(f"expected a list and a file, such as contacts=phone.vcf, not {text!r}")
    return name, Path(file)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    meaning = "replace the names of a list that was built with --open-list"
    add("--list", dest="lists", type=_name_and_file, action="append", default=[], metavar="NAME=FILE", help=meaning)
    add("--encoding", metavar="NAME", help="of those files, where it cannot be detected")


def lists_from(args: argparse.Namespace) -> list[ListFile]:
    return [read_list_file(name, path, args.encoding) for name, path in args.lists]
