"""Pack an acoustic model into one small quantised file, with its feature settings and HMM list.

  julet mkbinhmm -htkconf config --hmmlist tiedlist hmmdefs model.jam
  julet build --am model.jam ...

The file is julet's own format, which Julius does not read. The model `en-us` is the English one.
"""

import argparse
from pathlib import Path

import numpy as np

from julet_host.commands import _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.compile.scorer.compact import likelihood_errors, with_quantised_gaussians, with_quantised_weights
from julet_host.formats.atomic import write_file
from julet_host.formats.compact_model import format_compact_model, read_compact_model
from julet_host.model import english


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("am", type=_model_options.model_path, metavar="MODEL", help="hmmdefs, a binhmm or a Sphinx folder")
    add("output", type=Path, action=Writes, metavar="OUTPUT", help="the file to write")
    add("-htkconf", "-C", dest="htk_config", type=Path, metavar="FILE", help="Julius's names for --htk-config")
    add("--codewords", type=within(2, 256), default=256, metavar="N", help="distinct Gaussians in each dimension")
    add("--weight-bits", type=within(1, 8), default=8, metavar="BITS", help="bits in a mixture weight")
    _model_options.add_model_details(parser)


def _size_bytes(paths: list[Path | None]) -> int:
    files = [file for path in paths if path for file in (path.iterdir() if path.is_dir() else [path])]
    return sum(file.stat().st_size for file in files if file.is_file())


def run(args: argparse.Namespace) -> int:
    model = _model_options.model_from(args, needs_silence=False)
    before = _size_bytes([args.am or english.english_path(english.MODEL), args.hmmlist, args.macros])
    content = format_compact_model(
        with_quantised_weights(with_quantised_gaussians(model, args.codewords), args.weight_bits)
    )
    errors = likelihood_errors(model, read_compact_model(content, args.output))
    write_file(args.output, content)
    gaussians = sum(len(means) for codebook in model.codebooks for means in codebook.means)
    print(f"{len(model.hmms):,} HMMs, {len(model.states):,} states, {gaussians:,} Gaussians")
    print(f"size: {before:,} bytes before, {len(content):,} after ({len(content) / max(before, 1):.0%})")
    print(
        f"log-likelihood error: {errors.mean():.3f} nats a frame on average, {np.quantile(errors, 0.99):.3f} at the "
        f"99th percentile, {errors.max():.3f} at worst, over {len(errors):,} frames drawn from the model"
    )
    return 0
