"""The flags that say how an HTK or Julius model's features were made."""

import argparse
from dataclasses import replace
from pathlib import Path

from julet_host.commands._numbers import within
from julet_host.commands._overrides import overridden
from julet_host.errors import InputError
from julet_host.formats.htk_config import read_htk_config
from julet_host.model.features import FeatureConfig


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "features", "A flag overrides --htk-config, which overrides the model's own settings or Julius's defaults."
    )
    group.add_argument("--htk-config", type=Path, metavar="FILE", help="the file that HCopy was run with")
    for flag, kind, metavar, summary in [
        ("--sample-rate", within(2000, 96000), "HZ", "the window and shift keep their durations unless given"),
        ("--window-samples", int, "N", "the length of a frame"),
        ("--shift-samples", int, "N", "the step between frames"),
        ("--preemphasis", float, "K", "PREEMCOEF"),
        ("--channels", int, "N", "NUMCHANS"),
        ("--lifter", int, "N", "CEPLIFTER"),
        ("--low-hz", float, "HZ", "LOFREQ"),
        ("--high-hz", float, "HZ", "HIFREQ"),
        ("--energy-scale", float, "K", "ESCALE"),
        ("--silence-floor-db", float, "DB", "SILFLOOR"),
        ("--delta-window", int, "N", "DELTAWINDOW"),
        ("--acceleration-window", int, "N", "ACCWINDOW"),
    ]:
        group.add_argument(flag, type=kind, metavar=metavar, help=summary)  # type: ignore[arg-type]
    for flag, summary in [
        ("--use-power", "USEPOWER"),
        ("--zero-mean-frame", "ZMEANSOURCE"),
        ("--raw-energy", "RAWENERGY"),
        ("--normalise-energy", "ENORMALISE"),
        ("--normalise-variance", "the model was trained on features of unit variance (CVN)"),
    ]:
        group.add_argument(flag, action=argparse.BooleanOptionalAction, help=summary)
    group.add_argument("--warp", type=float, nargs=3, metavar=("FACTOR", "LOW_HZ", "HIGH_HZ"), help="VTLN")


def features_from(args: argparse.Namespace, features: FeatureConfig) -> FeatureConfig:
    """A model's `features` as the flags change them. What the vector holds is always the model's to say."""
    if args.htk_config:
        if features.style != "htk":
            raise InputError("a Sphinx model states its features in feat.params; leave out --htk-config")
        base = replace(features, sample_rate=args.sample_rate or features.sample_rate)
        stated = read_htk_config(args.htk_config, base, getattr(args, "encoding", None))
        if stated.base != features.base:
            raise InputError(f"it is for {stated.base} features, but the model is {features.base}", args.htk_config)
        features = replace(stated, qualifiers=features.qualifiers, cepstra=features.cepstra)
    if args.sample_rate:
        features = replace(
            features,
            window_samples=features.window_samples * args.sample_rate // features.sample_rate,
            shift_samples=features.shift_samples * args.sample_rate // features.sample_rate,
        )
    return overridden(features, args, warp=args.warp and tuple(args.warp))
