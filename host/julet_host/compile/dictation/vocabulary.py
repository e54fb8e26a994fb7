"""The items of a dictation vocabulary: each way to say each word, and the pauses."""

import math
from collections import Counter
from typing import NamedTuple

from julet.kernels.lexicon import TRANSPARENT
from julet.kernels.ngram import FIRST_WORD, START_WORD
from julet_host.compile.costs import to_cost
from julet_host.compile.grammar.spoken_graph import Speller
from julet_host.compile.labels import LabelTable
from julet_host.compile.settings import Settings
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Label
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.model.ngram import NgramModel

_MAX_ITEM_NATS = 1000


class Item(NamedTuple):
    """As in `julet.kernels.lexicon`."""

    phones: tuple[str, ...]
    word: int
    label: int
    cost: int


def whole_nats(nats: float) -> int:
    """A cost that a network's arcs carry exactly, so that the two passes agree on it."""
    return to_cost(round(min(nats, _MAX_ITEM_NATS)))


def pause_items(model: AcousticModel, labels: LabelTable, settings: Settings) -> list[Item]:
    silences, search = model.silences, settings.search
    return [
        Item(
            (phone,),
            TRANSPARENT,
            labels.pause(phone),
            whole_nats(search.filler_penalty if phone in silences.fillers else search.pause_penalty),
        )
        for phone in silences.phones
        if search.pauses or phone not in silences.fillers
    ]


def _with_probabilities(entries: list[Pronunciation]) -> list[tuple[Pronunciation, float]]:
    """Variants that a dictionary does not weigh share their word's probability, or else having many would favour it."""
    alike = Counter((entry.output, entry.log_probability) for entry in entries)
    return [
        (entry, min(0.0, entry.log_probability) - math.log(alike[entry.output, entry.log_probability]))
        for entry in entries
    ]


def word_items(
    model: AcousticModel, ngram: NgramModel, lexicon: Lexicon, labels: LabelTable, settings: Settings
) -> list[Item]:
    """A transparent word has no context either, so it pays its 1-gram here."""
    speller = Speller(model, labels, settings.search)
    silent_phones = frozenset(model.silences.phones)
    items = []
    for word, name in enumerate(ngram.vocabulary[FIRST_WORD:], FIRST_WORD):
        for pronunciation, log_probability in _with_probabilities(lexicon.get(name, [])):
            if pronunciation.transparent:
                log_probability += ngram.levels[0].log_probabilities[word]
            nats = settings.search.word_penalty - settings.dictation.lm_weight * log_probability
            label = labels.word(Label(name), pronunciation, 0, 0, silent_phones.issuperset(pronunciation.phones))
            items += [
                Item(phones, TRANSPARENT if pronunciation.transparent else word, label, whole_nats(nats + skip_nats))
                for phones, skip_nats in speller.forms(name, pronunciation)
                if phones
            ]
    return items


EDGE = Item((), START_WORD, 0, 0)
