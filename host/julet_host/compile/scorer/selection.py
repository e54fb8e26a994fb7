"""Derives the pre-selection model and the neighbour lists from the full model."""

import numpy as np

from julet_host.compile.scorer.merge import Gaussians, join, reduce_to, regroup_weights
from julet_host.compile.scorer.mixture_set import SharedCodebook

_SAMPLES = 1500
_SPREAD = 1.5  # real frames, and noisy ones above all, stray further than the model's own samples


def monophone_codebook(family: list[SharedCodebook], groups: list[np.ndarray], size: int) -> SharedCodebook:
    """One small codebook for a family, with a state for each group: the average of the group's states.

    `groups` gives, for each of the family's codebooks, the group of each state, counted from 0.
    """
    count = max(int(members.max()) for members in groups) + 1
    sizes = np.bincount(np.concatenate(groups))
    shares = [np.eye(count)[members].T / sizes[:, None] for members in groups]  # each is (groups, states)
    streams, weights = [], []
    for stream in range(len(family[0].streams)):
        rows = np.hstack([share @ codebook.weights[stream] for share, codebook in zip(shares, family, strict=True)])
        everything = join([codebook.streams[stream] for codebook in family])
        everything.usage = rows.mean(axis=0)
        small, destination = reduce_to(everything, size)
        streams.append(small)
        weights.append(regroup_weights(rows, destination, len(small)))
    exponents = np.sum([share @ codebook.exponents for share, codebook in zip(shares, family, strict=True)], axis=0)
    return SharedCodebook(streams, weights, exponents)


def _samples(gaussians: Gaussians, count: int) -> np.ndarray:
    random = np.random.default_rng(0)
    chances = np.sqrt(gaussians.usage)
    chosen = gaussians.take(random.choice(len(gaussians), count, p=chances / chances.sum()))
    return chosen.means + np.sqrt(_SPREAD * chosen.variances) * random.standard_normal(chosen.means.shape)


def neighbour_lists(small: Gaussians, books: list[Gaussians], count: int) -> list[np.ndarray]:
    """For each book, and each Gaussian of `small`, the `count` Gaussians that count most where that one is the best.

    That is measured on samples, which ranks better than a distance between Gaussians. A book that has no more than
    `count` needs no lists.
    """
    lists = []
    points = _samples(join(books), _SAMPLES)
    nearest = np.eye(len(small))[small.costs(points).argmin(axis=1)].T
    for book in books:
        if len(book) <= count:
            lists.append(np.zeros((0, count), np.uint8))
            continue
        costs = book.costs(points)
        shares = np.exp(costs.min(axis=1, keepdims=True) - costs)
        votes = nearest @ (shares / shares.sum(axis=1, keepdims=True))
        votes -= 1e-6 * book.costs(small.means)  # decides where no sample fell
        lists.append(np.argsort(-votes, axis=1, kind="stable")[:, :count].astype(np.uint8))
    return lists
