"""Cuts a model's vocabulary, and makes what is left sum to one again."""

from collections.abc import Iterable

import numpy as np

from julet_host.model.ngram import END, NEVER, START, UNKNOWN, Level, NgramModel

_TINY = 1e-30


def likeliest_words(model: NgramModel) -> list[str]:
    """The words, without the markers, from the likeliest down."""
    ranks = np.argsort(-model.levels[0].log_probabilities, kind="stable")
    return [word for word in map(model.vocabulary.__getitem__, ranks) if word not in (START, END, UNKNOWN)]


def keep_words(model: NgramModel, words: Iterable[str]) -> NgramModel:
    """The model given that only these words are said. It is unchanged if they are all of its words."""
    kept = {START, END, *words}
    if kept.issuperset(model.vocabulary):
        return model
    return renormalised(model.with_words([word for word in model.vocabulary if word in kept]))


def keep_likeliest(model: NgramModel, count: int) -> NgramModel:
    return keep_words(model, [UNKNOWN, *likeliest_words(model)[:count]])


def renormalised(model: NgramModel) -> NgramModel:
    """Scale each context's distribution to sum to one."""
    result = NgramModel(model.vocabulary, [], model.first_pass and renormalised(model.first_pass))
    log_totals: list[np.ndarray] = []  # for each length of context from 0, what each context's distribution sums to
    for length, level in enumerate(model.levels, 1):
        contexts, predicted = model.contexts(length), model.last_words(length) != model.ids[START]
        context_count = model.counts[length - 2] if length > 1 else 1
        total = np.bincount(contexts, np.exp(level.log_probabilities) * predicted, context_count).astype(float)
        if length > 1:
            shorter_total = _of_longest_suffix(model, model.words(length - 1)[:, 1:], log_totals)
            shorter = np.exp(model.log_probabilities(model.words(length)[:, 1:])) * predicted
            left_over = np.maximum(np.exp(shorter_total) - np.bincount(contexts, shorter, context_count), 0)
            total += np.exp(model.levels[length - 2].log_backoffs) * left_over
        log_totals.append(np.log(np.maximum(total, _TINY)))
        if length > 1:
            result.levels[-1].log_backoffs += shorter_total - log_totals[-1]
        scaled = np.where(predicted, level.log_probabilities - log_totals[-1][contexts], NEVER)
        result.levels.append(Level(level.keys, scaled, level.log_backoffs.copy()))
    return result


def _of_longest_suffix(model: NgramModel, contexts: np.ndarray, by_length: list[np.ndarray]) -> np.ndarray:
    """For each row of words, the value of its longest suffix that the model has."""
    values = np.full(len(contexts), by_length[0][0])
    for length in range(1, contexts.shape[1] + 1):
        entry = model.find(contexts[:, -length:])
        values[entry >= 0] = by_length[length][entry[entry >= 0]]
    return values
