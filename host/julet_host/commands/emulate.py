"""Recognise audio files on an emulated board, and count the instructions and the RAM that it takes.

julet emulate app.jlt clip.wav --json
julet emulate app.jlt clips/*.wav --board sh4

The firmware is real MicroPython under QEMU; it is built on first use. Instructions are not cycles.
"""

import argparse
import sys
from typing import Any

from julet_host.board.firmware import BOARDS, MPS2
from julet_host.board.profile import read_profile
from julet_host.board.qemu import Setup
from julet_host.board.run import Utterance, emulated_run
from julet_host.commands import _board_run
from julet_host.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    _board_run.add_arguments(parser)
    parser.add_argument("--board", choices=list(BOARDS), default="cortex-m7", help="default: cortex-m7")
    parser.add_argument("--stock", action="store_true", help="load the kernels as `deploy` does on stock firmware")
    parser.add_argument("--profile", action="store_true", help="split the instructions by stage, kernel and line")
    misses = "count the bytes of flash that miss a 16 KB cache, as a Pico has, by table"
    parser.add_argument("--flash-misses", action="store_true", help=misses)


def run(args: argparse.Namespace) -> int:
    if (args.profile or args.flash_misses) and BOARDS[args.board].family is not MPS2:
        raise InputError(f"--{'profile' if args.profile else 'flash-misses'} works on the Cortex-M boards only")
    setup = Setup(stock=args.stock, counts_flash_misses=args.flash_misses)
    regression = _board_run.Regression(args)
    with emulated_run(BOARDS[args.board], regression.image, regression.options, args.profile, setup) as board:

        def figures(utterance: Utterance) -> dict[str, Any]:
            fields = {
                "instructions": utterance.work,
                "result_instructions": utterance.final_work,
                "open_instructions": board.open_work,
            }
            if args.lists:
                fields["list_instructions"] = regression.list_work
            if args.flash_misses:
                fields["flash_miss_bytes"] = utterance.flash_miss_bytes
            return fields

        regression.run(board, figures)
        millions_per_s = regression.work_per_s / 1e6
        regression.summarise(f"{millions_per_s:.2f} M instructions a second on the emulated {args.board}")
        if args.profile and board.emulator and regression.utterances:
            print(read_profile(board.emulator).table(millions_per_s), file=sys.stderr)
        if board.flash_cache and regression.audio_s:
            print(board.flash_cache.table(regression.image, regression.audio_s), file=sys.stderr)
    return regression.status
