"""Recognise audio files on a board that has had `julet deploy`, and compare each result with this computer's.

julet board app.jlt clips/*.wav --port /dev/ttyACM0

The time leaves out the serial transfer. The RAM is the heap that julet holds when it gives a result.
"""

import argparse

from julet.image import HEADER_BYTES
from julet_host.board.link import Link
from julet_host.board.run import BoardRun
from julet_host.commands import _board_run, _port_options
from julet_host.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    _board_run.add_arguments(parser)
    _port_options.add_arguments(parser)


def _find_image(link: Link, name: str, image: bytes) -> str:
    """The header has the checksum, which the board holds the rest to when it opens the image."""
    link.load_agent("survey")
    for path in (f"/rom/{name}", name):
        if link.request(f"head({path!r}, {HEADER_BYTES})") == image[:HEADER_BYTES]:
            return path
    raise InputError(f"the board does not have this {name}; run `julet deploy` with it first", link.port)


def run(args: argparse.Namespace) -> int:
    regression = _board_run.Regression(args)
    with _port_options.link_from(args) as link:
        board = BoardRun(link, _find_image(link, args.image.name, regression.image), regression.options)
        regression.run(board, lambda heard: {"decode_s": heard.work / 1e6, "result_s": heard.final_work / 1e6})
    regression.summarise(f"{regression.work_per_s / 1e6:.3f} times real time")
    return regression.status
