"""The states that an application can reach, gathered by codebook in the order that the image numbers them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from julet_host.compile.scorer.merge import Gaussians, reduce_to, regroup_weights
from julet_host.model.acoustic import UNVOICED, AcousticModel

Monophone = tuple[str, int]  # a phone, and the position of a state in it
MAX_GAUSSIANS = 256  # in one stream of a codebook: the decoder names them with a byte
_UNUSED = 1e-6  # of the weight that each Gaussian would have if all were equal
_NARROWEST = 1e-3  # of a dimension's typical variance; training leaves some Gaussians collapsed on one point


@dataclass
class SharedCodebook:
    """A codebook and the states that mix it."""

    streams: list[Gaussians]
    weights: list[np.ndarray]  # for each stream: (states, Gaussians)
    exponents: np.ndarray  # (states, streams)

    @property
    def state_count(self) -> int:
        return len(self.exponents)

    def reduced(self, count: int) -> "SharedCodebook":
        merged = [reduce_to(gaussians, count) for gaussians in self.streams]
        weights = [regroup_weights(rows, to, len(kept)) for rows, (kept, to) in zip(self.weights, merged, strict=True)]
        return SharedCodebook([kept for kept, _ in merged], weights, self.exponents)


def unvoiced_stand_ins(model: AcousticModel) -> list[np.ndarray | None]:
    """For each multi-space stream, a point well below all voiced values that stands for "no value"."""
    stand_ins: list[np.ndarray | None] = []
    for stream in range(len(model.streams)):
        means = np.concatenate([codebook.means[stream] for codebook in model.codebooks])
        voiced = means[:, 0] > UNVOICED / 2
        if voiced.all():
            stand_ins.append(None)
        else:
            variances = np.concatenate([codebook.variances[stream] for codebook in model.codebooks])
            lowest = (means - 16 * np.sqrt(variances))[voiced] if voiced.any() else np.zeros_like(means)
            stand_ins.append(lowest.min(axis=0) - 4)
    return stand_ins


def _variance_floor(model: AcousticModel, stream: int) -> np.ndarray:
    variances = [book.variances[stream][book.means[stream][:, 0] > UNVOICED / 2] for book in model.codebooks]
    return _NARROWEST * np.median(np.concatenate(variances), axis=0) if any(map(len, variances)) else np.zeros(1)


class Gatherer:
    """Cuts codebooks down to what their reachable states use."""

    def __init__(self, model: AcousticModel) -> None:
        self._model = model
        self.stand_ins = unvoiced_stand_ins(model)
        self._variance_floors = [_variance_floor(model, stream) for stream in range(len(model.streams))]

    def gather(self, states: list[int]) -> SharedCodebook:
        """`states` all have one codebook."""
        members = [self._model.states[state] for state in states]
        codebook = self._model.codebooks[members[0].codebook]
        streams, weights = [], []
        for stream, stand_in in enumerate(self.stand_ins):
            rows = np.array([member.weights[stream] for member in members], dtype=float)
            means = codebook.means[stream].astype(float)
            is_voiced = means > UNVOICED / 2
            if stand_in is not None:
                means = np.where(is_voiced, means, stand_in)
            # The variance of an unvoiced space is what makes its density 1, so no floor may change it.
            variances = np.maximum(codebook.variances[stream], self._variance_floors[stream] * is_voiced).astype(float)
            used = rows.max(axis=0) > _UNUSED * rows.max() / rows.shape[1]
            collapsed = (variances == self._variance_floors[stream]).all(axis=1)
            if (used & ~collapsed).any():
                used &= ~collapsed
            streams.append(Gaussians(means, variances, rows.mean(axis=0)).take(used))
            weights.append(rows[:, used])
        exponents = [member.stream_weights or (1.0,) * len(streams) for member in members]
        return SharedCodebook(streams, weights, np.array(exponents))


def families(model: AcousticModel, monophones: dict[int, Monophone]) -> list[list[list[int]]]:
    """The states by family, then by codebook. Codebooks are of one family if they serve the same monophone state."""
    family_of: dict[Monophone | int, Monophone | int] = {}

    def root(member: Monophone | int) -> Monophone | int:
        while family_of.setdefault(member, member) != member:
            member = family_of[member]
        return member

    for state, monophone in monophones.items():
        family_of[root(model.states[state].codebook)] = root(monophone)
    grouped: dict[Monophone | int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for state in sorted(monophones):
        codebook = model.states[state].codebook
        grouped[root(codebook)][codebook].append(state)
    return [list(by_codebook.values()) for by_codebook in grouped.values()]
