"""The flags of `julet build` for N-gram dictation, and the search that they describe."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from julet_host.build.lexicon import pronounce
from julet_host.commands._numbers import byte_size, within
from julet_host.compile.application import Linker
from julet_host.compile.dictation.search import DictationSearch
from julet_host.compile.presets import PRESETS
from julet_host.compile.settings import NO_BEAM, Settings
from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.ngram import read_ngram
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon
from julet_host.model.ngram import UNKNOWN
from julet_host.ngram.pronunciations import pronounced
from julet_host.ngram.tables import in_flash_order, least_bytes, prune_to_bytes

STAGES = 4  # that this module reports to the progress bar

_LEAST_DEFAULT_BYTES = 5 << 20
_DEFAULT_BYTES_PER_WORD = 400
_LEAST_BUDGET_SHARE = 0.125
_PADDING_BYTES = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    beam = within(1.0, NO_BEAM)
    add = parser.add_argument_group("dictation (beams are in nats)").add_argument
    add("--lm", type=Path, metavar="FILE|en-us", help="an N-gram: ARPA, .lm.bin, or from mkbingram (Julius's too)")
    add("--backward-lm", type=Path, metavar="FILE", help="an N-gram of reversed text; --lm then serves pass 1 only")
    add("--vocab", type=within(1, sys.maxsize), metavar="N", help="keep the N likeliest words")
    add("--lm-size", type=byte_size, metavar="SIZE", help="prune the N-gram to fit (default: 5M, or 400 bytes a word)")
    add("--unknown-word", default=UNKNOWN, metavar="WORD", help="what --dict words that the N-gram lacks count as")
    add("--preset", choices=PRESETS, help="the beams and scoring to start from (default: standard)")
    add("--lm-weight", type=within(0.1, 30.0), metavar="X", help="scale of the N-gram's log probabilities")
    add("--passes", type=int, choices=[1, 2], help="1 stops after the 2-gram pass")
    add("--linear-words", type=within(0, 2000), metavar="N", help="likeliest words kept out of the lexicon tree")
    add("--predecessors", type=within(1, 1000), metavar="N", help="word ends of a step that pass 1 continues")
    add("--trellis-width", type=within(1, 1000), metavar="N", help="word ends kept for each step")
    add("--stack-beam", type=beam, metavar="NATS", help="how far behind the best a hypothesis of pass 2 may be")
    add("--word-envelope", type=within(1, 10000), metavar="N", help="hypotheses expanded for each step")
    add("--score-envelope", type=beam, metavar="NATS", help="how far behind a state of pass 2 may be")
    add("--hypotheses", type=within(64, 65536), metavar="N", help="size of the pool of pass 2")
    add("--piece-ms", type=within(1000, 60_000), metavar="MS", help="the most speech in one run of pass 2")


def wants_dictation(args: argparse.Namespace) -> bool:
    if not args.lm and not args.backward_lm:
        for flag in "vocab", "lm_size", "preset":
            if getattr(args, flag):
                raise InputError(f"--{flag.replace('_', '-')} is for an N-gram; give one with --lm")
    return bool(args.lm or args.backward_lm)


@contextmanager
def _stage(progress: tqdm, name: str) -> Iterator[None]:
    progress.set_description(name)
    yield
    progress.update()


def dictation_search(
    args: argparse.Namespace, model: AcousticModel, settings: Settings, progress: tqdm
) -> DictationSearch:
    def pronounce_some(places: dict[str, Place]) -> Lexicon:
        # A guess would make a class's name, such as <city>, into a word.
        plain = {word: place for word, place in places.items() if word[0] + word[-1] not in ("<>", "[]")}
        names = {word: place for word, place in places.items() if word not in plain}
        lexicon = pronounce(plain, model, args.dict, {}, args.encoding, args.guess, True, args.guesses)
        return lexicon | (pronounce(names, model, args.dict, {}, args.encoding, False, True) if names else {})

    if settings.search.stride > 2:
        raise InputError("dictation takes --stride 1 or 2")
    path = args.backward_lm or args.lm
    with _stage(progress, "reading the N-gram"):
        ngram = read_ngram(args.lm, args.backward_lm, args.encoding)
    with _stage(progress, "pronouncing its words"):
        dictionary_words = [word for each in args.dict for word in read_dictionary(each, args.encoding)]
        ngram, lexicon = pronounced(ngram, Place(path), pronounce_some, args.vocab, dictionary_words, args.unknown_word)
    with _stage(progress, "building the lexicon tree"):
        return DictationSearch(model, path.name.split(".")[0] or path.name, in_flash_order(ngram), lexicon, settings)


def prune_ngram(
    search: DictationSearch, linker: Linker, settings: Settings, args: argparse.Namespace, progress: tqdm
) -> None:
    """To --lm-size, or to what a flash budget leaves it. Past a point the acoustic model has to give way instead."""
    with _stage(progress, "pruning the N-gram"):
        ngram = search.ngram
        size = args.lm_size or max(_LEAST_DEFAULT_BYTES, _DEFAULT_BYTES_PER_WORD * ngram.counts[0])
        if args.flash_budget and not args.lm_size:
            search.ngram = prune_to_bytes(ngram, least_bytes(ngram), 0).model
            spare = args.flash_budget - len(linker.link(settings)) - _PADDING_BYTES
            size = least_bytes(ngram) + max(spare, int(args.flash_budget * _LEAST_BUDGET_SHARE))
        search.ngram, perplexity_rise = prune_to_bytes(ngram, size, 0)
    if search.ngram.counts != ngram.counts:
        kept = f"{sum(search.ngram.counts):,} of {sum(ngram.counts):,} N-grams"
        cost = f"an estimated {perplexity_rise:.1%} in perplexity"
        progress.write(f"{args.backward_lm or args.lm}: kept {kept}, for {cost}; see --lm-size", sys.stderr)
