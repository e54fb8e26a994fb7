"""An HMM acoustic model, whatever file it came from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Literal, get_args

import numpy as np

from julet_host.model.features import FeatureConfig

Position = Literal["begin", "inside", "end", "single"]  # of a phone in its word
# (phone, left, right, position), with None for whatever the HMM does not depend on.
HmmKey = tuple[str, str | None, str | None, Position | None]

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

    @cached_property
    def phones(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(phone for phone in (self.start, self.end, self.pause, *self.fillers) if phone))

    @property
    def between_words(self) -> str:
        return self.pause or self.end

    def as_context(self, phone: str) -> str:
        """To its neighbours a noise is a pause."""
        return self.between_words if phone in self.fillers else phone


def consecutive_streams(widths: Sequence[int]) -> list[tuple[int, ...]]:
    return [tuple(range(end - width, end)) for width, end in zip(widths, accumulate(widths), strict=True)]


def position_in_word(index: int, length: int) -> Position:
    if length == 1:
        return "single"
    return "begin" if index == 0 else "end" if index == length - 1 else "inside"


def _commonest(values: list[int]) -> int:
    return Counter(values).most_common(1)[0][0]


@dataclass
class AcousticModel:
    name: str
    features: FeatureConfig
    streams: list[tuple[int, ...]]  # the indices in the feature vector that each stream covers
    codebooks: list[Codebook]
    states: list[State]
    transitions: list[np.ndarray]  # probabilities, in HTK's shape: row 0 is the entry, the last column the exit
    hmms: dict[HmmKey, Hmm]
    silences: Silences
    blends: dict[int, dict[int, float]] = field(default_factory=dict)  # states added as mixtures of others, by share
    backed_off: set[tuple[str, str | None, str | None]] = field(default_factory=set)  # asked of `find`, but missing

    @cached_property
    def phones(self) -> list[str]:
        return list(dict.fromkeys([key[0] for key in self.hmms]))

    @cached_property
    def dimensions(self) -> int:
        return 1 + max(max(stream) for stream in self.streams)

    @cached_property
    def has_contexts(self) -> bool:
        return any(left or right for _, left, right, _ in self.hmms)

    @cached_property
    def is_word_internal(self) -> bool:
        """Whether contexts stop at word edges, as in a model trained with no silence as a context."""
        silences = self.silences.phones
        return self.has_contexts and not any(left in silences or right in silences for _, left, right, _ in self.hmms)

    def find(self, phone: str, left: str | None, right: str | None, position: Position | None) -> Hmm:
        """The HMM of one of `phones` between two others, or the nearest that the model has.

        At the edge of an utterance or beside a pause, the neighbour is that silence phone, or None.
        """
        key = phone, left, right, position
        if key not in self._found:
            self._found[key] = self._search(*key)
        return self._found[key]

    def skip_chance(self, phone: str) -> float:
        """The probability that a phone takes no frame at all, which is above zero in a tee model."""
        hmm = self.hmms.get((phone, None, None, None)) or self._by_phone[phone][0][2]
        return float(self.transitions[hmm.transitions][0, -1])

    @cached_property
    def _found(self) -> dict[HmmKey, Hmm]:
        return {}

    @cached_property
    def _has_positions(self) -> bool:
        return any(key[3] for key in self.hmms)

    @cached_property
    def _by_phone(self) -> dict[str, list[tuple[str | None, str | None, Hmm]]]:
        listing: dict[str, list[tuple[str | None, str | None, Hmm]]] = {}
        for (phone, left, right, _), hmm in self.hmms.items():
            listing.setdefault(phone, []).append((left, right, hmm))
        return listing

    def _spellings(self, context: str | None) -> tuple[str | None, ...]:
        """Models name a silent neighbour by one of their silence phones, or leave it out."""
        return (context, None, *self.silences.phones) if context in (None, *self.silences.phones) else (context,)

    def _exact_keys(
        self, phone: str, left: str | None, right: str | None, position: Position | None
    ) -> Iterator[HmmKey]:
        for any_position in (position, *get_args(Position)) if self._has_positions else (None,):
            for any_left in self._spellings(left):
                for any_right in self._spellings(right):
                    yield phone, any_left, any_right, any_position

    def _search(self, phone: str, left: str | None, right: str | None, position: Position | None) -> Hmm:
        alone = self.hmms.get((phone, None, None, None))
        if self.is_word_internal:
            left = None if position in ("begin", "single") else left
            right = None if position in ("end", "single") else right
        if self.has_contexts:
            for key in self._exact_keys(phone, left, right, position):
                if key in self.hmms:
                    return self.hmms[key]
        if alone and (not self.has_contexts or phone in self.silences.phones):
            return alone
        if alone and self._has_positions:  # Sphinx trains each phone alone for this purpose
            self.backed_off.add((phone, left, right))
            return alone
        return self._nearest(phone, left, right)

    def _nearest(self, phone: str, left: str | None, right: str | None) -> Hmm:
        """Take the first states from the HMMs with this left context, and the last from those with this right one."""
        relatives = self._by_phone[phone]
        has_left, has_right = any(entry[0] for entry in relatives), any(entry[1] for entry in relatives)
        if not (has_left and has_right):  # a biphone or a monophone has nothing missing if the rest is there
            for key in self._exact_keys(phone, left if has_left else None, right if has_right else None, None):
                if key in self.hmms:
                    return self.hmms[key]
        self.backed_off.add((phone, left, right))
        lefts, rights = self._spellings(left), self._spellings(right)
        near = [hmm for other_left, other_right, hmm in relatives if other_left in lefts or other_right in rights]
        near = near or [hmm for _, _, hmm in relatives]
        transitions = _commonest([hmm.transitions for hmm in near])
        length = len(self.transitions[transitions]) - 2
        near = [hmm for hmm in near if len(hmm.states) == length]
        same_left = [hmm for other, _, hmm in relatives if other in lefts and len(hmm.states) == length]
        same_right = [hmm for _, other, hmm in relatives if other in rights and len(hmm.states) == length]
        donors = [same_left] * (length // 2) + [near] * (length % 2) + [same_right] * (length // 2)
        states = [_commonest([hmm.states[index] for hmm in hmms or near]) for index, hmms in enumerate(donors)]
        return Hmm(tuple(states), transitions)
