"""Chooses the scorer, and finds the neural one's weights."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from julet_host.build.option import Options, option
from julet_host.compile.settings import NeuralSettings
from julet_host.errors import InputError
from julet_host.formats.neural_weights import read_neural_weights
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.neural import STEP_FRAMES, NeuralWeights, fingerprint


@dataclass(frozen=True, kw_only=True)
class ScorerOptions(Options):
    """The scorer, which rates each moment of sound against the model's states"""

    scorer: Literal["neural", "gmm"] | None = option(
        "a neural network, or the model's own Gaussians",
        choices=["neural", "gmm"],
        default="neural, but gmm with --am or any flag for Gaussians",
        everyday=True,
    )
    weights: Path | None = option(
        "for the neural scorer: large, small, or a file from `julet train`", Path, "FILE", default="large"
    )


def weights_for(model: AcousticModel, name: str | Path) -> NeuralWeights:
    """`name` is a file, or else the size of julet's English weights."""
    is_built_in = str(name) in english.WEIGHT_SIZES and not Path(name).is_file()
    weights = read_neural_weights(english.weights_path(str(name)) if is_built_in else name)
    if weights.fingerprint == fingerprint(model) and len(weights.state_biases) <= len(model.states):
        return weights
    if is_built_in:
        cure = "train some with `julet train` and give them with --weights, or use --scorer gmm"
        raise InputError(f"julet has neural weights only for its English model, not for {model.name}; {cure}")
    raise InputError(f"they were trained for another model than {model.name}; give the same --am as to `train`", name)


def _wants_gaussians(options: Options) -> list[str]:
    """The given flags that only Gaussians can honour, although their topic is another."""
    values = {name: getattr(options, name) for name in ("stride", "endpointing", "gmm")}
    wanted = {
        f"--stride {values['stride']}": values["stride"] not in (None, STEP_FRAMES),
        "--endpointing gmm": values["endpointing"] == "gmm",
        "--gmm": values["gmm"],
    }
    return [flag for flag, is_given in wanted.items() if is_given]


def neural_settings(options: ScorerOptions, model: AcousticModel, is_own_model: bool) -> NeuralSettings | None:
    """None is the Gaussian scorer. `is_own_model` is that the caller gave the model, and not the options."""
    needs = _wants_gaussians(options)
    hints = is_own_model or needs or options.given("gaussians") or "--no-pruning" in options.given()
    if options.scorer == "gmm" or (hints and not options.scorer and not options.weights):
        return None
    if needs:
        raise InputError(f"{needs[0]} needs the Gaussian scorer; leave it out, or use --scorer gmm")
    is_default = not options.weights
    smaller = weights_for(model, english.WEIGHT_SIZES[-1]) if is_default else None
    return NeuralSettings(weights_for(model, options.weights or english.WEIGHT_SIZES[0]), smaller)
