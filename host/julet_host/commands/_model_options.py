"""The flags that name an acoustic model and say how words are pronounced."""

import argparse

from julet_host.build.model import FeatureOptions, ModelDetails, ModelOptions, lexicon_of, model_path, read_model
from julet_host.commands._flags import add_flags, options_from
from julet_host.errors import Place
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon

__all__ = ["add_arguments", "add_model_details", "lexicon_from", "model_from", "model_path"]


def add_model_details(parser: argparse.ArgumentParser) -> None:
    """All that describes a model but its path, which the command puts in `am`."""
    add_flags(parser, ModelDetails)
    add_flags(parser, FeatureOptions)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, ModelOptions)


def model_from(args: argparse.Namespace, needs_silence: bool = True) -> AcousticModel:
    return read_model(options_from(ModelOptions, args), needs_silence)


def lexicon_from(args: argparse.Namespace, places: dict[str, Place], model: AcousticModel) -> Lexicon:
    return lexicon_of(options_from(ModelOptions, args), places, model)
