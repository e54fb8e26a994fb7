"""The tables that take a frame of samples to its log mel spectrum."""

import math

import numpy as np

from julet.kernels import spectrum
from julet_host.compile.front_end import analysis
from julet_host.image.writer import Part
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos


def fixed16(values: np.ndarray, bits: int, zero: int = 0) -> np.ndarray:
    """Negative values are in two's complement."""
    return ((np.rint(values * 2**bits).astype(np.int64) + zero) & 0xFFFF).astype(np.uint16)


def log_table(nats: np.ndarray) -> np.ndarray:
    return fixed16(nats * spectrum.LOG_PER_NAT, 0, spectrum.LOG_ZERO)


def log_units(db: float) -> int:
    return round(db * math.log(10) / 10 * spectrum.LOG_PER_NAT)


def spectrum_part(config: FeatureConfig, table: SinCos, remove_dc: bool) -> Part:
    size = analysis.fft_size(config)
    pair_bits = size.bit_length() - 2
    pairs = np.array([int(f"{pair:0{pair_bits}b}"[::-1], 2) for pair in range(size // 2)])
    bank = analysis.mel_bank(config)
    energy = spectrum.RAW_ENERGY if config.raw_energy else spectrum.WINDOWED_ENERGY
    dc_mode = spectrum.TRACKED_DC if remove_dc else spectrum.KEEP_DC
    return {
        "size": size,
        "first_radix": 2 if pair_bits % 2 else 4,
        "channels": config.channels,
        "dc_mode": spectrum.FRAME_DC if config.zero_mean_frame else dc_mode,
        "energy_mode": energy if "E" in config.qualifiers else spectrum.NO_ENERGY,
        "use_power": analysis.uses_power(config),
        "restarts_preemphasis": config.style == "htk",
        "preemphasis": round(config.preemphasis * 2**spectrum.PREEMPHASIS_BITS),
        "floor": spectrum.LOG_ZERO + round(math.log(1e-4 if config.style == "sphinx" else 1) * spectrum.LOG_PER_NAT),
        "window": fixed16(analysis.window(config, table), spectrum.WINDOW_BITS).clip(max=0x7FFF),
        "order": (2 * np.repeat(pairs, 2) + np.arange(size) % 2).astype(np.uint16),
        "sines": fixed16(1 + table.sin(np.arange(size) / size), spectrum.TWIDDLE_BITS),
        "logs": fixed16(np.log1p((np.arange(256) + 0.5) / 256) * spectrum.LOG_PER_NAT, 6),
        "edges": bank.edges.astype(np.uint16),
        "weights": fixed16(bank.rising, spectrum.WEIGHT_BITS),
        "gains": log_table(np.log(bank.gains)),
    }
