"""The mathematics of HTK's and Sphinx's features, as floating-point tables."""

from dataclasses import dataclass

import numpy as np

from julet_host.errors import InputError
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

MAX_WINDOW_SAMPLES = 2048
MAX_CHANNELS = 80
MAX_DELTA_WINDOW = 5
MAX_SLOPE_BINS = 250


@dataclass(frozen=True)
class MelBank:
    """Triangular filters. Bins from `edges[c]` to `edges[c + 1]` rise into channel c and fall out of c - 1."""

    edges: np.ndarray
    rising: np.ndarray  # the weight of each bin
    gains: np.ndarray  # of each channel
    centres_hz: np.ndarray

    def matrix(self) -> np.ndarray:
        """The weight of each bin in each channel."""
        weights = np.zeros((len(self.gains) + 2, len(self.rising)))
        for slope, (first, end) in enumerate(zip(self.edges, self.edges[1:], strict=False)):
            weights[slope + 1, first:end] = self.rising[first:end]
            weights[slope, first:end] = 1 - self.rising[first:end]
        return weights[1:-1] * self.gains[:, None]


@dataclass(frozen=True)
class Difference:
    """A filter over frames: `outer` run over the results of `inner`. Both are centred on the frame."""

    inner: tuple[int, ...] = (1,)
    outer: tuple[int, ...] = (1,)
    divisor: int = 1

    @property
    def reach(self) -> int:
        return len(self.inner) // 2 + len(self.outer) // 2


@dataclass(frozen=True)
class Layout:
    """What a feature vector holds."""

    blocks: list[Difference]  # the first is the statics themselves
    sources: list[tuple[int, int]]  # the block and the static of each feature


_SPHINX_BLOCKS = {
    "c": Difference(),
    "d": Difference((-1, 0, 0, 0, 1)),
    "ld": Difference((-1, 0, 0, 0, 0, 0, 0, 0, 1)),
    "dd": Difference((1, 0, -1, 0, -1, 0, 1)),
}
# A bare name takes every coefficient, + all but c0, and 0 only c0.
SPHINX_LAYOUTS = {
    "1s_c_d_dd": "c d dd",
    "1s_c_d_ld_dd": "c d ld dd",
    "1s_c_d": "c d",
    "cep_dcep": "c d",
    "1s_c": "c",
    "cep": "c",
    "s2_4x": "c+ d+ ld+ c0 d0 dd0 dd+",
    "s3_1x39": "c+ d+ c0 d0 dd0 dd+",
    "1s_12c_12d_3p_12dd": "c+ d+ c0 d0 dd0 dd+",
}


def fft_size(config: FeatureConfig) -> int:
    return 1 << (config.window_samples - 1).bit_length()


def uses_power(config: FeatureConfig) -> bool:
    return config.use_power or config.style == "sphinx"


def window(config: FeatureConfig, table: SinCos) -> np.ndarray:
    count = config.window_samples
    return 0.54 - 0.46 * table.cos(np.arange(count) / (count - 1)) if config.hamming else np.ones(count)


def _mel(hz: np.ndarray | float) -> np.ndarray:
    return 1127 * np.log1p(np.asarray(hz) / 700)


def _warped(hz: np.ndarray, warp: tuple[float, float, float]) -> np.ndarray:
    """HTK's piecewise linear VTLN, which leaves both ends of the band where they are."""
    factor, *cutoffs = warp
    knees = [2 * cutoff / (1 + 1 / factor) for cutoff in cutoffs]
    knees = [knee for knee in knees if hz[0] < knee < hz[-1]]
    return np.interp(hz, [hz[0], *knees, hz[-1]], [hz[0], *(knee / factor for knee in knees), hz[-1]])


def mel_bank(config: FeatureConfig) -> MelBank:
    size = fft_size(config)
    bin_hz = config.sample_rate / size
    high_hz = config.high_hz or config.sample_rate / 2
    corners = 700 * np.expm1(np.linspace(_mel(config.low_hz), _mel(high_hz), config.channels + 2) / 1127)
    if config.warp:
        corners = _warped(corners, config.warp)
    bins = np.arange(size // 2) * bin_hz
    gains, centres_hz = np.ones(config.channels), corners[1:-1]
    if config.style == "sphinx":
        if config.sphinx_round_filters:
            corners = np.floor(corners / bin_hz + 0.5) * bin_hz
        if config.sphinx_unit_area:
            gains = 2 / np.maximum(corners[2:] - corners[:-2], bin_hz)
        first, end = 1, size // 2
    else:
        # HTK's slopes are straight on the mel scale, and it leaves out the bin nearest to each end of the band.
        first, end = max(1, int(config.low_hz / bin_hz + 1.5)), min(size // 2, int(high_hz / bin_hz + 0.5))
        bins, corners = _mel(bins), _mel(corners)
    edges = np.clip(np.searchsorted(bins, corners), first, end)
    rising = np.zeros(len(bins))
    for slope in range(config.channels + 1):
        span = slice(edges[slope], edges[slope + 1])
        rising[span] = (bins[span] - corners[slope]) / max(corners[slope + 1] - corners[slope], 1e-9)
    return MelBank(edges, rising, gains, centres_hz)


def channel_log_powers(config: FeatureConfig, bin_powers: np.ndarray) -> np.ndarray:
    """What the kernels make of a power spectrum, in nats."""
    if uses_power(config):
        return np.log(np.maximum(mel_bank(config).matrix() @ bin_powers, 1e-4))
    return 2 * np.log(np.maximum(mel_bank(config).matrix() @ np.sqrt(bin_powers), 1))


def _cosines(config: FeatureConfig, table: SinCos) -> np.ndarray:
    """The rows that give c0, c1 and so on, liftered."""
    count = config.channels
    orders = np.arange(config.cepstra + 1)
    rows = table.cos(np.outer(orders, np.arange(count) + 0.5) / (2 * count))
    if config.style == "sphinx" and config.sphinx_transform == "legacy":
        rows[:, 0] /= 2
        rows /= count
    else:
        rows *= np.sqrt(2 / count)
        if config.style == "sphinx" and config.sphinx_transform == "dct":
            rows[0] /= np.sqrt(2)
    if config.lifter:
        height = config.lifter // 2 if config.style == "sphinx" else config.lifter / 2
        rows *= (1 + height * table.sin(orders / (2 * config.lifter)))[:, None]
    return rows


def static_basis(config: FeatureConfig, table: SinCos) -> np.ndarray:
    """The matrix from the channels' log powers, and the log energy if there is one, to the static coefficients."""
    if config.base == "FBANK":
        rows = np.eye(config.channels)
        if "0" in config.qualifiers:
            rows = np.vstack([rows, _cosines(config, table)[0]])
    else:
        rows = _cosines(config, table)
        if config.style == "htk":
            rows = np.roll(rows, -1, axis=0) if "0" in config.qualifiers else rows[1:]
    if not uses_power(config):
        rows = rows / 2  # the kernels hold a sum of magnitudes squared
    if "E" in config.qualifiers:
        rows = np.pad(rows, (0, 1))
        rows[-1, -1] = config.energy_scale if config.normalise_energy else 1
    return rows


def _regression(half_width: int) -> tuple[tuple[int, ...], int]:
    taps = tuple(range(-half_width, half_width + 1))
    return taps, sum(tap * tap for tap in taps)


def layout(config: FeatureConfig, statics: int) -> Layout:
    if config.style == "sphinx":
        pieces = SPHINX_LAYOUTS[config.sphinx_layout].split()
        names = list(dict.fromkeys(piece.rstrip("+0") for piece in pieces))
        spans = {"+": range(1, statics), "0": range(1)}
        sources = [
            (names.index(piece.rstrip("+0")), static)
            for piece in pieces
            for static in spans.get(piece[-1], range(statics))
        ]
        return Layout([_SPHINX_BLOCKS[name] for name in names], sources)
    delta, delta_divisor = _regression(config.delta_window)
    acceleration, acceleration_divisor = _regression(config.acceleration_window)
    blocks = [Difference()]
    if "D" in config.qualifiers:
        blocks.append(Difference(delta, divisor=delta_divisor))
    if "A" in config.qualifiers:
        blocks.append(Difference(delta, acceleration, delta_divisor * acceleration_divisor))
    sources = [(block, static) for block in range(len(blocks)) for static in range(statics)]
    if "N" in config.qualifiers:
        del sources[statics - 1]
    return Layout(blocks, sources)


def check_analysis(config: FeatureConfig) -> None:
    """Refuse settings that make no sense, or that lie past what the fixed-point kernels are proved for."""
    nyquist_hz = config.sample_rate / 2
    high_hz = config.high_hz or nyquist_hz
    for name, value, low, high in [
        ("sample rate", config.sample_rate, 2000, 96000),
        ("window, in samples,", config.window_samples, 32, MAX_WINDOW_SAMPLES),
        ("frame shift, in samples,", config.shift_samples, 16, config.window_samples),
        ("pre-emphasis", config.preemphasis, 0, 1),
        ("number of mel channels", config.channels, 4, MAX_CHANNELS),
        ("number of cepstra", config.cepstra, 1, config.channels),
        ("lifter", config.lifter, 0, 100),
        ("highest frequency", high_hz, 100, nyquist_hz),
        ("lowest frequency", config.low_hz, 0, high_hz - 100),
        ("energy scale", config.energy_scale, 0.01, 10),
        ("silence floor, in dB,", config.silence_floor_db, 1, 200),
        ("delta window", config.delta_window, 1, MAX_DELTA_WINDOW),
        ("acceleration window", config.acceleration_window, 1, MAX_DELTA_WINDOW),
        ("VTLN factor", config.warp[0] if config.warp else 1, 0.5, 2),
    ]:
        if not low <= value <= high:
            raise InputError(f"the features' {name} is {value:g}, but must be from {low:g} to {high:g}")
    if config.style == "sphinx" and config.sphinx_layout not in SPHINX_LAYOUTS:
        raise InputError(
            f"Sphinx's `-feat {config.sphinx_layout}` is not supported; these are: {' '.join(SPHINX_LAYOUTS)}"
        )
    if config.warp and not 0 <= config.warp[1] < config.warp[2]:
        raise InputError("VTLN needs a low and a higher cut-off frequency (WARPLCUTOFF, WARPUCUTOFF)")
    if np.diff(mel_bank(config).edges).max() > MAX_SLOPE_BINS:
        raise InputError(f"a mel channel spans more than {2 * MAX_SLOPE_BINS} bins; use more channels")


def why_not_from_audio(config: FeatureConfig) -> str | None:
    """What keeps julet from computing these features, if anything."""
    if config.style == "sphinx":
        return None
    if config.base not in ("MFCC", "FBANK"):
        return f"{config.base} features"
    if "T" in config.qualifiers:
        return "third differences (_T)"
    if "A" in config.qualifiers and "D" not in config.qualifiers:
        return "accelerations without deltas"
    return None
