"""Compile grammars, a word list or an N-gram into an image.

julet build --grammar commands.jsgf -o app.jlt
julet build --words names.txt --am model.binhmm --hmmlist logicalTri -o names.jlt
julet build --lm en-us --vocab 5000 -o dictation.jlt
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from julet.image import Image
from julet_host.build.lexicon import pronounce
from julet_host.commands import _build_options, _dictation_options, _front_end_options, _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import byte_size
from julet_host.commands._overrides import overridden
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.budget import concessions, fit
from julet_host.compile.presets import dictation_preset, grammar_preset
from julet_host.compile.settings import Settings
from julet_host.errors import InputError, Place, warn
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.addlog_table import read_addlog
from julet_host.formats.atomic import write_file
from julet_host.formats.grammar import read_grammar
from julet_host.formats.word_list import read_word_list
from julet_host.image.describe import ram_bytes
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--grammar", type=Path, nargs="+", action="extend", default=[], metavar="FILE", help="JSGF, Julius or SLF")
    add("--words", type=Path, nargs="+", action="extend", default=[], metavar="FILE", help="one word or phrase a line")
    add("--gshmm", type=Path, metavar="FILE", help="pre-selection model from mkgshmm (default: derived from --am)")
    add("--addlog", dest="addlog_path", type=Path, metavar="FILE", help="log-add table from mkaddlog")
    add("--flash-budget", type=byte_size, metavar="SIZE", help="compress the image to fit this, such as 512K")
    add("--ram-budget", type=byte_size, metavar="SIZE", help="narrow the search to fit this, such as 96K")
    add("-o", "--output", type=Path, action=Writes, required=True, metavar="APP.jlt", help="the image to write")
    _dictation_options.add_arguments(parser)
    _model_options.add_arguments(parser)
    _front_end_options.add_arguments(parser)
    _build_options.add_arguments(parser)


def _read_grammars(args: argparse.Namespace) -> list[Grammar]:
    grammars = [read_grammar(path, args.encoding) for path in args.grammar]
    grammars += [read_word_list(path, args.encoding) for path in args.words]
    names = [grammar.name for grammar in grammars]
    for index, path in enumerate(args.grammar + args.words):
        if names[index] in names[:index]:
            raise InputError(f"another grammar is also named '{names[index]}'; rename one", path)
    return grammars


def _with_lexicons(
    grammars: list[Grammar], model: AcousticModel, args: argparse.Namespace
) -> list[tuple[Grammar, Lexicon]]:
    """Words without a pronunciation of their own are looked up together, so that one error lists all that fail."""
    places: dict[str, Place] = {}
    for grammar in grammars:
        places |= {
            word: at for word, at in grammar.places.items() if word not in grammar.lexicon and word not in places
        }
    common = _model_options.lexicon_from(args, places, model)
    paired = []
    for grammar in grammars:
        own_places = {word: place for word, place in grammar.places.items() if word in grammar.lexicon}
        own = pronounce(own_places, model, [], grammar.lexicon) if own_places else {}
        paired.append((grammar, {word: own.get(word) or common[word] for word in grammar.places}))
    return paired


def _settings(args: argparse.Namespace, defaults: Settings) -> Settings:
    acoustic, search = defaults.acoustic, defaults.search
    if args.no_pruning:
        acoustic, search = _build_options.without_pruning(acoustic, search)
    acoustic, search = overridden(acoustic, args), overridden(search, args)
    if args.gshmm:
        acoustic = replace(acoustic, gms_model=read_acoustic_model(args.gshmm))
    if args.addlog_path:
        acoustic = replace(acoustic, addlog=read_addlog(args.addlog_path))
    dictation = overridden(defaults.dictation, args)
    rejection = overridden(defaults.rejection, args)
    if args.gmm_path:
        rejection = replace(rejection, gmm=read_acoustic_model(args.gmm_path))
    front_end = _front_end_options.settings_from(args, defaults.front_end)
    return Settings(front_end, acoustic, search, dictation, rejection)


def build_image(args: argparse.Namespace, grammars: list[Grammar], model: AcousticModel) -> bytes:
    dictates = _dictation_options.wants_dictation(args)
    defaults = dictation_preset(args.preset) if dictates else grammar_preset(model, grammars)
    settings = _settings(args, defaults)
    searches = grammar_searches(model, _with_lexicons(grammars, model, args), settings)
    with tqdm(total=_dictation_options.STAGES + 1, leave=False, disable=None if dictates else True) as progress:
        dictation = _dictation_options.dictation_search(args, model, settings, progress) if dictates else None
        linker = Linker(model, [*searches, dictation] if dictation else searches)
        if dictation:
            settings = _settings(args, dictation_preset(args.preset, len(dictation.ngram.vocabulary)))
            _dictation_options.prune_ngram(dictation, linker, settings, args, progress)
        progress.set_description("quantising the acoustic model")
        fitted = fit(linker, settings, args.flash_budget, args.ram_budget)
        image = linker.link(fitted)
    _model_options.report_back_off(model)
    if given_up := concessions(settings, fitted, dictates):
        print(f"To meet the budget, at some cost in accuracy: {', '.join(given_up)}", file=sys.stderr)
    return image


def run(args: argparse.Namespace) -> int:
    if not args.grammar and not args.words and not _dictation_options.wants_dictation(args):
        raise InputError("say what to recognise: give --grammar, --words or --lm")
    image = build_image(args, _read_grammars(args), _model_options.model_from(args))
    write_file(args.output, image)
    opened = Image(image)
    if "front_spectrum" not in opened.parts():
        warn("julet cannot compute this model's features from audio, so the image takes only HTK feature files")
    sizes = f"{len(image) / 1024:.0f} KB of flash, at most {ram_bytes(opened) / 1024:.0f} KB of RAM"
    print(f"{args.output}: {sizes}", file=sys.stderr)
    return 0
