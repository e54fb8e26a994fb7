"""An HMM acoustic model, whatever file it came from."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from julet_host.model.features import FeatureConfig

Position = Literal["begin", "inside", "end", "single"]  # of a phone in its word

# A multi-space stream holds this where it has no value. Its zero-dimensional space is a Gaussian centred here,
# with a variance of 1 / (2 pi), so that its density is 1.
UNVOICED = -1.0e10


@dataclass
class Codebook:
    """Diagonal Gaussians that states mix: for each stream, arrays of (Gaussians, dimensions)."""

    means: list[np.ndarray]
    variances: list[np.ndarray]


@dataclass
class State:
    """An output distribution. In a continuous model each state has a codebook to itself."""

    codebook: int
    weights: list[np.ndarray]  # for each stream, the probability of each of the codebook's Gaussians
    stream_weights: tuple[float, ...] | None = None  # exponents; None is all ones


@dataclass(frozen=True)
class Hmm:
    """Indices into the model's states and transition matrices. Equal HMMs are interchangeable."""

    states: tuple[int, ...]
    transitions: int


@dataclass(frozen=True)
class Silences:
    """The phones that are not speech."""

    start: str
    end: str
    pause: str | None  # between words; it may be a tee model
    fillers: tuple[str, ...] = ()  # noises


@dataclass
class AcousticModel:
    name: str
    features: FeatureConfig
    streams: list[tuple[int, ...]]  # the indices in the feature vector that each stream covers
    codebooks: list[Codebook]
    states: list[State]
    transitions: list[np.ndarray]  # probabilities, in HTK's shape: row 0 is the entry, the last column the exit
    # Keyed by (phone, left, right, position), with None for whatever the HMM does not depend on.
    hmms: dict[tuple[str, str | None, str | None, Position | None], Hmm]
    silences: Silences
    backed_off: set[tuple[str, str | None, str | None]] = field(default_factory=set)  # asked of `find`, but missing
