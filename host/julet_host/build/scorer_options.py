"""The options that say how sound is scored against the model's states."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from julet_host.build.option import Options, option
from julet_host.compile.settings import NO_BEAM, AcousticSettings
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.addlog_table import read_addlog
from julet_host.formats.values import within

_COUNT = within(1, 256)


@dataclass(frozen=True, kw_only=True)
class GaussianOptions(Options, concerns="gaussians"):
    """Scoring with Gaussians"""

    gms: Literal["active", "all", "off"] | None = option(
        "Gaussian mixture selection; all is the conventional method", choices=["active", "all", "off"]
    )
    gms_states: int | None = option("monophone states selected in each frame", within(1, 0xFFFF), "K")
    gms_beam: float | None = option("how far behind the best a selected state may be", within(1.0, NO_BEAM), "NATS")
    gms_gaussians: int | None = option("size of each pre-selection codebook", _COUNT, "N")
    gshmm: Path | None = option("pre-selection model from mkgshmm", Path, "FILE", default="derived from the model")
    neighbours: int | None = option("Gaussians measured in a state; 0 is all", within(0, 255), "K")
    top: int | None = option("Gaussians mixed in each stream", _COUNT, "N")
    pruning: Literal["none", "safe", "beam", "heuristic"] | None = option(
        "how to give up early on a distant Gaussian", choices=["none", "safe", "beam", "heuristic"]
    )
    gaussians: int | None = option(
        "merge each codebook down to this many",
        _COUNT,
        "N",
        default="64 for a grammar with a codebook a phone, else all",
    )
    weight_bits: Literal[4, 8] | None = option("bits in a mixture weight", choices=[4, 8])
    addlog: Path | None = option("log-add table from mkaddlog", Path, "FILE", default="the standard one of 2 KB")
    keep_float: bool | None = option("store the unquantised model for --backend float32")


def acoustic_settings(options: GaussianOptions, base: AcousticSettings, no_pruning: bool) -> AcousticSettings:
    if no_pruning:
        base = replace(
            base, gms="off", neighbours=0, top=256, top_beam=NO_BEAM, gaussians=256, weight_bits=8, keep_float=True
        )
    return options.applied_to(
        base,
        gms_model=options.gshmm and read_acoustic_model(options.gshmm),
        addlog=options.addlog and read_addlog(options.addlog),
    )
