"""Derives the garbage model, a broad model of every phone, from the full one."""

import numpy as np

from julet_host.compile.scorer.mixture_set import Gatherer, SharedCodebook
from julet_host.compile.scorer.selection import monophone_codebook
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel

_GAUSSIANS = 96  # in all streams together
_MOST_IN_A_STREAM = 32
# A model of single-Gaussian monophones is hardly sharper than a full garbage model, which no sentence would then beat.
_MOST_FOR_A_COARSE_MODEL = 7
_WEIGHT_STEPS_PER_NAT = 8
_WEIGHT_FLOOR = 1e-5


class GarbageModel:
    def __init__(self, model: AcousticModel, gatherer: Gatherer) -> None:
        needed = set(model.backed_off)
        states = {state for phone in model.phones for state in model.find(phone, None, None, None).states}
        model.backed_off = needed  # the user's words asked for none of these
        sources = [gatherer.gather([state]) for state in sorted(states)]
        is_coarse = not model.has_contexts and all(len(source.streams[0]) == 1 for source in sources)
        size = min(_MOST_FOR_A_COARSE_MODEL if is_coarse else _MOST_IN_A_STREAM, _GAUSSIANS // len(model.streams))
        self._shared = shared = monophone_codebook(sources, [np.array([group]) for group in range(len(states))], size)
        self._exponents = shared.exponents.mean(axis=0)
        # The kernel takes only the Gaussians from its `Mixtures`.
        self.codebook = SharedCodebook(shared.streams, [rows[:1] for rows in shared.weights], self._exponents[None])

    def part(self) -> Part:
        streams = zip(self._exponents, self._shared.weights, strict=True)
        nats = np.vstack([-exponent * np.log(weights.T + _WEIGHT_FLOOR) for exponent, weights in streams])
        return {
            "states": self._shared.state_count,
            "weights": np.rint(nats * _WEIGHT_STEPS_PER_NAT).clip(0, 255).astype(np.uint8),
            "exponents": np.rint(self._exponents * 256).astype(np.uint16),
        }
