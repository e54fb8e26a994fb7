"""Fewer Gaussians: k-means, with the likelihood lost for distance."""

from dataclasses import dataclass

import numpy as np

_TRAINING_GAUSSIANS = 3000
_ROUNDS = 12


@dataclass
class Gaussians:
    """Diagonal Gaussians, with how much each is used."""

    means: np.ndarray
    variances: np.ndarray
    usage: np.ndarray

    def __len__(self) -> int:
        return len(self.usage)

    def take(self, indices: np.ndarray | slice) -> "Gaussians":
        return Gaussians(self.means[indices], self.variances[indices], self.usage[indices])

    def moments(self) -> np.ndarray:
        """For each Gaussian: the expected squares, the means, and 1."""
        return np.hstack([self.means**2 + self.variances, self.means, np.ones((len(self), 1))])

    def coefficients(self) -> np.ndarray:
        """What to multiply `moments` by for the expected negative log density under each of these Gaussians."""
        precisions = 0.5 / self.variances
        constants = (self.means**2 * precisions + 0.5 * np.log(2 * np.pi * self.variances)).sum(axis=1, keepdims=True)
        return np.hstack([precisions, -2 * self.means * precisions, constants]).T

    def costs(self, points: np.ndarray) -> np.ndarray:
        """The negative log density of each point under each Gaussian."""
        return np.hstack([points**2, points, np.ones((len(points), 1))]) @ self.coefficients()


def join(sets: list[Gaussians]) -> Gaussians:
    return Gaussians(
        np.concatenate([each.means for each in sets]),
        np.concatenate([each.variances for each in sets]),
        np.concatenate([each.usage for each in sets]),
    )


def _spread_seeds(source: Gaussians, count: int) -> list[int]:
    """Each seed is the one of a few drawn as in k-means++ that gains the most."""
    random = np.random.default_rng(0)
    moments, coefficients = source.moments(), source.coefficients()
    entropies = np.einsum("gm,mg->g", moments, coefficients)[:, None]
    seeds: list[int] = []
    loss = source.usage * 1e6
    while len(seeds) < count and loss.sum() > 1e-9 * source.usage.sum():
        chances = np.cumsum(loss)
        drawn = np.searchsorted(chances, random.random(4) * chances[-1])
        divergences = (moments @ coefficients[:, drawn] - entropies).clip(min=0)
        losses = np.minimum(loss[:, None], source.usage[:, None] * divergences)
        best = losses.sum(axis=0).argmin()
        seeds.append(int(drawn[best]))
        loss = losses[:, best]
    return seeds


def _refit(source: Gaussians, centres: Gaussians) -> tuple[Gaussians, np.ndarray]:
    moments = source.moments()
    nearest = (moments @ centres.coefficients()).argmin(axis=1)
    sums = np.stack([np.bincount(nearest, source.usage * column) for column in moments.T], axis=1)
    used = sums[:, -1] > 0
    squares, means = np.split(sums[used, :-1] / sums[used, -1:], 2, axis=1)
    variances = np.maximum(squares - means**2, source.variances.min(axis=0))
    return Gaussians(means, variances, sums[used, -1]), (np.cumsum(used) - 1)[nearest]


def reduce_to(source: Gaussians, count: int) -> tuple[Gaussians, np.ndarray]:
    """At most `count` Gaussians, and for each of the source's the one that it went into."""
    if len(source) <= count:
        return source, np.arange(len(source))
    sample = source.take(np.random.default_rng(0).permutation(len(source))[:_TRAINING_GAUSSIANS])
    centres, before = sample.take(np.array(_spread_seeds(sample, count))), None
    for _ in range(_ROUNDS):
        centres, nearest = _refit(sample, centres)
        if before is not None and (nearest == before).all():
            break
        before = nearest
    return _refit(source, centres)


def regroup_weights(weights: np.ndarray, destination: np.ndarray, count: int) -> np.ndarray:
    """Rows of mixture weights over the merged Gaussians."""
    regrouped = np.zeros((count, len(weights)))
    np.add.at(regrouped, destination, weights.T)
    return regrouped.T
