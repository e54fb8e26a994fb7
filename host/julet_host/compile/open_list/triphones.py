"""Every triphone of a model, in tables that a board can look any of them up in."""

from collections import Counter, defaultdict

import numpy as np

from julet.kernels.list_search import AT_ROOT
from julet_host.compile.chains import CHAIN_STATES
from julet_host.compile.network import PhoneNetwork
from julet_host.errors import InputError
from julet_host.image.writer import Part
from julet_host.model.acoustic import Hmm, Position

_POSITIONS: tuple[Position, ...] = "inside", "begin", "end", "single"  # as the kernel numbers them
_STAND_IN_ORDER = [1, 0, 2, 3]  # for a triphone that the model has only at another position
_MOST_GRID_STATES = 256
_UNKNOWN = -1


def _commonest_by_row(grid: np.ndarray) -> np.ndarray:
    """A column with each row's commonest known state."""
    states, cells = np.unique(np.append(grid, _UNKNOWN), return_inverse=True)
    counts = np.array([np.bincount(row, minlength=len(states)) for row in cells[:-1].reshape(grid.shape)])
    counts[:, 0] = 0
    return states[counts.argmax(axis=1), None]


def _filled(grid: np.ndarray, by_right: bool) -> np.ndarray:
    """A triphone that the model lacks takes the state that is commonest beside the nearer of its neighbours."""
    if (grid == _UNKNOWN).any():
        stand_ins = [_commonest_by_row(grid), _commonest_by_row(grid.T).T][:: -1 if by_right else 1]
        for stand_in in *stand_ins, _commonest_by_row(grid.reshape(1, -1)):
            grid = np.where(grid == _UNKNOWN, stand_in, grid)
    states, counts = np.unique(grid, return_counts=True)
    kept = states[np.argsort(-counts, kind="stable")[:_MOST_GRID_STATES]]
    return np.where(np.isin(grid, kept), grid, kept[0])


def _classes(grid: np.ndarray) -> tuple[list[int], list[int]]:
    """For each row the number of its class of equal rows, and the first row of each class."""
    numbers: dict[bytes, int] = {}
    classes = [numbers.setdefault(row.tobytes(), len(numbers)) for row in grid]
    return classes, [classes.index(number) for number in range(len(numbers))]


class _Runs:
    """Runs of numbers laid end to end, each stored once."""

    def __init__(self) -> None:
        self.items: list[int] = []
        self._starts: dict[tuple[int, ...], int] = {}

    def start_of(self, run: list[int]) -> int:
        if self._starts.setdefault(tuple(run), len(self.items)) == len(self.items):
            self.items += run
        return self._starts[tuple(run)]


class TriphoneGrids:
    """`phones` are the model's speech phones, which the kernels number from 1. Each has one of `shapes`."""

    def __init__(self, network: PhoneNetwork) -> None:
        self._model = model = network.model
        # Sphinx writes a noise as +NAME+, and the neural scorer takes those off the list of silences.
        self.phones = [phone for phone in model.phones if phone not in model.silences.phones and phone[0] != "+"]
        if len(self.phones) >= AT_ROOT:
            raise InputError(f"an open list takes a model of fewer than {AT_ROOT} phones; leave out --open-list")
        self.numbers = {phone: number for number, phone in enumerate(self.phones, 1)}
        by_phone = defaultdict(list)
        for (phone, left, right, position), hmm in model.hmms.items():
            by_phone[phone].append((left, right, position, hmm))
        self.shapes: dict[str, Hmm] = {}
        self._classes, self._cells, self._states = _Runs(), _Runs(), _Runs()
        self._grids = []
        for phone in self.phones:
            states = self._known_states(phone, by_phone[phone])
            unused = CHAIN_STATES - states.shape[-1]
            for at_position in states:
                for index in [0] * unused + list(range(states.shape[-1])):
                    grid = _filled(at_position[..., index], by_right=0 < index == states.shape[-1] - 1)
                    self._grids.append(self._packed(grid))
                    for state in np.unique(grid).tolist():
                        network.monophones.setdefault(state, (phone, index))

    def _known_states(self, phone: str, hmms: list[tuple[str | None, str | None, Position | None, Hmm]]) -> np.ndarray:
        """By position, left phone, right phone and state. A neighbour that is silence, or not named, is 0."""
        transitions = Counter(hmm.transitions for *_, hmm in hmms).most_common(1)[0][0]
        self.shapes[phone] = shape = next(hmm for *_, hmm in hmms if hmm.transitions == transitions)
        if len(shape.states) > CHAIN_STATES:
            fault = f"the phone `{phone}` has {len(shape.states)} states, and an open list takes at most {CHAIN_STATES}"
            raise InputError(f"{fault}; leave out --open-list")
        sides = len(self.phones) + 1
        states = np.full((len(_POSITIONS), sides, sides, len(shape.states)), _UNKNOWN)
        # A named silence says more than a neighbour that is left out, so it is written later.
        for left, right, position, hmm in sorted(hmms, key=lambda each: bool(each[0]) + bool(each[1])):
            if len(hmm.states) == len(shape.states):
                at = _POSITIONS.index(position) if position else _STAND_IN_ORDER[-1]
                states[at, self.numbers.get(left or "", 0), self.numbers.get(right or "", 0)] = hmm.states
        for other in states[_STAND_IN_ORDER]:
            states = np.where(states == _UNKNOWN, other, states)
        if self._model.is_word_internal:
            states[1::2], states[2:] = states[1::2, :1], states[2:, :, :1]
            states[3] = states[3, 0, 0]
        return states

    def _packed(self, grid: np.ndarray) -> list[int]:
        left_classes, rows = _classes(grid)
        right_classes, columns = _classes(grid.T)
        states, cells = np.unique(grid[rows][:, columns], return_inverse=True)
        return [
            self._classes.start_of(left_classes),
            self._classes.start_of(right_classes),
            len(columns),
            self._cells.start_of(cells.ravel().tolist()),
            self._states.start_of(states.tolist()),
        ]

    def part(self, state_numbers: dict[int, int]) -> Part:
        return {
            "grids": np.array(self._grids, np.uint32),
            "classes": np.array(self._classes.items, np.uint8),
            "cells": np.array(self._cells.items, np.uint8),
            "states": np.array([state_numbers[state] for state in self._states.items], np.uint16),
        }
