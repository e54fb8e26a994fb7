"""Finds the given options that the rest of a build leaves with nothing to do."""

from collections.abc import Iterator

from julet.image import Image
from julet_host.build.model import FeatureOptions
from julet_host.build.option import flag
from julet_host.build.options import BuildOptions
from julet_host.compile.settings import Settings
from julet_host.model.features import FeatureConfig

_FINDING_SPEECH = "threshold_db background_db lead_ms trail_ms end_pause_ms hesitation_ms"
_HEARING = f"{_FINDING_SPEECH} endpointing remove_dc sincos prior_ms memory_ms denoise noise_spectrum match_variance"
_ALSO_FOR_NEURAL = {"am", "hmmlist", "macros", "htk_config", "sample_rate", "shift_samples", "keep_float"}
_ALSO_FOR_FEATURE_FILES = {"htk_config", "sample_rate", "shift_samples", "delta_window", "acceleration_window"}


def takes_audio(image: bytes) -> bool:
    """If not, julet cannot compute the model's features, and the image takes only HTK feature files."""
    return "front_framer" in Image(image).parts()


def _idle(
    options: BuildOptions, settings: Settings, features: FeatureConfig, grammar_count: int, image: bytes
) -> Iterator[tuple[str, str]]:
    """The names of options that would have no effect, and the circumstance that makes it so."""
    if settings.neural:
        gaussian = {name for name, declared in options.declared().items() if declared.concerns == "gaussians"}
        yield " ".join(gaussian - _ALSO_FOR_NEURAL), "with the neural scorer"
    else:
        yield "weights", "with --scorer gmm"
    if not options.ngram_path:
        dictation = [name for name, declared in options.declared().items() if declared.concerns == "dictation"]
        yield " ".join(dictation), "without an N-gram from --lm"
    elif options.passes == 1:
        yield "stack_beam word_envelope score_envelope", "with --passes 1"
    if not grammar_count:
        yield "grammar_weight edge_silence", "without --grammar or --words"
    if not options.wake:
        yield "wake_window_ms", "without --wake"
    if grammar_count < 2:
        yield "parallel", "without several grammars"
    if options.pauses is False and not options.ngram_path:
        yield "pause_penalty", "with --no-pauses"
    if options.guess is False:
        yield "guesses", "with --no-guess"
    if settings.acoustic.gms == "off":
        yield "gms_states gms_beam", "while selection is off (--gms)"
        if not settings.acoustic.neighbours:
            yield "gms_gaussians gshmm", "while selection is off (--gms)"
    if options.gshmm:
        yield "gms_gaussians", "with --gshmm"
    if not takes_audio(image):
        analysis = FeatureOptions.declared().keys() - _ALSO_FOR_FEATURE_FILES
        yield " ".join([_HEARING, *analysis]), "in an image that takes only feature files"
    if settings.front_end.endpointing == "off":
        yield _FINDING_SPEECH, "while --endpointing is off, as with --batch"
    if options.denoise is False:
        yield "noise_spectrum", "with --no-denoise"
    if "E" not in features.qualifiers:
        yield "raw_energy normalise_energy energy_scale silence_floor_db", "since the model has no energy term (_E)"
    if not features.normalise_energy:
        yield "energy_scale silence_floor_db", "without --normalise-energy"
    if "D" not in features.qualifiers:
        yield "delta_window", "since the model has no deltas (_D)"
    if "A" not in features.qualifiers:
        yield "acceleration_window", "since the model has no accelerations (_A)"


def ignored_options(
    options: BuildOptions, settings: Settings, features: FeatureConfig, grammar_count: int, image: bytes
) -> list[str]:
    """A message for each cause. An option is named once, however many causes it has."""
    given, messages = options.given(), []
    for names, circumstance in _idle(options, settings, features, grammar_count, image):
        flags = {flag(prefix + name) for name in names.split() for prefix in ("", "no_")}
        if idle := [each for each in given if each in flags]:
            messages.append(f"{', '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect {circumstance}")
            given = [each for each in given if each not in flags]
    return messages
