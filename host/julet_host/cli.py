"""The `julet` command: finds the subcommand, and turns bad input into one message."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from types import ModuleType

from julet.image import ImageError
from julet_host import commands, version
from julet_host.commands._destinations import check_destinations
from julet_host.commands._listing import listing
from julet_host.commands._streams import discard_output, prepare_streams
from julet_host.errors import InputError, report


def command_files() -> dict[str, Path]:
    files = sorted(Path(commands.__file__).parent.glob("[!_]*.py"))
    return {file.stem.replace("_", "-"): file for file in files}


def _overview(files: dict[str, Path]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="julet",
        description=f"Offline speech recognition for microcontrollers.\n\n{listing(files)}",
        epilog="`julet COMMAND --help` explains one. To begin, try `julet demo`.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        usage="julet COMMAND ...",
    )
    parser.add_argument("--version", action="version", version=f"julet {version()}")
    parser.add_argument("COMMAND", choices=files, help=argparse.SUPPRESS)
    return parser


def command_parser(name: str) -> tuple[ModuleType, argparse.ArgumentParser]:
    command = importlib.import_module(f"{commands.__name__}.{command_files()[name].stem}")
    parser = argparse.ArgumentParser(
        prog=f"julet {name}", description=command.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    command.configure(parser)
    return command, parser


def _parse_in_any_order(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    # Before Python 3.13, intermixed parsing loses the `--` that ends the flags.
    return parser.parse_args(arguments) if "--" in arguments else parser.parse_intermixed_args(arguments)


def parse(arguments: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    """The command's module and its arguments. Exits after printing help or a usage error."""
    files = command_files()
    if not arguments or arguments[0] == "help":
        arguments = [*arguments[1:2], "--help"]
    name = arguments[0].replace("_", "-")  # Julius spells it accept_check
    if name not in files:
        _overview(files).parse_args(arguments)
    command, parser = command_parser(name)
    flags = takewhile(lambda argument: argument != "--", arguments[1:])
    if hasattr(command, "short_help") and {"-h", "--help"}.intersection(flags):
        print(command.short_help(), end="")
        parser.exit()
    return command, getattr(command, "parse", _parse_in_any_order)(parser, arguments[1:])


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    try:
        command, args = parse(list(sys.argv[1:] if arguments is None else arguments))
        check_destinations(args)
        status = int(command.run(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader went away, as `head` does
        discard_output()
        return 141
    except (InputError, ImageError, OSError) as error:
        report(error)
        return 1
    except MemoryError:
        report(InputError("out of memory; use a smaller grammar, vocabulary or recording, or a larger computer"))
        return 1
    except KeyboardInterrupt:
        print("julet: interrupted", file=sys.stderr)
        return 130
