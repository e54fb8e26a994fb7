"""A model of any sound at all: the yardstick that a sentence's cost is held against."""

from julet.kernels.mixtures import Mixtures
from julet.kernels.viper import const, micropython, ptr16

_END = const(0xFFFF)
_TOTAL_MAX = const(0x20000000)


class Garbage:
    """The best of a few broad states, chosen afresh in each step."""

    model: Mixtures
    states: int
    stride: int
    costs: ptr16
    total: int  # since the utterance began

    @micropython.viper
    def step(self) -> int:
        """Add the frame that `Terms` has tabulated, and return the total before it."""
        model = self.model
        costs = ptr16(self.costs)
        states = int(self.states)
        for state in range(states):
            costs[state] = state + 1 if state + 1 < states else _END
        state = 0
        while state != _END:
            model.rank(ptr16(model.state_codebook)[state], self.costs, 0)
            state = int(model.mix(state, self.costs))
        best = _END
        for state in range(states):
            if costs[state] < best:
                best = costs[state]
        before = int(self.total)
        if before < _TOTAL_MAX:
            self.total = before + best * int(self.stride)
        return before
