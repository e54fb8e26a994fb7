"""The one function that builds an image."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from julet.image import Image
from julet_host.build.dictation import NgramDictionary, dictation_search, prune_ngram, with_beams_for_weight
from julet_host.build.grammars import read_grammars, with_lexicons
from julet_host.build.ignored import ignored_options
from julet_host.build.model import read_model
from julet_host.build.options import BuildOptions, settings_of
from julet_host.build.rejection_options import wake_searches
from julet_host.build.scorer import neural_settings
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.budget import concessions, fit
from julet_host.compile.presets import dictation_preset, grammar_preset
from julet_host.compile.settings import NeuralSettings, Settings
from julet_host.errors import InputError, warn, warnings_to
from julet_host.formats.atomic import write_file
from julet_host.formats.htk_model import hmm_name
from julet_host.image.describe import ram_bytes
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar

_EXAMPLES_SHOWN = 3


@dataclass(frozen=True)
class BuiltImage:
    data: bytes  # what `julet.Recognizer` opens
    warnings: list[str]  # what the sources' author should look at, such as guessed pronunciations
    ignored: list[str]  # which of the given options had no effect, and why
    notes: list[str]  # what was given up to make the image fit

    @property
    def ram_bytes(self) -> int:
        """The most that a board needs to run it."""
        return ram_bytes(Image(self.data))

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the whole file or nothing."""
        write_file(Path(path), self.data)


def _ignore(message: str) -> None:
    pass


def build_image(
    options: BuildOptions,
    *,
    grammars: Sequence[Grammar] = (),
    model: AcousticModel | None = None,
    dictionary: NgramDictionary | None = None,
    on_stage: Callable[[str], None] = _ignore,
    on_warning: Callable[[str], None] = _ignore,
) -> BuiltImage:
    """Compile grammars, word lists or an N-gram into an image, as `julet build` does. It prints nothing.

    `grammars` are recognised beside those that the options name, `model` saves reading the model again, and
    `dictionary` pronounces an N-gram's words.
    `on_stage` is told what starts next, and `on_warning` each warning as it arises. Bad input raises InputError.
    """
    warnings: list[str] = []

    def receive(message: str) -> None:
        warnings.append(message)
        on_warning(message)

    with warnings_to(receive):
        every_grammar = [*read_grammars(options, options.encoding), *grammars]
        _check_sources(options, every_grammar)
        is_own_model, model = model is not None, model or read_model(options)
        neural = neural_settings(options, model, is_own_model)
        if neural:  # it scores noises as silence, so the network needs no words for them
            model = replace(model, silences=replace(model.silences, fillers=()))
        data, settings, notes = _compile(
            options, every_grammar, model, neural, dictionary or NgramDictionary({}), on_stage
        )
    ignored = ignored_options(options, settings, model.features, len(every_grammar), data)
    return BuiltImage(data, warnings, ignored, notes)


def _check_sources(options: BuildOptions, grammars: list[Grammar]) -> None:
    if options.ngram_path:
        return
    for flag in options.given("dictation"):
        if flag in ("--vocab", "--lm-size", "--preset"):
            raise InputError(f"{flag} is for an N-gram; give one with --lm")
    if not grammars and not options.wake:
        raise InputError("say what to recognise: give --grammar, --words or --lm")


def _compile(
    options: BuildOptions,
    grammars: list[Grammar],
    model: AcousticModel,
    neural: NeuralSettings | None,
    dictionary: NgramDictionary,
    on_stage: Callable[[str], None],
) -> tuple[bytes, Settings, list[str]]:
    ngram_path = options.ngram_path
    settings = settings_of(
        options, dictation_preset(options.preset, 0, neural) if ngram_path else grammar_preset(model, grammars, neural)
    )
    searches = grammar_searches(model, with_lexicons(grammars, model, options), settings)
    dictation = dictation_search(ngram_path, options, model, settings, dictionary, on_stage) if ngram_path else None
    linker = Linker(model, [*searches, *filter(None, [dictation]), *wake_searches(options, options, model)])
    notes = []
    if dictation:
        preset = dictation_preset(options.preset, len(dictation.ngram.vocabulary), neural)
        settings = settings_of(options, with_beams_for_weight(preset, options))
        on_stage("pruning the N-gram")
        notes += prune_ngram(dictation, linker, settings, options)
    on_stage("quantising the acoustic model")
    fitted = fit(linker, settings, options.flash_budget, options.ram_budget)
    data = linker.link(fitted)
    _warn_of_back_off(model)
    if given_up := concessions(settings, fitted, bool(dictation)):
        notes.append(f"To meet the budget, at some cost in accuracy: {', '.join(given_up)}")
    return data, fitted, notes


def _warn_of_back_off(model: AcousticModel) -> None:
    if model.backed_off:
        names = sorted(hmm_name((*triphone, None)) for triphone in model.backed_off)
        examples = " ".join(names[:_EXAMPLES_SHOWN])
        warn(f"the model lacks {len(names):,} of the triphones needed, such as {examples}; the nearest stand in")
