"""Fewer Gaussians: merges the pair that loses the least likelihood, again and again."""

from dataclasses import dataclass

import numpy as np

_AT_ONCE = 256  # the table of pairs is square, so larger sets are reduced in pieces first


@dataclass
class Gaussians:
    """One stream of a codebook, with how much each Gaussian is used."""

    means: np.ndarray
    variances: np.ndarray
    usage: np.ndarray

    def __len__(self) -> int:
        return len(self.usage)

    def take(self, indices: np.ndarray | slice) -> "Gaussians":
        return Gaussians(self.means[indices], self.variances[indices], self.usage[indices])

    def costs(self, points: np.ndarray) -> np.ndarray:
        """The negative log density of each point under each Gaussian."""
        precisions = 0.5 / self.variances
        constants = (self.means**2 * precisions + 0.5 * np.log(2 * np.pi * self.variances)).sum(axis=1)
        return points**2 @ precisions.T - points @ (2 * self.means * precisions).T + constants


def join(sets: list[Gaussians]) -> Gaussians:
    return Gaussians(
        np.concatenate([each.means for each in sets]),
        np.concatenate([each.variances for each in sets]),
        np.concatenate([each.usage for each in sets]),
    )


def _merged_variances(first: Gaussians, second: Gaussians) -> np.ndarray:
    share = (first.usage / (first.usage + second.usage))[..., None]
    gap = first.means - second.means
    return second.variances + share * (first.variances - second.variances + (1 - share) * gap * gap)


def _merge_pairs(source: Gaussians, count: int) -> tuple[Gaussians, np.ndarray]:
    live = Gaussians(source.means.copy(), source.variances.copy(), source.usage.copy())
    size = len(live)
    volume = live.usage * np.log(live.variances).sum(axis=1)
    destination = np.arange(size)

    def losses(rows: np.ndarray) -> np.ndarray:
        some = live.take(rows[:, None])
        merged = (some.usage + live.usage) * np.log(_merged_variances(some, live)).sum(axis=-1)
        return merged - volume[rows, None] - volume

    loss = losses(np.arange(size))
    np.fill_diagonal(loss, np.inf)
    for _ in range(size - count):
        kept, gone = divmod(int(loss.argmin()), size)
        total = live.usage[kept] + live.usage[gone]
        live.variances[kept] = _merged_variances(live.take(np.array([kept])), live.take(np.array([gone])))[0]
        live.means[kept] += (live.means[gone] - live.means[kept]) * live.usage[gone] / total
        live.usage[kept] = total
        volume[kept], volume[gone] = total * np.log(live.variances[kept]).sum(), -np.inf
        destination[destination == gone] = kept
        loss[kept] = loss[:, kept] = losses(np.array([kept]))[0]
        loss[gone] = loss[:, gone] = loss[kept, kept] = np.inf
    survivors, destination = np.unique(destination, return_inverse=True)
    return live.take(survivors), destination


def reduce_to(source: Gaussians, count: int) -> tuple[Gaussians, np.ndarray]:
    """At most `count` Gaussians, and for each of the source's the one that it went into."""
    if len(source) <= count:
        return source, np.arange(len(source))
    if len(source) <= max(_AT_ONCE, 2 * count):
        return _merge_pairs(source, count)
    half = len(source) // 2
    piece_count = max(count, _AT_ONCE // 2)
    (first, to_first), (second, to_second) = (
        reduce_to(source.take(piece), piece_count) for piece in (slice(half), slice(half, None))
    )
    reduced, destination = reduce_to(join([first, second]), count)
    return reduced, destination[np.concatenate([to_first, to_second + len(first)])]


def regroup_weights(weights: np.ndarray, destination: np.ndarray, count: int) -> np.ndarray:
    """Rows of mixture weights over the merged Gaussians."""
    regrouped = np.zeros((count, len(weights)))
    np.add.at(regrouped, destination, weights.T)
    return regrouped.T
