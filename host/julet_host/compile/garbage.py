"""Derives the garbage model, a broad model of every phone, from the full one."""

import numpy as np

from julet_host.compile.image import Arena, Part
from julet_host.compile.mixture_set import Gatherer, SharedCodebook
from julet_host.compile.selection import monophone_codebook
from julet_host.model.acoustic import AcousticModel

_GAUSSIANS = 96  # in all streams together
_MOST_IN_A_STREAM = 32
_WEIGHT_STEPS_PER_NAT = 8
_WEIGHT_FLOOR = 1e-5
_SAMPLES_PER_STATE = 20


class GarbageModel:
    def __init__(self, model: AcousticModel, gatherer: Gatherer) -> None:
        needed = set(model.backed_off)
        states = {state for phone in model.phones for state in model.find(phone, None, None, None).states}
        model.backed_off = needed  # the user's words asked for none of these
        self._sources = [gatherer.gather([state]) for state in sorted(states)]
        size = min(_MOST_IN_A_STREAM, _GAUSSIANS // len(model.streams))
        self._shared = monophone_codebook(self._sources, [np.array([group]) for group in range(len(states))], size)
        self._exponents = self._shared.exponents.mean(axis=0)
        self._weight_nats = [
            -exponent * np.log(weights.T + _WEIGHT_FLOOR)
            for exponent, weights in zip(self._exponents, self._shared.weights, strict=True)
        ]
        # The kernel takes only the Gaussians from its `Mixtures`.
        shared = self._shared
        self.codebook = SharedCodebook(shared.streams, [rows[:1] for rows in shared.weights], self._exponents[None])

    def ideal_margin(self) -> float:
        """By how many nats a state beats the garbage model on a frame drawn from that very state."""
        random = np.random.default_rng(0)
        margins = []
        for source in self._sources:
            gap, mixed = np.zeros(_SAMPLES_PER_STATE), np.zeros((_SAMPLES_PER_STATE, len(self._sources)))
            for stream, (gaussians, (weights,)) in enumerate(zip(source.streams, source.weights, strict=True)):
                drawn = gaussians.take(random.choice(len(gaussians), _SAMPLES_PER_STATE, p=weights / weights.sum()))
                points = drawn.means + np.sqrt(drawn.variances) * random.standard_normal(drawn.means.shape)
                own = -np.logaddexp.reduce(np.log(weights) - gaussians.costs(points), axis=1)
                broad = self._shared.streams[stream].costs(points)
                gap += self._exponents[stream] * (broad.min(axis=1) - own)
                mixed += self._weight_nats[stream][broad.argmin(axis=1)]
            margins.append(gap + mixed.min(axis=1))
        return float(np.median(margins))

    def part(self, stride: int) -> Part:
        weights = np.rint(np.vstack(self._weight_nats) * _WEIGHT_STEPS_PER_NAT)
        return {
            "states": len(self._sources),
            "weights": weights.clip(0, 255).astype(np.uint8),
            "exponents": np.rint(self._exponents * 256).astype(np.uint16),
            "stride": stride,
            "sums": Arena(2 * len(self._sources)),
        }
