"""The tables that take a log mel spectrum to the model's feature vector."""

from functools import cached_property

import numpy as np

from julet.kernels import cepstra
from julet_host.compile.front_end import analysis
from julet_host.compile.front_end.spectrum import fixed16, log_table, log_units
from julet_host.compile.front_end.speech_prior import average_spectrum
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

_PRIOR_LEVEL_NATS = 14  # any level would do; this one is mid-range


def _vector_table(values: np.ndarray) -> np.ndarray:
    return (np.rint(values * 2**cepstra.VECTOR_BITS) + cepstra.VECTOR_ZERO).astype(np.uint32)


def _model_deviations(model: AcousticModel) -> np.ndarray:
    """Of each feature, over all states."""
    deviations = np.ones(model.dimensions)
    for stream, features in enumerate(model.streams):
        sums = np.zeros((2, len(features)))
        for state in model.states:
            codebook, weights = model.codebooks[state.codebook], state.weights[stream]
            means = codebook.means[stream]
            sums += np.array([weights @ means, weights @ (means**2 + codebook.variances[stream])]) / weights.sum()
        mean, square = sums / len(model.states)
        deviations[list(features)] = np.sqrt(square - mean**2)
    return deviations


class VectorPlan:
    """The kernels hold each static in a unit of its own, a power of two."""

    def __init__(self, config: FeatureConfig, table: SinCos) -> None:
        self.config = config
        self.basis = analysis.static_basis(config, table)
        self.statics = len(self.basis)
        self.layout = analysis.layout(config, self.statics)
        self.size = self.statics * len(self.layout.blocks)
        self.reach = max(block.reach for block in self.layout.blocks)
        self.dims = len(config.projection or self.layout.sources)
        self.has_energy = "E" in config.qualifiers
        self.normalises_energy = self.has_energy and config.normalise_energy

    @cached_property
    def exponents(self) -> np.ndarray:
        return np.clip(np.ceil(np.log2(np.linalg.norm(self.basis, axis=1) + 1e-9) - 0.01), -16, 6).astype(int)

    @cached_property
    def sources(self) -> np.ndarray:
        return np.array([block * self.statics + static for block, static in self.layout.sources], np.uint16)

    def _taps(self, filters: list[tuple[int, ...]]) -> np.ndarray:
        padded = [np.pad(taps, self.reach - len(taps) // 2) for taps in filters]
        return (np.array(padded) + cepstra.TAP_ZERO).astype(np.uint8)

    def cepstra_part(self) -> Part:
        blocks = self.layout.blocks
        # Rounded so that each row keeps its sum: else the level would leak into every coefficient.
        running_sums = np.rint(np.cumsum(self.basis * 2.0 ** (cepstra.BASIS_BITS - self.exponents[:, None]), axis=1))
        return {
            "statics": self.statics,
            "blocks": len(blocks),
            "reach": self.reach,
            "energy_range": log_units(self.config.silence_floor_db) if self.normalises_energy else 0,
            "basis": fixed16(np.diff(running_sums, prepend=0), 0),
            "outer_taps": self._taps([block.outer for block in blocks]),
            "inner_taps": self._taps([block.inner for block in blocks]),
            "divisors": np.array([block.divisor for block in blocks], np.uint16),
        }

    def channel_part(self, prior_frames: int, memory_frames: int, denoises: bool) -> Part:
        channels = self.config.channels
        prior = average_spectrum(self.config)
        cosines = self.basis[: self.statics - self.has_energy, :channels]
        if len(self.config.initial_mean) == len(cosines):
            prior += np.linalg.pinv(cosines) @ (self.config.initial_mean - cosines @ prior)
        return {
            "surveys": denoises,
            "prior_frames": prior_frames,
            "memory_frames": memory_frames,
            "first_prior": log_table((prior - prior.mean() + _PRIOR_LEVEL_NATS).clip(-16, 44)),
        }

    def _projection(self) -> Part:
        rows = np.array(self.config.projection)
        bits = np.clip(np.floor(14 - np.log2(np.abs(rows).sum(axis=1) + 1e-9)), 4, 24).astype(int)
        return {
            "projection": fixed16(rows * 2.0 ** bits[:, None], 0),
            "projection_shifts": (bits - 4).astype(np.uint8),
        }

    def normaliser_part(self, scales_variance: bool) -> Part:
        units = 2.0**self.exponents
        cepstral = self.statics - self.has_energy
        part: Part = {
            "scales_variance": scales_variance,
            "centred_first": 0 if "Z" in self.config.qualifiers else cepstral,
            "centred_end": cepstral + self.normalises_energy,
            "rests": _vector_table((np.arange(self.statics) >= cepstral) / units),
            "values": len(self.sources),
            "sources": self.sources,
            "shifts": (6 - self.exponents[self.sources % self.statics]).astype(np.uint8),
            "dims": self.dims,
            "projects": bool(self.config.projection),
        }
        return part | self._projection() if self.config.projection else part

    def variance_part(self, model: AcousticModel | None) -> Part:
        """To a deviation of 1 for a model trained so, and else to the `model`'s own."""
        targets = np.ones(self.size)
        measured = np.arange(self.size)
        if model:
            targets[self.sources] = _model_deviations(model)
        elif self.config.style == "sphinx":
            measured %= self.statics  # Sphinx scales the statics, and takes its differences afterwards
        targets /= 2.0 ** np.resize(self.exponents, self.size)
        return {
            "size": self.size,
            "measured": measured.astype(np.uint16),
            "targets": fixed16(targets.clip(max=15.999), cepstra.VECTOR_BITS),
        }
