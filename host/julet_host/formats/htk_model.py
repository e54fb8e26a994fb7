"""What HTK's and Julius's model files have in common: named HMMs over shared parts."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from julet_host.errors import InputError, Place
from julet_host.model.acoustic import (
    UNVOICED,
    AcousticModel,
    Codebook,
    Hmm,
    HmmKey,
    Silences,
    State,
    consecutive_streams,
)
from julet_host.model.features import FeatureConfig
from julet_host.model.hmm_names import hmm_key

MAX_DIMENSIONS = 1024

_START_SILENCES = ("silb", "sil", "<s>", "h#", "pau", "silence", "sile", "nonspeech", "#", "sp")
_END_SILENCES = ("sile", "sil", "</s>", "h#", "pau", "silence", "silb", "nonspeech", "#", "sp")
_PAUSES = ("sp", "pau", "sil", "silence", "nonspeech")
_NOISES = ("noise", "laugh", "spn", "nsn", "_noise_", "_laugh_", "_inhale_", "_ehm_hmm_")


class Gaussian(NamedTuple):
    mean: np.ndarray  # empty for the zero-dimensional space of a multi-space stream
    variance: np.ndarray


class Mixture(NamedTuple):
    gaussians: tuple[int, ...]  # indices into the set's Gaussians; -1 where training dropped one
    weights: np.ndarray


def hmm_name(key: HmmKey) -> str:
    phone, left, right, _ = key
    return (f"{left}-" if left else "") + phone + (f"+{right}" if right else "")


def _silences(phones: list[str]) -> Silences:
    """HTK has no mark for silence, so go by the customary names. An unknown one is left for the user to name."""
    spelled = {phone.lower(): phone for phone in reversed(phones)}

    def first(names: tuple[str, ...]) -> str | None:
        return next((spelled[name] for name in names if name in spelled), None)

    noises = tuple(spelled[name] for name in _NOISES if name in spelled)
    return Silences(first(_START_SILENCES) or "", first(_END_SILENCES) or "", first(_PAUSES), noises)


@dataclass
class HmmSet:
    """Collects the parts of a model as a reader meets them."""

    path: Path
    kind: str = ""
    widths: list[int] = field(default_factory=list)  # of the streams
    analysis: FeatureConfig | None = None  # where the file has one embedded
    gaussians: list[Gaussian] = field(default_factory=list)
    states: list[State] = field(default_factory=list)
    transitions: list[np.ndarray] = field(default_factory=list)
    hmms: dict[str, Hmm] = field(default_factory=dict)
    codebooks: list[Codebook] = field(default_factory=list)
    _codebook_numbers: dict[tuple[tuple[int, ...], ...], int] = field(default_factory=dict)
    _transition_numbers: dict[bytes, int] = field(default_factory=dict)

    def add_transitions(self, matrix: np.ndarray) -> int:
        number = self._transition_numbers.setdefault(matrix.tobytes(), len(self.transitions))
        if number == len(self.transitions):
            self.transitions.append(matrix)
        return number

    def add_state(self, mixtures: list[Mixture], stream_weights: np.ndarray | None, place: Place) -> int:
        """States that mix the same Gaussians share a codebook, however the file ties them."""
        if len(mixtures) != len(self.widths) or (stream_weights is not None and len(stream_weights) != len(mixtures)):
            raise InputError(f"a state does not have the model's {len(self.widths)} streams", place)
        mixtures = [_without_dropped(mixture) for mixture in mixtures]
        members = tuple(mixture.gaussians for mixture in mixtures)
        if not all(members):
            raise InputError("a state has no Gaussians", place)
        number = self._codebook_numbers.setdefault(members, len(self.codebooks))
        if number == len(self.codebooks):
            self.codebooks.append(self._codebook(members, place))
        exponents = None if stream_weights is None or (stream_weights == 1).all() else tuple(stream_weights.tolist())
        self.states.append(State(number, [mixture.weights for mixture in mixtures], exponents))
        return len(self.states) - 1

    def _codebook(self, members: tuple[tuple[int, ...], ...], place: Place) -> Codebook:
        codebook = Codebook([], [])
        for width, numbers in zip(self.widths, members, strict=True):
            gaussians = [self.gaussians[number] for number in numbers]
            for mean, variance in gaussians:
                if len(mean) not in (0, width) or len(variance) != len(mean):
                    sizes = f"{len(mean)} means and {len(variance)} variances"
                    raise InputError(f"a Gaussian has {sizes} in a stream of {width} dimensions", place)
            unvoiced = Gaussian(np.full(width, UNVOICED), np.full(width, 0.5 / np.pi))
            gaussians = [gaussian if len(gaussian.mean) else unvoiced for gaussian in gaussians]
            codebook.means.append(np.array([gaussian.mean for gaussian in gaussians], np.float32))
            codebook.variances.append(np.array([gaussian.variance for gaussian in gaussians], np.float32))
        return codebook

    def _features(self, analysis: FeatureConfig) -> FeatureConfig:
        """As in Julius, the model decides what the vector holds, and a configuration only how it is measured."""
        base, *letters = (self.kind or "USER").split("_")
        qualifiers = frozenset(letters) - {"C", "K"}  # these are about how files are stored
        if base == "DISCRETE" or "V" in qualifiers:
            raise InputError("discrete (vector-quantised) models are not supported", self.path)
        orders = 1 + len(qualifiers & {"D", "A", "T"})
        statics, odd = divmod(sum(self.widths) + ("N" in qualifiers), orders)
        cepstra = statics - len(qualifiers & {"E", "0"})
        if odd or cepstra < 1:
            raise InputError(f"a vector of {sum(self.widths)} values cannot be of kind {self.kind}", self.path)
        return replace(analysis, style="htk", base=base, qualifiers=qualifiers, cepstra=cepstra)

    def model(self, physical_names: dict[str, str], analysis: FeatureConfig | None) -> AcousticModel:
        """`physical_names` is the HMM list: for each logical name, the HMM of this set that it stands for."""
        if not self.hmms:
            raise InputError("it defines no HMM (~h); give the hmmdefs file, and keep this one beside it", self.path)
        hmms = {hmm_key(name): hmm for name, hmm in self.hmms.items()}
        hmms |= {hmm_key(logical): self.hmms[physical] for logical, physical in physical_names.items()}
        return AcousticModel(
            name=self.path.name,
            features=self._features(analysis or self.analysis or FeatureConfig()),
            streams=consecutive_streams(self.widths),
            codebooks=self.codebooks,
            states=self.states,
            transitions=self.transitions,
            hmms=hmms,
            silences=_silences([key[0] for key in hmms]),
        )


def _without_dropped(mixture: Mixture) -> Mixture:
    if -1 not in mixture.gaussians:
        return mixture
    kept = np.array(mixture.gaussians) >= 0
    return Mixture(tuple(number for number in mixture.gaussians if number >= 0), mixture.weights[kept])
