"""Codewords for Gaussians and for mixture weights."""

from dataclasses import dataclass

import numpy as np

from julet_host.compile.scorer.merge import Gaussians, reduce_to

CODEWORDS = 64  # (mean, variance) pairs for each dimension
_WEIGHT_ROUNDS = 48
_WEIGHT_FLOOR_NATS = 20.0


@dataclass
class Codewords:
    """One dimension of a set of Gaussians, quantised."""

    means: np.ndarray
    variances: np.ndarray
    codes: np.ndarray  # for each Gaussian


def quantize_dimension(
    means: np.ndarray, variances: np.ndarray, importance: np.ndarray, count: int = CODEWORDS
) -> Codewords:
    """At most `count` codewords that lose the least likelihood. No more Gaussians than that are kept exactly."""
    words, codes = reduce_to(Gaussians(means[:, None], variances[:, None], importance), count)
    return Codewords(words.means[:, 0], words.variances[:, 0], codes.astype(np.uint8))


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
        for _ in range(_WEIGHT_ROUNDS):
            nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, nats)
            total = np.bincount(nearest, importance, len(levels))
            centres = np.bincount(nearest, importance * nats, len(levels)) / np.maximum(total, 1e-300)
            levels = np.where(total > 0, centres, levels)
    return levels, np.searchsorted((levels[1:] + levels[:-1]) / 2, nats).astype(np.uint8)[steps]
