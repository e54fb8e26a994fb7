"""A model's likelihoods in floating point, with no selection or pruning."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from julet_host.model.acoustic import UNVOICED, AcousticModel

_LEAST_LIKELIHOOD = 1e-300
_NEGLIGIBLE = -200.0
_IMPOSSIBLE = -1e6  # the log density of a voiced value in an unvoiced space, and the reverse


def log_densities(means: np.ndarray, variances: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(points, Gaussians) in one stream."""
    is_unvoiced_space, is_unvoiced = means[:, :1] < UNVOICED / 2, points[:, :1] < UNVOICED / 2
    means, points = np.where(is_unvoiced_space, 0, means.astype(float)), np.where(is_unvoiced, 0, points)
    precisions = 0.5 / variances.astype(float)
    constants = (means**2 * precisions + 0.5 * np.log(np.pi / precisions)).sum(axis=1, keepdims=True)
    powers = np.hstack([points**2, points, np.ones((len(points), 1))])
    densities = powers @ np.hstack([-precisions, 2 * means * precisions, -constants]).T
    if is_unvoiced_space.any() or is_unvoiced.any():
        densities[is_unvoiced != is_unvoiced_space.T] = _IMPOSSIBLE
    return densities


def log_likelihoods(model: AcousticModel, states: Sequence[int], vectors: np.ndarray) -> np.ndarray:
    """(frames, states), in nats."""
    columns_of: dict[int, list[int]] = defaultdict(list)
    for column, state in enumerate(states):
        columns_of[model.states[state].codebook].append(column)
    total = np.zeros((len(vectors), len(states)))
    for stream, dimensions in enumerate(model.streams):
        points = vectors[:, dimensions].astype(float)
        for number, columns in columns_of.items():
            codebook, members = model.codebooks[number], [model.states[states[column]] for column in columns]
            densities = log_densities(codebook.means[stream], codebook.variances[stream], points)
            best = densities.max(axis=1, keepdims=True)
            densities -= best
            # Underflow is slow, and what is this far behind adds nothing.
            shares = np.exp(densities.clip(_NEGLIGIBLE, None, out=densities), out=densities)
            mixed = shares @ np.array([state.weights[stream] for state in members], float).T
            exponents = np.array([state.stream_weights[stream] if state.stream_weights else 1 for state in members])
            total[:, columns] += exponents * (best + np.log(np.maximum(mixed, _LEAST_LIKELIHOOD)))
    return total
