"""Make the pre-selection model for Gaussian mixture selection, which `build --gshmm` takes.

  julet mkgshmm monophones.hmmdefs > model.gshmm
  julet mkgshmm triphones.binhmm --gaussians 8 -o model.gshmm

A monophone model is converted as it is. From any other, the monophones are derived. The output is HTK text.
"""

import argparse
import sys
from pathlib import Path

from julet_host.commands import _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.compile.scorer.mixture_set import MAX_GAUSSIANS
from julet_host.compile.scorer.monophones import monophone_model
from julet_host.compile.settings import AcousticSettings
from julet_host.formats.atomic import write_or_print
from julet_host.formats.hmmdefs_writer import format_monophones


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("am", type=_model_options.model_path, metavar="MODEL", help="hmmdefs, a binhmm, a Sphinx folder or en-us")
    add("--gaussians", type=within(1, MAX_GAUSSIANS), metavar="N", help="merge each state down to this many")
    add("-o", "--output", type=Path, action=Writes, metavar="FILE", help="default: standard output")
    _model_options.add_model_details(parser)


def run(args: argparse.Namespace) -> int:
    model = _model_options.model_from(args, needs_silence=False)
    default = AcousticSettings.gms_gaussians if model.has_contexts else MAX_GAUSSIANS
    small = monophone_model(model, args.gaussians or default)
    write_or_print(args.output, format_monophones(small))
    gaussians = sum(len(means) for codebook in small.codebooks for means in codebook.means)
    print(f"{len(small.hmms)} phones, {len(small.states)} states, {gaussians:,} Gaussians", file=sys.stderr)
    return 0
