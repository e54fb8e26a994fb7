"""Recognise audio files on a board that has had `julet deploy`, and compare each result with this computer's.

julet board app.jlt clips/*.wav --port /dev/ttyACM0

The time leaves out the serial transfer. The RAM is the heap that julet holds when it gives a result.
"""

import argparse
from typing import Any

from julet_host.board.run import BoardRun, Utterance
from julet_host.board.survey import find_image
from julet_host.commands import _board_run, _port_options


def configure(parser: argparse.ArgumentParser) -> None:
    _board_run.add_arguments(parser)
    _port_options.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    regression = _board_run.Regression(args)
    with _port_options.link_from(args) as link:
        board = BoardRun(link, find_image(link, args.image.name, regression.image), regression.options)

        def figures(utterance: Utterance) -> dict[str, Any]:
            times = {"decode_s": utterance.work / 1e6, "result_s": utterance.final_work / 1e6}
            return times | ({"list_s": regression.list_work / 1e6} if args.lists else {})

        regression.run(board, figures)
    regression.summarise(f"{regression.work_per_s / 1e6:.3f} times real time")
    return regression.status
