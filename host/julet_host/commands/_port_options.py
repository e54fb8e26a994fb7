"""The flags that say which board to talk to."""

import argparse

from julet_host.board.link import TIMEOUT_S, Link, find_port
from julet_host.commands._numbers import within


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", help="such as /dev/ttyACM0 or COM3 (default: the only USB serial port)")
    wait = f"how long to wait for each answer (default: {TIMEOUT_S:g})"
    add("--timeout", type=within(0.1, 3600.0), default=TIMEOUT_S, metavar="SECONDS", help=wait)


def link_from(args: argparse.Namespace) -> Link:
    return Link(args.port or find_port(), args.timeout)
