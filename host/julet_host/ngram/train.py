"""Estimates a Witten-Bell back-off model from sentences."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from julet_host.model.ngram import END, NEVER, START, UNKNOWN, Level, NgramModel


def train(sentences: Sequence[Sequence[str]], order: int, vocabulary_size: int | None = None) -> NgramModel:
    """Words beyond the commonest `vocabulary_size` are counted as UNKNOWN.

    A context that was followed by `types` different words in `total` occurrences leaves types / (total + types) of its
    probability to the shorter context.
    """
    frequencies = Counter(word for sentence in sentences for word in sentence)
    ranked = sorted(frequencies.keys() - {UNKNOWN}, key=lambda word: (-frequencies[word], word))
    words = sorted(ranked[:vocabulary_size])
    vocabulary = [START, END, *words, *([UNKNOWN] if len(words) < len(frequencies) else [])]
    model = NgramModel(vocabulary, [])
    size, unknown = len(vocabulary), len(vocabulary) - 1
    text = np.array([model.ids.get(word, unknown) for sentence in sentences for word in (START, *sentence, END)])

    counts = np.bincount(text[text != model.ids[START]], minlength=size)
    probabilities = counts / counts.sum()
    model.levels.append(Level(np.arange(size), np.log(np.maximum(probabilities, np.exp(NEVER))), np.zeros(size)))
    entries = text  # for each position of the text, the N-gram of the current length that ends there, or -1
    for _ in range(1, order):
        ends = 1 + np.flatnonzero((entries[:-1] >= 0) & (text[1:] != model.ids[START]))
        if not len(ends):
            break
        keys, first, inverse, counts = np.unique(
            entries[ends - 1] * size + text[ends], return_index=True, return_inverse=True, return_counts=True
        )
        contexts, above = keys // size, model.levels[-1]
        types = np.bincount(contexts, minlength=len(above.keys))
        totals = np.bincount(contexts, counts, len(above.keys)) + types
        probabilities = (counts + types[contexts] * probabilities[entries[ends[first]]]) / totals[contexts]
        above.log_backoffs[types > 0] = np.log(types[types > 0] / totals[types > 0])
        model.levels.append(Level(keys, np.log(probabilities), np.zeros(len(keys))))
        entries = np.full(len(text), -1)
        entries[ends] = inverse
    return model
