"""Draws sentences from an N-gram model."""

import random
from collections.abc import Sequence

import numpy as np

from julet_host.model.ngram import END, START, NgramModel

MAX_SENTENCE_WORDS = 200  # a model may have no way to end


def next_word_probabilities(model: NgramModel, history: Sequence[int]) -> np.ndarray:
    size = len(model.vocabulary)
    probabilities = np.exp(model.levels[0].log_probabilities)
    for length in range(1, min(len(history), model.order - 1) + 1):
        context = model.find(np.array([history[-length:]]))[0]
        if context >= 0:
            probabilities *= np.exp(model.levels[length - 1].log_backoffs[context])
            level = model.levels[length]
            listed = slice(*np.searchsorted(level.keys, [context * size, (context + 1) * size]))
            probabilities[level.keys[listed] % size] = np.exp(level.log_probabilities[listed])
    probabilities[model.ids[START]] = 0
    return probabilities


def sample_sentence(model: NgramModel, generator: random.Random) -> list[str]:
    history = [model.ids[START]]
    while len(history) <= MAX_SENTENCE_WORDS:
        cumulative = np.cumsum(next_word_probabilities(model, history))
        word = int(np.searchsorted(cumulative[:-1], generator.random() * cumulative[-1], side="right"))
        if word == model.ids[END]:
            break
        history.append(word)
    return [model.vocabulary[word] for word in history[1:]]
