"""Turns a model of left-to-right text into the model of the same sentences read right to left, and back.

A sentence's log probability is a sum of one term for each N-gram of the model that occurs in it, and that sum has no
direction. The terms are attached to the reversed N-grams and then pushed along until each context sums to one, which
moves weight within a sentence but leaves its total alone.
"""

import numpy as np

from julet_host.model.ngram import END, NEVER, START, Grams, NgramModel

_MAX_ROUNDS = 200
_TOLERANCE = 1e-5
_DAMPING = 0.2  # a model whose sentences all have one length would oscillate without it


def reversed_model(model: NgramModel) -> NgramModel:
    """Gives each sentence, reversed, the probability that `model` gives it."""
    start, end = model.ids[START], model.ids[END]
    swap = np.arange(len(model.vocabulary), dtype=np.int32)
    swap[[start, end]] = end, start
    terms = [grams._replace(words=swap[grams.words[:, ::-1]]) for grams in _terms(model)]
    # With every suffix as an entry too, each N-gram leads to a context and backs off to an entry.
    result = NgramModel.from_grams(model.vocabulary, terms)
    suffixes = [result.find(result.words(length)[:, 1:]) for length in range(2, result.order + 1)]
    for length, level in enumerate(result.levels, 1):
        level.log_probabilities[:] = 0
        level.log_probabilities[result.find(terms[length - 1].words)] = terms[length - 1].log_probabilities
        if length > 1:
            level.log_probabilities += result.levels[length - 2].log_probabilities[suffixes[length - 2]]
        else:
            level.log_probabilities[end] += level.log_probabilities[start]
            level.log_probabilities[start] = NEVER
    if result.order > 1:
        _push_weights(result, [np.zeros(len(model.vocabulary), np.int64), *suffixes])
    return result


def _terms(model: NgramModel) -> list[Grams]:
    """What each N-gram adds to a sentence in which it occurs."""
    start, end = model.ids[START], model.ids[END]
    terms = []
    for length, (words, log_probabilities, log_backoffs) in enumerate(model.grams(), 1):
        term = np.where(words[:, -1] == start, 0, log_probabilities) + np.where(words[:, -1] == end, 0, log_backoffs)
        if length > 1:
            term -= model.log_probabilities(words[:, 1:])
            term -= model.levels[length - 2].log_backoffs[model.contexts(length)]
        within_sentence = (words[:, 1:] != start).all(axis=1) & (words[:, :-1] != end).all(axis=1)
        terms.append(Grams(words, term, np.zeros(len(term))).where(within_sentence))
    return terms


def _push_weights(model: NgramModel, suffixes: list[np.ndarray]) -> None:
    """Normalise by the total weight of all the ways to finish a sentence from each context."""
    weights = [np.exp(level.log_probabilities) for level in model.levels]
    contexts = [model.contexts(length) for length in range(1, model.order + 1)]
    ends = [np.flatnonzero(model.last_words(length) == model.ids[END]) for length in range(1, model.order)]
    totals = [np.ones(count) for count in (1, *model.counts[:-1])]  # by length of context

    def after(depth: int) -> np.ndarray:
        return totals[depth + 1] if depth + 1 < model.order else totals[depth][suffixes[depth]]

    for _ in range(_MAX_ROUNDS):
        flows = [weights[depth] * after(depth) for depth in range(model.order)]
        sums = [flows[0].sum(keepdims=True)]
        for depth in range(1, model.order):
            size = len(totals[depth])
            listed = np.bincount(contexts[depth], flows[depth], size)
            replaced = np.bincount(contexts[depth], flows[depth - 1][suffixes[depth]], size)
            sums.append(listed + np.maximum(sums[-1][suffixes[depth - 1]] - replaced, 0))
        # The end of a sentence weighs as much as its start, so that the two cancel in every sentence's score.
        at_start = sums[1][model.ids[START]]
        change = 0.0
        for depth, total in enumerate(totals):
            updated = _DAMPING * total + (1 - _DAMPING) * sums[depth] / at_start
            if depth:
                updated[ends[depth - 1]] = 1
            change = max(change, np.abs(updated / total - 1).max(initial=0))
            totals[depth] = updated
        if change < _TOLERANCE:
            break
    for depth, level in enumerate(model.levels):
        level.log_probabilities += np.log(after(depth) / totals[depth][contexts[depth]])
        if depth + 1 < model.order:
            level.log_backoffs[:] = np.log(totals[depth][suffixes[depth]] / totals[depth + 1])
            level.log_backoffs[ends[depth]] = 0
    model.levels[0].log_probabilities[model.ids[START]] = NEVER
