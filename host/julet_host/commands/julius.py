"""Stand in for Julius: take its options and jconf files, and print its lines or serve its module protocol.

julet julius -C hmm_ptm.jconf -gram fruit -input rawfile -filelist files.txt
julet julius -C main.jconf -input adinnet -module
julet julius -help      lists Julius's options, and what each does here
"""

import argparse

from julet_host.julius.jconf import parse_options
from julet_host.julius.main import run_julius
from julet_host.julius.options import options_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("options", nargs="*", metavar="OPTION", help="Julius's own")


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """To Julius, -h names the acoustic model."""
    wants_help = arguments in ([], ["-h"]) or "--help" in arguments
    return parser.parse_args(["--help"]) if wants_help else argparse.Namespace(options=arguments)


def run(args: argparse.Namespace) -> int:
    if "-help" in args.options:
        print(options_table())
        return 0
    return run_julius(parse_options(args.options))
