"""The flags that name an acoustic model and say how words are pronounced."""

import argparse
from dataclasses import replace
from pathlib import Path

from julet_host.build.lexicon import pronounce
from julet_host.commands import _feature_options
from julet_host.commands._destinations import Writes
from julet_host.errors import InputError, Place, warn
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.htk_model import hmm_name
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon

_EXAMPLES_SHOWN = 3


def model_path(text: str) -> Path | None:
    """An argparse type. `en-us` is the English model, unless a file has that name."""
    return None if text == english.MODEL and not Path(text).exists() else Path(text)


def add_model_details(parser: argparse.ArgumentParser) -> None:
    """All that describes a model but its path, which the command puts in `am`."""
    add = parser.add_argument_group("acoustic model").add_argument
    add("--hmmlist", "-hlist", type=Path, metavar="FILE", help="the list of logical triphones")
    add("--macros", type=Path, metavar="FILE", help="HTK macros that the model uses (default: `macros` beside it)")
    add("--start-phone", metavar="PHONE", help="the silence before a sentence (default: silB, sil or the like)")
    add("--end-phone", metavar="PHONE", help="the silence after it (default: silE, or the one before)")
    add("--pause-phone", metavar="PHONE", help="the pause between words (default: sp or the like)")
    _feature_options.add_arguments(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--am", type=model_path, metavar="PATH", help="acoustic model (default: CMU Sphinx's US English)"
    )
    add = parser.add_argument_group("pronunciations").add_argument
    add("--dict", type=Path, action="append", default=[], metavar="FILE", help="a dictionary; later ones come first")
    add("--no-guess", dest="guess", action="store_false", help="refuse unknown words instead of guessing their sounds")
    add(
        "--guesses",
        type=Path,
        action=Writes,
        metavar="FILE",
        help="write generated pronunciations here",
    )
    add("--encoding", metavar="NAME", help="of the text files, where it cannot be detected")
    add_model_details(parser)


def model_from(args: argparse.Namespace, needs_silence: bool = True) -> AcousticModel:
    model = read_acoustic_model(args.am, args.hmmlist, macros=args.macros)
    phones = f"its phones are {' '.join(sorted(model.phones))}" if args.am else "its silence is SIL"
    for phone in args.start_phone, args.end_phone, args.pause_phone:
        if phone and phone not in model.phones:
            raise InputError(f"the model has no phone `{phone}`; {phones}", args.am)
    start = args.start_phone or model.silences.start or args.end_phone or ""
    if needs_silence and not start:
        raise InputError(f"cannot tell which phone is silence; name it with --start-phone ({phones})", args.am)
    end = args.end_phone or model.silences.end or start
    silences = replace(model.silences, start=start, end=end, pause=args.pause_phone or model.silences.pause)
    return replace(model, features=_feature_options.features_from(args, model.features), silences=silences)


def lexicon_from(args: argparse.Namespace, places: dict[str, Place], model: AcousticModel) -> Lexicon:
    return pronounce(places, model, args.dict, {}, args.encoding, args.guess, guesses_path=args.guesses)


def report_back_off(model: AcousticModel) -> None:
    if model.backed_off:
        names = sorted(hmm_name((*triphone, None)) for triphone in model.backed_off)
        examples = " ".join(names[:_EXAMPLES_SHOWN])
        warn(f"the model lacks {len(names):,} of the triphones needed, such as {examples}; the nearest stand in")
