"""Make the table by which the decoder adds probabilities that it holds as logarithms, for `build --addlog`.

Entry d is ln(1 + exp(-d / 64)), where 1/64 nat is the decoder's unit. Past the table's end it is taken as zero.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from julet.result import COST_PER_NAT
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.compile.costs import ADDLOG_BITS, ADDLOG_ENTRIES, addlog_table
from julet_host.formats.addlog_table import MAX_ENTRIES, format_addlog
from julet_host.formats.atomic import write_or_print


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--size", type=within(1, MAX_ENTRIES), default=ADDLOG_ENTRIES, metavar="N", help="entries, of a byte each")
    add("--bits", type=within(0, ADDLOG_BITS), default=ADDLOG_BITS, help=f"after the binary point, up to {ADDLOG_BITS}")
    add("-o", "--output", type=Path, action=Writes, metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    table = addlog_table(args.size, args.bits)
    write_or_print(args.output, format_addlog(table, args.bits))
    # The first difference past the end is the worst of those beyond.
    errors = np.abs(np.append(table, 0) / COST_PER_NAT - np.logaddexp(0, -np.arange(args.size + 1) / COST_PER_NAT))
    worst = f"worst error {errors.max():.4f} nats, at a difference of {errors.argmax() / COST_PER_NAT:.2f} nats"
    print(f"{args.size} entries in {table.nbytes} bytes; {worst}", file=sys.stderr)
    return 0
