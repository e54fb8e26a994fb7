"""Facts about the tables of `julet.parts.dictation`."""

from typing import Any

import numpy as np

from julet.kernels.lexicon import TRANSPARENT

_BLOCK = 16  # entries to an item of `is_context`


def is_trie(ngram: Any) -> bool:
    """Every word is a context, and any entry that a lookup goes on from has a bit, and a number if that is set."""
    bits = np.unpackbits(ngram.is_context.astype("<u2").view(np.uint8), bitorder="little")
    before = np.concatenate([[0], np.cumsum(bits, dtype=np.int32)])
    contexts = words = ngram.first_children[0]
    if before[words] != words or before[-1] != len(ngram.first_children) - 1:
        return False
    for _ in range(ngram.order - 2):
        if ngram.first_children[contexts] > len(bits):
            return False
        contexts = before[ngram.first_children[contexts]]
    return np.array_equal(ngram.contexts_before, before[:-1:_BLOCK])


def words_are_in(words: np.ndarray, ngram: Any) -> bool:
    """Item 0 begins every context, so it cannot be transparent."""
    return bool(words[0] != TRANSPARENT and words[words != TRANSPARENT].max() < ngram.first_children[0])


def units_index_hmms(lexicon: Any, hmm_count: int) -> bool:
    """A phone inside a word is an HMM, its first or last a row of `context_hmms`, and its only one several rows."""
    rows = len(lexicon.context_hmms) // lexicon.phones
    firsts, lasts = lexicon.unit_starts[1:-1], lexicon.unit_starts[2:] - 1
    limits = np.full(len(lexicon.units), hmm_count)
    limits[firsts] = limits[lasts] = rows
    limits[firsts[firsts == lasts]] = rows - lexicon.phones + 1
    return bool((lexicon.units < limits).all())
