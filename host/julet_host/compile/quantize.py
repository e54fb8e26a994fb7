"""Codewords for Gaussians and for mixture weights."""

from dataclasses import dataclass

import numpy as np

CODEWORDS = 64  # (mean, variance) pairs for each dimension
_TRAINING_POINTS = 3000
_ROUNDS = 12
_WEIGHT_FLOOR_NATS = 20.0


@dataclass
class Codewords:
    """One dimension of a set of Gaussians, quantised."""

    means: np.ndarray
    variances: np.ndarray
    codes: np.ndarray  # for each Gaussian


def _moments(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return np.stack([means**2 + variances, means, np.ones_like(means)], axis=1)


def _cross_entropies(moments: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Twice the cost of each codeword on data from each Gaussian, less a constant."""
    return moments @ np.stack([1 / variances, -2 * means / variances, means**2 / variances + np.log(variances)])


def _spread_seeds(means: np.ndarray, variances: np.ndarray, importance: np.ndarray, count: int) -> list[int]:
    """k-means++, with the Kullback-Leibler divergence for distance."""
    random = np.random.default_rng(0)
    seeds = [int(importance.argmax())]
    distance = np.full(len(means), np.inf)
    while len(seeds) < count:
        ratio = variances / variances[seeds[-1]]
        divergence = (means - means[seeds[-1]]) ** 2 / variances[seeds[-1]] + ratio - np.log(ratio) - 1
        distance = np.minimum(distance, np.maximum(divergence, 0))
        chances = np.cumsum(distance * importance)
        if chances[-1] <= 0:
            break
        seeds.append(int(np.searchsorted(chances, random.random() * chances[-1])))
    return seeds


def quantize_dimension(
    means: np.ndarray, variances: np.ndarray, importance: np.ndarray, count: int = CODEWORDS
) -> Codewords:
    """At most `count` codewords that lose the least likelihood. Fewer distinct Gaussians are kept exactly."""
    centre = means.mean()
    means = means - centre
    sample = np.random.default_rng(0).permutation(len(means))[:_TRAINING_POINTS]
    moments, weight = _moments(means[sample], variances[sample]), importance[sample]
    seeds = sample[_spread_seeds(means[sample], variances[sample], weight, count)]
    word_means, word_variances = means[seeds], variances[seeds]
    for rounds_left in range(_ROUNDS, 0, -1):
        if rounds_left == 1:
            moments, weight = _moments(means, variances), importance
        codes = _cross_entropies(moments, word_means, word_variances).argmin(axis=1)
        square, mean, total = (np.bincount(codes, weight * column, len(seeds)) for column in moments.T)
        used = total > 0
        word_means[used] = mean[used] / total[used]
        word_variances[used] = np.maximum(square[used] / total[used] - word_means[used] ** 2, variances.min())
    return Codewords(word_means + centre, word_variances, codes.astype(np.uint8))


def quantize_weights(weights: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """2**bits costs in nats, and for each weight the index of its cost."""
    steps_per_nat = 64
    steps = np.rint(-np.log(np.maximum(weights, np.exp(-_WEIGHT_FLOOR_NATS))).clip(max=0) * steps_per_nat).astype(int)
    counts = np.bincount(steps.ravel())
    nats = np.arange(len(counts)) / steps_per_nat
    # Large weights decide most scores, but a small one still decides when its Gaussian is the only one ranked.
    importance = counts * np.exp(-nats / 3)
    present = nats[counts > 0]
    if len(present) <= 1 << bits:
        levels = np.pad(present, (0, (1 << bits) - len(present)), mode="edge")
    else:
        spread = np.cumsum(importance ** (1 / 3))
        levels = np.interp((np.arange(1 << bits) + 0.5) / (1 << bits) * spread[-1], spread, nats)
        for _ in range(4 * _ROUNDS):
            nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, nats)
            total = np.bincount(nearest, importance, len(levels))
            centres = np.bincount(nearest, importance * nats, len(levels)) / np.maximum(total, 1e-300)
            levels = np.where(total > 0, centres, levels)
    return levels, np.searchsorted((levels[1:] + levels[:-1]) / 2, nats).astype(np.uint8)[steps]
