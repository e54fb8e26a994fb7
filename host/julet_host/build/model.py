"""The options that name an acoustic model and say how words are pronounced, and what they give."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from julet_host.build.lexicon import pronounce
from julet_host.build.option import Options, option
from julet_host.errors import InputError, Place
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.htk_config import read_htk_config
from julet_host.formats.values import number, within
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig
from julet_host.model.lexicon import Lexicon

_WHOLE, _REAL = number(int), number(float)


@dataclass(frozen=True, kw_only=True)
class FeatureOptions(Options, concerns="gaussians"):
    """How the model's features were made

    A flag overrides --htk-config, which overrides the model's own settings. The defaults shown, which are Julius's,
    hold where the model states none.
    """

    htk_config: Path | None = option("the file that HCopy was run with", Path, "FILE")
    sample_rate: int | None = option("the window and shift keep their durations", within(2000, 96000), "HZ")
    window_samples: int | None = option("the length of a frame", _WHOLE, "N")
    shift_samples: int | None = option("the step between frames", _WHOLE, "N")
    preemphasis: float | None = option("boost of high frequencies, PREEMCOEF", _REAL, "K")
    channels: int | None = option("mel filters, NUMCHANS", _WHOLE, "N")
    lifter: int | None = option("weighting of the cepstra, CEPLIFTER", _WHOLE, "N")
    low_hz: float | None = option("where the filters start, LOFREQ", _REAL, "HZ")
    high_hz: float | None = option("where they end, HIFREQ", _REAL, "HZ", default="half the sample rate")
    energy_scale: float | None = option("scale of normalised energy, ESCALE", _REAL, "K")
    silence_floor_db: float | None = option("floor of normalised energy, SILFLOOR", _REAL, "DB")
    delta_window: int | None = option("frames on each side of a delta, DELTAWINDOW", _WHOLE, "N")
    acceleration_window: int | None = option("the same for an acceleration, ACCWINDOW", _WHOLE, "N")
    use_power: bool | None = option("filter power instead of magnitude, USEPOWER", says="either")
    zero_mean_frame: bool | None = option("remove each frame's mean, ZMEANSOURCE", says="either")
    raw_energy: bool | None = option("take energy before pre-emphasis, RAWENERGY", says="either")
    normalise_energy: bool | None = option("take energy from the loudest frame's, ENORMALISE", says="either")
    normalise_variance: bool | None = option("the model was trained on features of unit variance", says="either")
    warp: Sequence[float] | None = option("stretch the frequencies (VTLN)", _REAL, ("FACTOR", "LOW_HZ", "HIGH_HZ"))


@dataclass(frozen=True, kw_only=True)
class ModelDetails(Options):
    """A model of your own"""

    hmmlist: Path | None = option("the list of logical triphones", Path, "FILE", alias="-hlist", concerns="gaussians")
    macros: Path | None = option("HTK macros", Path, "FILE", default="`macros` beside it", concerns="gaussians")
    start_phone: str | None = option("the silence before a sentence", str, "PHONE", default="silB, sil or the like")
    end_phone: str | None = option("the silence after it", str, "PHONE", default="silE, or the one before")
    pause_phone: str | None = option("the pause between words", str, "PHONE", default="sp or the like")


@dataclass(frozen=True, kw_only=True)
class ModelOptions(FeatureOptions, ModelDetails):
    """Model and pronunciations"""

    am: Path | None = option(
        "an HTK, Julius or Sphinx model", Path, "PATH", default="US English", concerns="gaussians", everyday=True
    )
    dict: Sequence[Path] = option(
        "pronunciations; later files come first", Path, "FILE", many="repeated", everyday=True
    )
    guess: bool | None = option("refuse unknown words instead of guessing their sounds", says="no")
    guesses: Path | None = option("write generated pronunciations here", Path, "FILE", writes=True)
    pronunciations: Path | None = option(
        "write here how every word of the grammars will be heard", Path, "FILE", writes=True, concerns="grammar"
    )
    encoding: str | None = option("of the text files", str, "NAME", default="detected")


def model_path(name: str | Path | None) -> Path | None:
    """None is the English model, as is `en-us` unless a file has that name."""
    return None if name is None or (str(name) == english.MODEL and not Path(name).exists()) else Path(name)


def _features(options: ModelOptions, features: FeatureConfig) -> FeatureConfig:
    """A model's `features` as the options change them. What the vector holds is always the model's to say."""
    if options.htk_config:
        if features.style != "htk":
            raise InputError("a Sphinx model states its features in feat.params; leave out --htk-config")
        base = replace(features, sample_rate=options.sample_rate or features.sample_rate)
        stated = read_htk_config(options.htk_config, base, options.encoding)
        if stated.base != features.base:
            raise InputError(f"it is for {stated.base} features, but the model is {features.base}", options.htk_config)
        features = replace(stated, qualifiers=features.qualifiers, cepstra=features.cepstra)
    if options.sample_rate:
        features = replace(
            features,
            window_samples=features.window_samples * options.sample_rate // features.sample_rate,
            shift_samples=features.shift_samples * options.sample_rate // features.sample_rate,
        )
    return options.applied_to(features)


def read_model(options: ModelOptions, needs_silence: bool = True) -> AcousticModel:
    path = model_path(options.am)
    model = read_acoustic_model(path, options.hmmlist, macros=options.macros)
    phones = f"its phones are {' '.join(sorted(model.phones))}" if path else "its silence is SIL"
    for phone in options.start_phone, options.end_phone, options.pause_phone:
        if phone and phone not in model.phones:
            raise InputError(f"the model has no phone `{phone}`; {phones}", path)
    start = options.start_phone or model.silences.start or options.end_phone or ""
    if needs_silence and not start:
        raise InputError(f"cannot tell which phone is silence; name it with --start-phone ({phones})", path)
    end = options.end_phone or model.silences.end or start
    silences = replace(model.silences, start=start, end=end, pause=options.pause_phone or model.silences.pause)
    return replace(model, features=_features(options, model.features), silences=silences)


def lexicon_of(
    options: ModelOptions, places: dict[str, Place], model: AcousticModel, skip_missing: bool | Container[str] = False
) -> Lexicon:
    may_guess = options.guess is not False
    return pronounce(places, model, options.dict, {}, options.encoding, may_guess, skip_missing, options.guesses)
