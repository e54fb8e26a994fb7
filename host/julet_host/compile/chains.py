"""Cuts an HMM of any shape into the chains of up to three states that the decoder's nodes are."""

from dataclasses import dataclass

import numpy as np

from julet_host.compile.costs import to_cost

CHAIN_STATES = 3
_NEVER = 0xFFFF


@dataclass(frozen=True)
class Piece:
    """States that a path can only pass in order. Costs are the decoder's."""

    positions: tuple[int, ...]  # of its states in the HMM
    moves: tuple[int, ...]  # a row of the kernel's `Network.moves`
    entry_cost: int | None  # of entering the HMM here
    following: tuple[tuple[int, int], ...]  # other pieces and the cost of going there; none if it leaves the HMM


def _cost(probability: float) -> int:
    return min(_NEVER, max(0, to_cost(-np.log(probability)))) if probability > 0 else _NEVER


def _moves(matrix: np.ndarray, run: list[int], leaving: int) -> tuple[int, ...]:
    unused = CHAIN_STATES - len(run)
    onward = [0] * (unused + 1) + [_cost(matrix[state, state + 1]) for state in run[:-1]] + [leaving]
    stay = [_NEVER] * unused + [_cost(matrix[state, state]) for state in run]
    return (*onward, *stay, unused)


def cut_into_pieces(matrix: np.ndarray) -> list[Piece]:
    """A run of states that may either leave the HMM or go on inside it becomes two pieces, one for each.

    A path that skips the whole HMM (a tee) is not among them: it is the caller's to offer.
    """
    leave = len(matrix) - 1
    crossing = (matrix > 0) & ~np.eye(len(matrix), dtype=bool)
    runs = [[1]]
    for state in range(2, leave):
        only_step = crossing[state - 1, state] and crossing[state - 1].sum() == crossing[:, state].sum() == 1
        if only_step and len(runs[-1]) < CHAIN_STATES:
            runs[-1].append(state)
        else:
            runs.append([state])
    variants = [
        (run, leaves)
        for run in runs
        for leaves in (False, True)
        if (crossing[run[-1], leave] if leaves else crossing[run[-1], :leave].any())
    ]
    pieces = []
    for run, leaves in variants:
        reachable = [] if leaves else [index for index, (to, _) in enumerate(variants) if crossing[run[-1], to[0]]]
        costs = [_cost(matrix[run[-1], variants[index][0][0]]) for index in reachable]
        leaving = min(costs, default=_cost(matrix[run[-1], leave]))
        following = tuple((index, cost - leaving) for index, cost in zip(reachable, costs, strict=True))
        if leaves or following:
            entry_cost = _cost(matrix[0, run[0]]) if crossing[0, run[0]] else None
            pieces.append(Piece(tuple(state - 1 for state in run), _moves(matrix, run, leaving), entry_cost, following))
    return pieces
