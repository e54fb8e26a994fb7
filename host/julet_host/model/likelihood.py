"""A model's likelihoods in floating point, with no selection or pruning."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from julet_host.model.acoustic import UNVOICED, AcousticModel

_IMPOSSIBLE = -1e6  # the log density of a voiced value in an unvoiced space, and the reverse


def _is_unvoiced(vectors: np.ndarray) -> np.ndarray:
    return vectors[:, :1] < UNVOICED / 2


def _powers(points: np.ndarray) -> np.ndarray:
    """A log density is linear in these."""
    is_unvoiced = _is_unvoiced(points)
    points = np.where(is_unvoiced, 0, points)
    return np.hstack([points**2, points, ~is_unvoiced, is_unvoiced])


def _coefficients(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """(Gaussians, `_powers`)."""
    is_unvoiced = _is_unvoiced(means)
    means, precisions = np.where(is_unvoiced, 0, means.astype(float)), 0.5 / variances.astype(float)
    constants = -(means**2 * precisions + 0.5 * np.log(np.pi / precisions)).sum(axis=1, keepdims=True)
    by_space = [np.where(is_unvoiced, _IMPOSSIBLE, constants), np.where(is_unvoiced, constants, _IMPOSSIBLE)]
    return np.hstack([-precisions, 2 * means * precisions, *by_space])


def log_densities(means: np.ndarray, variances: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(points, Gaussians) in one stream."""
    return _powers(points.astype(float)) @ _coefficients(means, variances).T


class Likelihoods:
    """Scores a model's states many times over. Single precision is several times as fast, and serves to align."""

    def __init__(self, model: AcousticModel, precision: type[np.floating] = np.float64) -> None:
        self._model = model
        self._precision = precision
        self._coefficients: dict[tuple[int, int], np.ndarray] = {}
        self._least = float(np.finfo(precision).tiny)

    def _densities(self, number: int, stream: int, powers: np.ndarray) -> np.ndarray:
        if (number, stream) not in self._coefficients:
            codebook = self._model.codebooks[number]
            coefficients = _coefficients(codebook.means[stream], codebook.variances[stream])
            self._coefficients[number, stream] = coefficients.astype(self._precision)
        return self._coefficients[number, stream] @ powers

    def __call__(self, states: Sequence[int], vectors: np.ndarray) -> np.ndarray:
        """(frames, states), in nats."""
        model = self._model
        rows_of: dict[int, list[int]] = defaultdict(list)
        for row, state in enumerate(states):
            rows_of[model.states[state].codebook].append(row)
        total = np.zeros((len(states), len(vectors)), self._precision)
        negligible = np.log(self._least).item() / 2  # underflow is slow, and what is this far behind adds nothing
        for stream, dimensions in enumerate(model.streams):
            powers = np.ascontiguousarray(_powers(vectors[:, dimensions].astype(float)).T, self._precision)
            for number, rows in rows_of.items():
                members = [model.states[states[row]] for row in rows]
                densities = self._densities(number, stream, powers)
                best = densities.max(axis=0)
                densities -= best
                shares = np.exp(np.maximum(densities, negligible, out=densities), out=densities)
                mixed = np.array([state.weights[stream] for state in members], self._precision) @ shares
                exponents = [[state.stream_weights[stream] if state.stream_weights else 1] for state in members]
                total[rows] += np.array(exponents, self._precision) * (best + np.log(np.maximum(mixed, self._least)))
        return total.T


def log_likelihoods(model: AcousticModel, states: Sequence[int], vectors: np.ndarray) -> np.ndarray:
    """(frames, states), in nats."""
    return Likelihoods(model)(states, vectors)
