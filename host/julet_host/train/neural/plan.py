"""What is to be trained: the network's shape, and how the model's states are grouped."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from julet_host.model.acoustic import AcousticModel
from julet_host.model.neural import NeuralWeights


@dataclass(frozen=True)
class Shape:
    """Widths are multiples of 16, which the board's multiplication takes at a time."""

    width: int  # of the stream
    narrow: int
    spans: tuple[int, ...]  # of each block, in steps
    blocks_ahead: int  # the first so many blocks look ahead as well as back
    dimensions: int  # of the output

    @classmethod
    def of(cls, weights: NeuralWeights) -> "Shape":
        first, *blocks, last = weights.layers
        spans, ahead = tuple(layer.span for layer in blocks[::2]), sum(layer.looks_ahead for layer in blocks)
        return cls(len(first.matrix), len(blocks[0].matrix), spans, ahead, len(last.matrix))


SHAPES = {
    "large": Shape(144, 48, (1, 1, 1, 2, 2, 3, 3), 5, 48),
    "small": Shape(112, 32, (1, 1, 1, 2, 2, 3), 5, 48),
}


@dataclass(frozen=True)
class Groups:
    """A group is a state of a monophone. A tied state is in the group that most of its HMMs put it in."""

    of_state: np.ndarray
    phone_of_group: np.ndarray


def group_states(model: AcousticModel, silence: int) -> Groups:
    """No transcript marks coughs or pauses apart from silence, so what is never labelled joins silence's group."""
    uses = Counter(
        (state, phone, rank) for (phone, *_), hmm in model.hmms.items() for rank, state in enumerate(hmm.states)
    )
    names = {state: (phone, rank) for (state, phone, rank), _ in reversed(uses.most_common())}
    unlabelled = set(model.silences.fillers)
    kept = {state: name for state, name in names.items() if name[0] not in unlabelled}
    numbers = {name: number for number, name in enumerate(sorted(set(kept.values())))}
    of_state = [numbers[kept.get(state, names[silence])] for state in range(len(model.states))]
    return Groups(np.array(of_state), np.unique([phone for phone, _ in numbers], return_inverse=True)[1])
