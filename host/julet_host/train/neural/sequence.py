"""A loss on whole paths: maximum mutual information, without lattices (after Povey et al., 2016).

The rivals of the right path are all that a bigram of states allows through the states of one batch. That is a
vocabulary of a few hundred words, like a grammar's, and a quarter of all the states.
"""

import warnings

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from julet_host.train.neural.augment import UNLABELLED

_SCALE = 0.35  # of the scores against the bigram, since neighbouring steps hear much the same
_MARGIN = 0.3  # by which a step must beat those of another phone
_LEAK = 0.01  # the chance of a jump to any state
_TOLERANCE_STEPS = 2  # by which the right path may stray from its labels
_WIDEST_NATS = 15.0


def _sparse(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int) -> Tensor:
    order, starts = np.lexsort((columns, rows)), np.append(0, np.bincount(rows, minlength=size).cumsum())
    row_starts, places = (torch.from_numpy(table).int() for table in (starts, columns[order]))
    with warnings.catch_warnings(action="ignore"):  # that sparse tensors are in beta
        return torch.sparse_csr_tensor(row_starts, places, torch.from_numpy(values[order]), (size, size))


class _Bigram:
    """Of `size` states. A move is coded as `source * size + target`."""

    def __init__(self, moves: np.ndarray, counts: np.ndarray, size: int) -> None:
        self._moves, places = np.unique(moves, return_inverse=True)
        sources, targets = np.divmod(self._moves, size)
        counts = np.bincount(places, counts)
        totals = np.bincount(sources, counts, size) + 1
        self._chances = (counts / totals[sources]).astype(np.float32)
        self.priors = (totals / totals.sum()).astype(np.float32)
        self.onward = _sparse(targets, sources, self._chances, size)
        self.backward = _sparse(sources, targets, self._chances, size)

    def chances(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        moves = sources * len(self.priors) + targets
        places = np.searchsorted(self._moves, moves).clip(max=len(self._moves) - 1)
        return (self._moves[places] == moves) * self._chances[places] + _LEAK * self.priors[targets]


def _posteriors(emissions: Tensor, bigram: _Bigram) -> Tensor:
    """Of (steps, states, pieces), by the forward-backward algorithm."""
    priors = torch.from_numpy(bigram.priors)
    alphas, leak = torch.empty_like(emissions), (_LEAK * priors)[:, None].repeat(1, emissions.shape[2])
    reached = leak
    for alpha, emission in zip(alphas, emissions, strict=True):
        torch.mul(reached, emission, out=alpha)
        reached = torch.addmm(leak, bigram.onward, alpha.div_(alpha.sum(dim=0)))
    beta = torch.ones_like(leak)
    for alpha, emission in zip(alphas.unbind()[::-1], emissions.unbind()[::-1], strict=True):
        alpha.mul_(beta).div_(alpha.sum(dim=0))
        beta.mul_(emission).div_(priors @ beta)
        beta = (bigram.backward @ beta).add_(_LEAK)
    return alphas


def _near_posteriors(emissions: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Of (steps, pieces, choices), with `moves` of (steps - 1, pieces, choices, choices)."""
    alphas = emissions.astype(float)
    for step, move in enumerate(moves, 1):
        alphas[step] *= (alphas[step - 1, :, None] @ move)[:, 0]
        alphas[step] /= alphas[step].sum(axis=1, keepdims=True)
    beta = np.ones_like(alphas[0])
    for step in range(len(moves), 0, -1):
        beta = (moves[step - 1] @ (beta * emissions[step])[:, :, None])[:, :, 0]
        beta /= beta.sum(axis=1, keepdims=True)
        alphas[step - 1] *= beta
    return (alphas / alphas.sum(axis=2, keepdims=True)).astype(np.float32)


def _right_posteriors(emissions: Tensor, labels: np.ndarray, bigram: _Bigram) -> tuple[Tensor, Tensor]:
    """The states that the right path may be in and their posteriors, of (steps, choices, pieces)."""
    steps = np.add.outer(np.arange(len(labels)), np.arange(-_TOLERANCE_STEPS, _TOLERANCE_STEPS + 1))
    near = labels[steps.clip(0, len(labels) - 1)].swapaxes(1, 2)
    copies, places = (near[..., None] == near[..., None, :]).sum(axis=3), torch.from_numpy(near).mT
    moves = bigram.chances(near[:-1, :, :, None], near[1:, :, None])
    return places, torch.from_numpy(_near_posteriors(emissions.gather(1, places).mT.numpy() / copies, moves)).mT


class SequenceLoss:
    def __init__(self, labels: np.ndarray, state_phones: np.ndarray, silence: int) -> None:
        """The bigram is counted in `labels`, of (pieces, steps)."""
        moves, self._counts = np.unique(labels[:, :-1] * len(state_phones) + labels[:, 1:], return_counts=True)
        self._ends = np.array(np.divmod(moves, len(state_phones)))
        self._state_phones, self._silence = torch.as_tensor(state_phones), silence

    def _bigram(self, states: np.ndarray, labels: np.ndarray) -> _Bigram:
        numbers = np.full(len(self._state_phones), -1)
        numbers[states] = np.arange(len(states))
        sources, targets = numbers[self._ends]
        is_inside = (sources >= 0) & (targets >= 0)
        own = (labels[:-1] * len(states) + labels[1:]).ravel()
        moves = np.concatenate([(sources * len(states) + targets)[is_inside], own])
        return _Bigram(moves, np.concatenate([self._counts[is_inside], np.ones(len(own))]), len(states))

    @torch.no_grad()
    def _slopes(self, outputs: Tensor, rows: Tensor, labels: Tensor, heard: Tensor, is_labelled: Tensor) -> Tensor:
        """The loss's gradient by the scores, of (steps, states, pieces)."""
        # One product gives the scaled scores against the label's own, less the margin.
        phones = functional.one_hot(self._state_phones[heard]).float()
        own = (outputs * rows[labels]).sum(dim=2, keepdim=True)
        terms = torch.cat([_SCALE * outputs, -_SCALE * own, -_MARGIN * phones[labels]], dim=2) * is_labelled[..., None]
        factors = torch.cat([rows, torch.ones(len(rows), 1), phones], dim=1).expand(len(terms), -1, -1)
        emissions = torch.bmm(factors, terms.mT).clamp_(-_WIDEST_NATS, _WIDEST_NATS).exp_()
        bigram = self._bigram(heard.numpy(), labels.numpy())
        places, right = _right_posteriors(emissions, labels.numpy(), bigram)
        return _posteriors(emissions, bigram).scatter_add_(1, places, -right)

    def __call__(self, outputs: Tensor, states: Tensor, vectors: Tensor, biases: Tensor) -> Tensor:
        """For outputs of (steps, pieces, width). Only the result's gradient has a meaning."""
        is_labelled = states != UNLABELLED
        heard, labels = torch.where(is_labelled, states, self._silence).unique(return_inverse=True)
        outputs, rows = functional.pad(outputs, (0, 1), value=1), torch.column_stack([vectors, biases])[heard]
        slopes = self._slopes(outputs, rows, labels, heard, is_labelled)
        pulls = torch.matmul(rows.T, slopes).mT
        return ((outputs * pulls).sum(dim=2) * is_labelled).sum() / is_labelled.sum()
