"""How an acoustic model's feature vectors are made from audio."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class FeatureConfig:
    """The analysis that a model was trained with. The defaults are those of Julius."""

    style: Literal["htk", "sphinx"] = "htk"
    base: str = "MFCC"  # HTK's base kind
    qualifiers: frozenset[str] = frozenset()  # of E 0 N D A Z; a Sphinx model has 0 D A Z
    sample_rate: int = 16000
    window_samples: int = 400
    shift_samples: int = 160
    preemphasis: float = 0.97
    channels: int = 24
    cepstra: int = 12  # without c0
    lifter: int = 22
    low_hz: float = 0.0
    high_hz: float | None = None  # None is half the sample rate
    use_power: bool = False
    zero_mean_frame: bool = False
    raw_energy: bool = False
    normalise_energy: bool = False
    energy_scale: float = 1.0
    silence_floor_db: float = 50.0
    delta_window: int = 2
    acceleration_window: int = 2
    normalise_variance: bool = False
    warp: tuple[float, float, float] | None = None  # VTLN: factor, low and high cut-off in Hz
    sphinx_transform: Literal["legacy", "dct", "htk"] = "dct"
    sphinx_layout: str = "1s_c_d_dd"
    initial_mean: tuple[float, ...] = ()  # of the static coefficients, where the model states one
    hamming: bool = True
    sphinx_round_filters: bool = True
    sphinx_unit_area: bool = True
    projection: tuple[tuple[float, ...], ...] = ()  # Sphinx's feature_transform (LDA): a row for each output
