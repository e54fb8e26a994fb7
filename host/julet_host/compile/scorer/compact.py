"""Quantises a whole model, as an image's part of it is quantised, and measures what that costs."""

from dataclasses import replace

import numpy as np

from julet_host.compile.scorer.quantize import quantize_dimension, quantize_weights
from julet_host.model.acoustic import UNVOICED, AcousticModel, Codebook
from julet_host.model.likelihood import log_likelihoods

_LEAST_USAGE = 1e-12
_PROBED_STATES = 500
_PROBES_PER_STATE = 8


def _cut_like(values: np.ndarray, originals: list[np.ndarray]) -> list[np.ndarray]:
    return np.split(values, np.cumsum([len(original) for original in originals])[:-1])


def _usage(model: AcousticModel, stream: int) -> np.ndarray:
    totals = [np.full(len(codebook.means[stream]), _LEAST_USAGE) for codebook in model.codebooks]
    for state in model.states:
        totals[state.codebook] += state.weights[stream]
    return np.concatenate(totals)


def with_quantised_gaussians(model: AcousticModel, codewords: int) -> AcousticModel:
    """Each dimension is left with at most that many distinct pairs of mean and variance."""
    codebooks = [Codebook([], []) for _ in model.codebooks]
    for stream in range(len(model.streams)):
        originals = [codebook.means[stream] for codebook in model.codebooks]
        means = np.concatenate(originals).astype(float)
        variances = np.concatenate([codebook.variances[stream] for codebook in model.codebooks]).astype(float)
        voiced = means[:, 0] > UNVOICED / 2
        importance, count = np.sqrt(_usage(model, stream))[voiced], codewords - (not voiced.all())
        for dimension in range(means.shape[1]) if voiced.any() else ():
            words = quantize_dimension(means[voiced, dimension], variances[voiced, dimension], importance, count)
            means[voiced, dimension], variances[voiced, dimension] = (
                words.means[words.codes],
                words.variances[words.codes],
            )
        pieces = zip(codebooks, _cut_like(means, originals), _cut_like(variances, originals), strict=True)
        for codebook, book_means, book_variances in pieces:
            codebook.means.append(book_means)
            codebook.variances.append(book_variances)
    return replace(model, codebooks=codebooks)


def with_quantised_weights(model: AcousticModel, bits: int) -> AcousticModel:
    originals = [row for state in model.states for row in state.weights]
    costs, codes = quantize_weights(np.concatenate(originals), bits)
    rows = iter(_cut_like(np.exp(-costs)[codes], originals))
    return replace(
        model, states=[replace(state, weights=[next(rows) for _ in state.weights]) for state in model.states]
    )


def _draw(model: AcousticModel, state_number: int, random: np.random.Generator) -> np.ndarray:
    state = model.states[state_number]
    codebook = model.codebooks[state.codebook]
    vectors = np.zeros((_PROBES_PER_STATE, model.dimensions))
    for stream, dimensions in enumerate(model.streams):
        chances = state.weights[stream].astype(float) + _LEAST_USAGE
        chosen = random.choice(len(chances), _PROBES_PER_STATE, p=chances / chances.sum())
        vectors[:, dimensions] = random.normal(
            codebook.means[stream][chosen], np.sqrt(codebook.variances[stream][chosen])
        )
    return vectors


def likelihood_errors(model: AcousticModel, copy: AcousticModel) -> np.ndarray:
    """How far apart the two are, in nats, on frames drawn from a sample of the model's own states."""
    random = np.random.default_rng(0)
    errors = []
    for state in random.permutation(len(model.states))[:_PROBED_STATES].tolist():
        vectors = _draw(model, state, random)
        errors.append(log_likelihoods(copy, [state], vectors) - log_likelihoods(model, [state], vectors))
    return np.abs(np.concatenate(errors).ravel())
