"""How much of the aligned frames each Gaussian accounts for."""

from dataclasses import dataclass

import numpy as np

from julet_host.model.acoustic import UNVOICED, AcousticModel
from julet_host.model.likelihood import log_densities

_LEAST_WEIGHT = 1e-30


@dataclass
class Sums:
    """For each Gaussian: its share of the frames, and the sums of their values and squares, weighted by that share."""

    counts: np.ndarray
    values: np.ndarray
    squares: np.ndarray

    def take(self, members: np.ndarray) -> "Sums":
        return Sums(self.counts[members], self.values[members], self.squares[members])


@dataclass
class StreamStatistics:
    sums: Sums  # over the Gaussians of all codebooks, in order
    state_counts: dict[int, np.ndarray]  # for each state that was seen, the shares of its Gaussians


def gather(model: AcousticModel, stream: int, vectors: np.ndarray, states: np.ndarray) -> StreamStatistics:
    """`states` is the state that each frame is aligned with."""
    ends = np.cumsum([len(codebook.means[stream]) for codebook in model.codebooks])
    width = len(model.streams[stream])
    sums = Sums(np.zeros(ends[-1]), np.zeros((ends[-1], width)), np.zeros((ends[-1], width)))
    state_counts = {}
    order = np.argsort(states, kind="stable")
    seen, firsts = np.unique(states[order], return_index=True)
    for number, frames in zip(seen.tolist(), np.split(order, firsts[1:]), strict=True):
        state, points = model.states[number], vectors[frames][:, model.streams[stream]]
        codebook = model.codebooks[state.codebook]
        scores = log_densities(codebook.means[stream], codebook.variances[stream], points)
        scores += np.log(np.maximum(state.weights[stream], _LEAST_WEIGHT))
        shares = np.exp(scores - scores.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        state_counts[number] = shares.sum(axis=0)
        shares[points[:, 0] < UNVOICED / 2] = 0  # these frames have no values to learn from
        members = slice(ends[state.codebook] - shares.shape[1], ends[state.codebook])
        sums.counts[members] += shares.sum(axis=0)
        sums.values[members] += shares.T @ points
        sums.squares[members] += shares.T @ points**2
    return StreamStatistics(sums, state_counts)
