"""Compiles a model's feature settings and the user's listening settings to the front end's parts."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from julet.kernels import cepstra, spectrum
from julet_host.compile import analysis
from julet_host.compile.image import Arena, Part
from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos


@dataclass(frozen=True)
class FrontEndSettings:
    """How to listen."""

    endpointing: Literal["off", "level", "decoder"] = "decoder"
    lookahead_ms: int = 1000
    end_pause_ms: int = 500
    hesitation_ms: int = 1000
    longest_ms: int = 40000
    threshold_db: float = 5.0
    remove_dc: bool = True
    memory_ms: int = 300


# Every frame, and the mean of the whole utterance: what Julius and PocketSphinx do with a file.
BATCH = FrontEndSettings(endpointing="off", lookahead_ms=60000, longest_ms=60000, remove_dc=False, memory_ms=0)


def _fixed(values: np.ndarray, bits: int, zero: int = 0) -> np.ndarray:
    return ((np.rint(values * 2**bits).astype(np.int64) + zero) & 0xFFFF).astype(np.uint16)


def _spectrum(config: FeatureConfig, settings: FrontEndSettings, table: SinCos) -> Part:
    size = analysis.fft_size(config)
    pair_bits = size.bit_length() - 2
    pairs = np.array([int(f"{pair:0{pair_bits}b}"[::-1], 2) for pair in range(size // 2)])
    bank = analysis.mel_bank(config)
    energy = spectrum.RAW_ENERGY if config.raw_energy else spectrum.WINDOWED_ENERGY
    dc_mode = spectrum.TRACKED_DC if settings.remove_dc else spectrum.KEEP_DC
    return {
        "size": size,
        "first_radix": 2 if pair_bits % 2 else 4,
        "channels": config.channels,
        "dc_mode": spectrum.FRAME_DC if config.zero_mean_frame else dc_mode,
        "energy_mode": energy if "E" in config.qualifiers else spectrum.NO_ENERGY,
        "use_power": analysis.uses_power(config),
        "restarts_preemphasis": config.style == "htk",
        "passed": round((1 - config.preemphasis) * 2**spectrum.PREEMPHASIS_BITS),
        "floor": spectrum.LOG_ZERO + round(math.log(1e-4 if config.style == "sphinx" else 1) * spectrum.LOG_PER_NAT),
        "window": _fixed(analysis.window(config, table), spectrum.WINDOW_BITS),
        "order": (2 * np.repeat(pairs, 2) + np.arange(size) % 2).astype(np.uint16),
        "sines": _fixed(1 + table.sin(np.arange(size) / size), spectrum.TWIDDLE_BITS),
        "logs": _fixed(np.log1p((np.arange(256) + 0.5) / 256) * spectrum.LOG_PER_NAT, 6),
        "edges": bank.edges.astype(np.uint16),
        "weights": _fixed(bank.rising, spectrum.WEIGHT_BITS),
        "gains": _fixed(np.log(bank.gains) * spectrum.LOG_PER_NAT, 0, spectrum.LOG_ZERO),
        "work": Arena(4 * size),
        "powers": Arena(2 * (config.channels + 1)),
    }


def _taps(filters: list[tuple[int, ...]], reach: int) -> np.ndarray:
    return (np.array([np.pad(taps, reach - len(taps) // 2) for taps in filters]) + 128).astype(np.uint8)


def compile_front_end(
    features: FeatureConfig, settings: FrontEndSettings, model: AcousticModel | None = None
) -> dict[str, Part]:
    """The parts that `julet.front_end` opens. With the `model`, the front end learns from it what speech is like."""

    def frames(milliseconds: int) -> int:
        return round(milliseconds * features.sample_rate / features.shift_samples / 1000)

    table = SinCos.make()
    basis = analysis.static_basis(features, table)
    statics = len(basis)
    exponents = np.clip(np.ceil(np.log2(np.linalg.norm(basis, axis=1) + 1e-9) - 0.01), -16, 6).astype(int)
    layout = analysis.layout(features, statics)
    reach = max(block.reach for block in layout.blocks)
    lookahead = max(frames(settings.lookahead_ms), reach)
    onset, lead, trail = frames(40), frames(200), frames(200)
    capacity = max(lookahead, lead + onset) + reach + 2
    dims = len(layout.sources)
    end_pause = max(frames(settings.end_pause_ms), 1)
    return {
        "front": {
            "dims": dims,
            "sample_rate": features.sample_rate,
            "shift_samples": features.shift_samples,
            "features": Arena(4 * dims),
        },
        "front_framer": {
            "window_samples": features.window_samples,
            "shift_samples": features.shift_samples,
            "samples": Arena(2 * (features.window_samples + 1)),
        },
        "front_spectrum": _spectrum(features, settings, table),
        "front_detector": {
            "channels": features.channels,
            "threshold": round(settings.threshold_db * math.log(10) / 10 * spectrum.LOG_PER_NAT),
            "smoothed": Arena(4 * features.channels),
            "floors": Arena(4 * features.channels),
        },
        "front_endpointer": {
            "capacity": capacity,
            "enabled": settings.endpointing != "off",
            "reach": reach,
            "lookahead": lookahead,
            "onset": onset,
            "lead": lead,
            "trail": trail,
            "end_pause": end_pause,
            "hesitation": max(frames(settings.hesitation_ms), end_pause) if settings.endpointing == "decoder" else 0,
            "catch_up": lookahead // max(end_pause - trail, 1) + 2,
            "longest": frames(settings.longest_ms),
            "marks": Arena(capacity),
            "peaks": Arena(2 * capacity),
            "clips": Arena(capacity),
        },
        "front_cepstra": {
            "capacity": capacity,
            "inputs": basis.shape[1],
            "statics": statics,
            "blocks": len(layout.blocks),
            "reach": reach,
            "basis": _fixed(basis / 2.0 ** exponents[:, None], cepstra.BASIS_BITS),
            "outer_taps": _taps([block.outer for block in layout.blocks], reach),
            "inner_taps": _taps([block.inner for block in layout.blocks], reach),
            "divisors": np.array([block.divisor for block in layout.blocks], np.uint16),
            "ring": Arena(2 * capacity * statics),
            "taps": Arena(2 * (2 * reach + 1)),
            "vector": Arena(4 * statics * len(layout.blocks)),
        },
        "front_normaliser": {
            "dims": dims,
            "centred": statics - ("E" in features.qualifiers) if "Z" in features.qualifiers else 0,
            "memory_frames": frames(settings.memory_ms),
            "sources": np.array([block * statics + static for block, static in layout.sources], np.uint16),
            "shifts": np.array([6 - exponents[static] for _, static in layout.sources], np.uint8),
            "past_sums": Arena(4 * statics),
            "sums": Arena(4 * statics),
            "means": Arena(2 * statics),
            "priors": Arena(2 * statics),
        },
    }
