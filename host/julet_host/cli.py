"""The `julet` command: finds the subcommand, and turns bad input into one message."""

import argparse
import ast
import importlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from julet.image import ImageError
from julet_host import commands
from julet_host.errors import InputError, report


def _command_files() -> dict[str, Path]:
    files = sorted(Path(commands.__file__).parent.glob("[!_]*.py"))
    return {file.stem.replace("_", "-"): file for file in files}


def version() -> str:
    try:
        return metadata.version("julet")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _overview(files: dict[str, Path]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="julet", description="Offline speech recognition for microcontrollers.")
    parser.add_argument("--version", action="version", version=f"julet {version()}")
    listing = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, file in files.items():
        # Read, not imported: a command starts without loading the libraries of the others.
        summary = ast.get_docstring(ast.parse(file.read_text(encoding="utf-8"))) or ""
        listing.add_parser(name, help=summary.partition("\n")[0])
    return parser


def _run(arguments: list[str]) -> int:
    files = _command_files()
    if not arguments or arguments[0] not in files:
        _overview(files).parse_args(arguments or ["--help"])
    command = importlib.import_module(f"{commands.__name__}.{files[arguments[0]].stem}")
    parser = argparse.ArgumentParser(
        prog=f"julet {arguments[0]}", description=command.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    command.configure(parser)
    parse = getattr(command, "parse", argparse.ArgumentParser.parse_args)
    return int(command.run(parse(parser, arguments[1:])))


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() in ("ascii", "ansi_x3.4-1968"):
        sys.stdout.reconfigure(encoding="utf-8")  # no locale is set, and results may be in any language
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader went away, as `head` does. Keep the interpreter from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, ImageError, OSError) as error:
        report(error)
        return 1
    except KeyboardInterrupt:
        print("julet: interrupted", file=sys.stderr)
        return 130
