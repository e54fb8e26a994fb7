"""Makes the search of an N-gram, and prunes the N-gram to fit."""

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from julet_host.build.lexicon import pronounce
from julet_host.build.model import lexicon_of
from julet_host.build.options import BuildOptions
from julet_host.compile.application import Linker
from julet_host.compile.dictation.search import DictationSearch
from julet_host.compile.settings import Settings
from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.ngram import read_ngram
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.model.ngram import UNKNOWN
from julet_host.ngram.pronunciations import pronounced
from julet_host.ngram.tables import in_flash_order, least_bytes, prune_to_bytes

_LEAST_DEFAULT_BYTES = 5 << 20
_DEFAULT_BYTES_PER_WORD = 400
_LEAST_BUDGET_SHARE = 0.125
_PADDING_BYTES = 64
_RARE_WORDS_NATS = 25  # minus the log probability of two rare words in a row, which a beam must outlast


@dataclass(frozen=True)
class NgramDictionary:
    """Pronunciations that have been read already. They go before those of any file."""

    words: Lexicon
    is_whole: bool = False  # the N-gram's other words are left out

    def entries_for(self, word: str, known: Container[str]) -> list[Pronunciation]:
        """Its own, or else those of words that differ only in case and are not among the N-gram's `known` ones."""
        others = [other for other in self._by_folded.get(word.casefold(), ()) if other not in known]
        return self.words.get(word) or [entry for other in others for entry in self.words[other]]

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for word in self.words:
            groups.setdefault(word.casefold(), []).append(word)
        return groups


def added_beam_nats(options: BuildOptions, usual: Settings) -> float:
    """A heavier N-gram puts a rare word further behind as it starts. A lighter one leaves the sound as it was."""
    weight = max((options.lm_weight or 0) - usual.dictation.lm_weight, 0)
    return weight * _RARE_WORDS_NATS + max((options.word_penalty or 0) - usual.search.word_penalty, 0)


def with_beams_for_weight(preset: Settings, options: BuildOptions) -> Settings:
    added, search, dictation = added_beam_nats(options, preset), preset.search, preset.dictation
    scale = 1 + added / search.beam
    return replace(
        preset,
        search=replace(search, beam=search.beam + added, word_beam=search.word_beam + added),
        dictation=replace(
            dictation, stack_beam=scale * dictation.stack_beam, score_envelope=dictation.score_envelope + added
        ),
    )


def dictation_search(
    path: Path,
    options: BuildOptions,
    model: AcousticModel,
    settings: Settings,
    dictionary: NgramDictionary,
    on_stage: Callable[[str], None],
) -> DictationSearch:
    def pronounce_some(places: dict[str, Place]) -> Lexicon:
        own = {word: entries for word in places if (entries := dictionary.entries_for(word, known))}
        lexicon = pronounce({word: places[word] for word in own}, model, [], own) if own else {}
        others = {word: place for word, place in places.items() if word not in own}
        return lexicon if dictionary.is_whole else lexicon | look_up(others)

    def look_up(places: dict[str, Place]) -> Lexicon:
        # A guess would make a class's name, such as <city>, into a word.
        plain = {word: place for word, place in places.items() if word[0] + word[-1] not in ("<>", "[]")}
        names = {word: place for word, place in places.items() if word not in plain}
        lexicon = lexicon_of(options, plain, model, skip_missing=True)
        return lexicon | (pronounce(names, model, options.dict, {}, options.encoding, False, True) if names else {})

    if settings.search.stride > 2 and not settings.neural:
        raise InputError("dictation with Gaussians takes --stride 1 or 2")
    on_stage("reading the N-gram")
    ngram = read_ngram(options.lm, options.backward_lm, options.encoding)
    on_stage("pronouncing its words")
    known = ngram.ids
    dictionary_words = [word for each in options.dict for word in read_dictionary(each, options.encoding)]
    dictionary_words += dictionary.words
    unknown_word = options.unknown_word or UNKNOWN
    ngram, lexicon = pronounced(ngram, Place(path), pronounce_some, options.vocab, dictionary_words, unknown_word)
    on_stage("building the lexicon tree")
    return DictationSearch(model, path.name.split(".")[0] or path.name, in_flash_order(ngram), lexicon, settings)


def prune_ngram(search: DictationSearch, linker: Linker, settings: Settings, options: BuildOptions) -> list[str]:
    """To `lm_size`, or to what a flash budget leaves it. Past a point the acoustic model has to give way instead.

    Returns a note of what was lost, if anything.
    """
    ngram = search.ngram
    size = options.lm_size or max(_LEAST_DEFAULT_BYTES, _DEFAULT_BYTES_PER_WORD * ngram.counts[0])
    if options.flash_budget and not options.lm_size:
        search.ngram = prune_to_bytes(ngram, least_bytes(ngram), 0).model
        spare = options.flash_budget - len(linker.link(settings)) - _PADDING_BYTES
        size = least_bytes(ngram) + max(spare, int(options.flash_budget * _LEAST_BUDGET_SHARE))
    search.ngram, perplexity_rise = prune_to_bytes(ngram, size, 0)
    if search.ngram.counts == ngram.counts:
        return []
    kept = f"{sum(search.ngram.counts):,} of {sum(ngram.counts):,} N-grams"
    return [f"{options.ngram_path}: kept {kept}, for an estimated {perplexity_rise:.1%} in perplexity; see --lm-size"]
