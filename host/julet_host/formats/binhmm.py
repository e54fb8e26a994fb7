"""Julius's binary acoustic model, as its mkbinhmm writes it: big-endian tables that refer to each other by number."""

from pathlib import Path

import numpy as np

from julet_host.errors import InputError, Place
from julet_host.formats.binary import Cursor
from julet_host.formats.htk_kind import kind_name
from julet_host.formats.htk_model import MAX_DIMENSIONS, Gaussian, HmmSet, Mixture
from julet_host.model.acoustic import Hmm
from julet_host.model.features import FeatureConfig

MAGIC = b"JBINHMM"

_STREAM_SLOTS = 50
_NEWEST_ANALYSIS_VERSION = 3
_TIED_MIXTURE = -1  # in place of a count of Gaussians
_COVARIANCE_KINDS = ("diagonal", "inverse diagonal", "full", "Choleski (LLT)", "transformed (XFORM)")


class _Reader:
    def __init__(self, content: bytes, path: Path) -> None:
        self.cursor = Cursor(content, path, ">")
        self.set = HmmSet(path)
        self.codebooks: list[tuple[int, ...]] = []

    def read(self) -> HmmSet:
        cursor = self.cursor
        flags = self._header()
        is_tied = self._options()
        transitions = [self._transitions() for _ in range(cursor.count(3))]
        variances = [self._vector() for _ in range(cursor.count(3))]
        if "V" in flags:
            variances = [1 / inverse for inverse in variances]
        self.set.gaussians = [self._gaussian(variances) for _ in range(cursor.count(11))]
        stream_weights = [self._vector() for _ in range(cursor.count(3))] if len(self.set.widths) > 1 else []
        if is_tied:
            self.codebooks = [self._codebook() for _ in range(cursor.count(5))]
        shared = [self._shared_mixture() for _ in range(cursor.count(5))] if "M" in flags else None
        for _ in range(cursor.count(3)):
            self._state(shared, stream_weights)
        for _ in range(cursor.count(7)):
            name, states = cursor.string(), cursor.array("u4", cursor.count(4, "h"))[1:-1]
            self.set.hmms[name] = Hmm(tuple(states.tolist()), transitions[cursor.index(len(transitions), "matrix")])
        return self.set

    def _header(self) -> list[str]:
        """Returns the flags: P for an embedded analysis, V for inverted variances, M for shared mixtures."""
        magic = self.cursor.string()
        flags = self.cursor.string().split("_")[1:] if magic == "JBINHMMV2" else []
        if magic not in ("JBINHMM\n", "JBINHMMV2") or not set(flags) <= {"P", "V", "M"}:
            header = "_".join([magic, *flags])[:40]
            raise InputError(
                f"this binhmm ({header!r}) is newer than julet, or damaged; use its hmmdefs", self.set.path
            )
        if "P" in flags:
            self.set.analysis = self._analysis()
        return flags

    def _analysis(self) -> FeatureConfig:
        cursor = self.cursor
        version = cursor.integer("h")
        if version > _NEWEST_ANALYSIS_VERSION:
            raise InputError(f"its feature settings have version {version}, newer than julet reads", self.set.path)
        period, rate, window, shift = cursor.fields("4i")
        if period == window == 0:  # old 64-bit builds wrote the first two as eight bytes each
            rate, (window, shift) = shift, cursor.fields("2i")
        preemphasis, lifter, channels, delta, acceleration, floor_db, energy_scale = cursor.fields("f4i2f")
        high_hz, low_hz, normalise_energy, raw_energy = cursor.fields("4i")
        cursor.skip(8 if version == 1 else 0)  # spectral subtraction
        zero_mean_frame = cursor.integer()
        return FeatureConfig(
            sample_rate=rate,
            window_samples=window,
            shift_samples=shift,
            preemphasis=round(preemphasis, 6),
            channels=channels,
            lifter=lifter,
            low_hz=max(low_hz, 0),
            high_hz=high_hz if high_hz > 0 else None,
            use_power=version >= 3 and bool(cursor.integer()),
            zero_mean_frame=bool(zero_mean_frame),
            raw_energy=bool(raw_energy),
            normalise_energy=bool(normalise_energy),
            energy_scale=round(energy_scale, 6),
            silence_floor_db=floor_db,
            delta_window=delta,
            acceleration_window=acceleration,
        )

    def _options(self) -> bool:
        """Returns whether the model has tied-mixture codebooks."""
        streams, *widths = self.cursor.fields(f"{1 + _STREAM_SLOTS}h")
        _, covariance, _, kind, is_tied, _ = self.cursor.fields("hhhHBi")
        self.set.kind, self.set.widths = kind_name(kind), widths[:streams]
        if streams < 1 or min(self.set.widths) < 1 or sum(self.set.widths) > MAX_DIMENSIONS:
            raise self.cursor.damaged("the sizes of its streams are out of range")
        if covariance:
            name = _COVARIANCE_KINDS[covariance] if 0 < covariance < len(_COVARIANCE_KINDS) else "unknown"
            raise InputError(f"{name} covariance is not supported; only diagonal is", self.set.path)
        return bool(is_tied)

    def _vector(self) -> np.ndarray:
        self.cursor.string()
        return self.cursor.array("f4", self.cursor.count(4, "h"))

    def _transitions(self) -> int:
        self.cursor.string()
        size = self.cursor.count(4, "h")
        return self.set.add_transitions(10.0 ** self.cursor.array("f4", size * size).reshape(size, size).astype(float))

    def _gaussian(self, variances: list[np.ndarray]) -> Gaussian:
        gaussian = Gaussian(self._vector(), variances[self.cursor.index(len(variances), "variance")])
        self.cursor.skip(4)  # the normalising constant, which follows from the variance
        return gaussian

    def _gaussian_numbers(self, count: int) -> tuple[int, ...]:
        return tuple(n if n < len(self.set.gaussians) else -1 for n in self.cursor.array("u4", count).tolist())

    def _codebook(self) -> tuple[int, ...]:
        self.cursor.string()
        return self._gaussian_numbers(self.cursor.count(4))

    def _mixture(self) -> Mixture:
        count = self.cursor.integer("h")
        if count == _TIED_MIXTURE:
            gaussians = self.codebooks[self.cursor.index(len(self.codebooks), "codebook")]
        else:
            gaussians = self._gaussian_numbers(count)
        return Mixture(gaussians, np.exp(self.cursor.array("f4", len(gaussians))))

    def _shared_mixture(self) -> Mixture:
        self.cursor.string()
        self.cursor.skip(2)  # its stream
        return self._mixture()

    def _state(self, shared: list[Mixture] | None, stream_weights: list[np.ndarray]) -> None:
        cursor = self.cursor
        cursor.string()
        mixtures = [
            self._mixture() if shared is None else shared[cursor.index(len(shared), "mixture")] for _ in self.set.widths
        ]
        number = cursor.integer("I") if len(mixtures) > 1 else 0
        self.set.add_state(
            mixtures, stream_weights[number] if number < len(stream_weights) else None, Place(cursor.path)
        )


def read_binhmm(content: bytes, path: Path) -> HmmSet:
    with np.errstate(all="ignore"):  # values out of range are refused when the whole model is checked
        return _Reader(content, path).read()
