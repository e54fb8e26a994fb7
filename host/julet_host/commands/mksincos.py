"""Make the sine table from which `build --sincos` derives the FFT's factors, the window and the cosine transform."""

import argparse
import sys
from pathlib import Path

import numpy as np

from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.formats.atomic import write_or_print
from julet_host.formats.sincos_table import BITS, SIZES, format_sincos
from julet_host.model.sincos import DEFAULT_BITS, DEFAULT_SIZE, SinCos

_PROBES_PER_STEP = 16


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size", type=int, choices=SIZES, default=DEFAULT_SIZE, metavar="N", help="steps to a turn, a power of two"
    )
    parser.add_argument("--bits", type=within(BITS[0], BITS[-1]), default=DEFAULT_BITS, help="after the binary point")
    parser.add_argument("-o", "--output", type=Path, action=Writes, metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    table = SinCos.make(args.size, args.bits)
    write_or_print(args.output, format_sincos(table))
    turns = np.arange(table.size * _PROBES_PER_STEP) / (table.size * _PROBES_PER_STEP)
    errors = np.abs(table.sin(turns) - np.sin(2 * np.pi * turns))
    print(
        f"{len(table.quarter)} entries of {table.bits} bits; worst error "
        f"{errors[::_PROBES_PER_STEP].max():.2e} at an entry, {errors.max():.2e} between entries",
        file=sys.stderr,
    )
    return 0
