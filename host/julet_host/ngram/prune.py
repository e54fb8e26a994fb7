"""Entropy pruning (Stolcke, 1998): drops the N-grams whose loss changes the model least."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from julet_host.model.ngram import END, START, Grams, NgramModel

_TINY = 1e-7  # ARPA's few digits leave sums that are a little over one

# The size of a model, from its number of N-grams of each length and how many of them are contexts.
Measure = Callable[[list[int], int], int]


class Pruned(NamedTuple):
    model: NgramModel
    perplexity_rise: float  # as a fraction, expected on text that the unpruned model would generate


def count_ngrams(counts: list[int], _contexts: int) -> int:
    return sum(counts)


def prune(model: NgramModel, limit: int, measure: Measure = count_ngrams) -> Pruned:
    """Prune until `measure` is at most `limit`, or only unigrams are left."""
    if measure(model.counts, _count_contexts(model)) <= limit:
        return Pruned(model, 0.0)
    losses = [_losses(model, length) for length in range(2, model.order + 1)]
    # A context outlives the N-grams that extend it.
    worth = [loss.copy() for loss in losses]
    worth_as_context = []
    for length in range(model.order, 2, -1):
        best_child = np.full(model.counts[length - 2], -np.inf)
        np.maximum.at(best_child, model.contexts(length), worth[length - 2])
        worth[length - 3] = np.maximum(worth[length - 3], best_child)
        worth_as_context.append(best_child)

    def size(threshold: float) -> int:
        counts = [model.counts[0], *(int((values > threshold).sum()) for values in worth)]
        return measure(counts, model.counts[0] + sum(int((values > threshold).sum()) for values in worth_as_context))

    if not worth:
        return Pruned(model, 0.0)
    thresholds = np.sort(np.concatenate(worth))
    low, high = 0, len(thresholds) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if size(thresholds[middle]) <= limit else (middle + 1, high)
    kept = [values > thresholds[low] for values in worth]
    unigrams, *longer = model.grams()
    result = NgramModel.from_grams(model.vocabulary, [unigrams, *map(Grams.where, longer, kept)])
    result.first_pass = model.first_pass
    _recompute_backoffs(result)
    return Pruned(result, math.expm1(sum(loss[~keep].sum() for loss, keep in zip(losses, kept, strict=True))))


def _count_contexts(model: NgramModel) -> int:
    """The words, and the longer N-grams that have children or a back-off weight."""
    count = model.counts[0]
    for length in range(2, model.order):
        is_context = model.levels[length - 1].log_backoffs != 0
        is_context[model.contexts(length + 1)] = True
        count += int(is_context.sum())
    return count


def _left_over(model: NgramModel, length: int, shorter: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each context, the probability that its N-grams leave to other words: its own, and its shorter context's."""
    contexts, size = model.contexts(length), model.counts[length - 2]
    own = 1 - np.bincount(contexts, np.exp(model.levels[length - 1].log_probabilities), size)
    return np.maximum(own, _TINY), np.maximum(1 - np.bincount(contexts, np.exp(shorter), size), _TINY)


def _losses(model: NgramModel, length: int) -> np.ndarray:
    """The relative entropy between the model and the model without each N-gram of this length."""
    listed = model.levels[length - 1].log_probabilities
    shorter = model.log_probabilities(model.words(length)[:, 1:])
    contexts = model.contexts(length)
    own, lower = (left[contexts] for left in _left_over(model, length, shorter))
    new_backoff = np.log((own + np.exp(listed)) / (lower + np.exp(shorter)))
    gain = np.exp(listed) * (shorter + new_backoff - listed) + own * (new_backoff - np.log(own / lower))
    return np.maximum(-np.exp(_context_log_probabilities(model, length - 1))[contexts] * gain, 0)


def _context_log_probabilities(model: NgramModel, length: int) -> np.ndarray:
    """How often each N-gram of this length occurs in running text."""
    result = model.levels[0].log_probabilities.copy()
    result[model.ids[START]] = result[model.ids[END]]
    for longer in range(2, length + 1):
        result = result[model.contexts(longer)] + model.levels[longer - 1].log_probabilities
    return result


def _recompute_backoffs(model: NgramModel) -> None:
    for length in range(2, model.order + 1):
        own, lower = _left_over(model, length, model.log_probabilities(model.words(length)[:, 1:]))
        model.levels[length - 2].log_backoffs[:] = np.log(own / lower)
