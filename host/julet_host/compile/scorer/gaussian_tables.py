"""Packs codebooks into the tables of the `Terms` and `Mixtures` kernels."""

from dataclasses import dataclass

import numpy as np

from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet.result import COST_PER_NAT
from julet_host.compile.costs import cost_gap
from julet_host.compile.scorer.merge import join
from julet_host.compile.scorer.mixture_set import MAX_GAUSSIANS, SharedCodebook
from julet_host.compile.scorer.quantize import CODEWORDS, Codewords, quantize_dimension, quantize_weights
from julet_host.errors import InputError
from julet_host.image.writer import Arena, Part, starts

_LEVELS = 4096
_RUN = 13
_PRECISION_SCALE = 2**16 * np.sqrt(COST_PER_NAT / 2)
_MAX_ROW = 4096  # Gaussians in all streams of a codebook
_MARGIN_DEVIATIONS = 5


@dataclass
class _Scale:
    """A dimension's codewords on the decoder's scale of 4,096 levels."""

    origin: int
    shift: int
    means: np.ndarray
    precisions: np.ndarray
    floors: np.ndarray
    constant: float  # in nats: what the floors leave out of the Gaussian's normaliser


def _scale(words: Codewords, stand_in: float | None) -> _Scale:
    deviations = np.sqrt(words.variances)
    margin = _MARGIN_DEVIATIONS * np.median(deviations)
    low = words.means.min() - margin if stand_in is None else stand_in
    span = (words.means.max() + margin - low) * FEATURE_ONE
    shift = max(0, int(np.ceil(np.log2(span / _LEVELS))))
    step = (1 << shift) / FEATURE_ONE
    if stand_in is None:
        low -= (_LEVELS * step - span / FEATURE_ONE) / 2
    origin = FEATURE_ZERO + round(low * FEATURE_ONE)
    if not 0 <= origin < 1 << 25:
        raise InputError(f"the model has a mean near {low:.0f}, and features reach only to 4096; rescale its features")
    precisions = np.rint(_PRECISION_SCALE * step / deviations).clip(1, 0x7FFF)
    log_deviations = np.log(_PRECISION_SCALE * step / precisions)
    if stand_in is not None:
        # An unvoiced frame lies exactly on the stand-in, so its density holds however coarse the levels are.
        log_deviations = np.where(np.isclose(words.means, stand_in), np.log(deviations), log_deviations)
    # The decoder rounds a feature down to its level, which is on average half a level too low.
    means = np.rint(8 * ((words.means - low) / step - (0.5 if shift else 0))).clip(0, 0x7FFF)
    floors = np.rint((log_deviations - log_deviations.min()) * COST_PER_NAT)
    means, precisions, floors = (np.resize(column, CODEWORDS) for column in (means, precisions, floors))
    constant = log_deviations.min() + 0.5 * np.log(2 * np.pi) + 0.5 / COST_PER_NAT  # terms are rounded down too
    return _Scale(origin, shift, means, precisions, floors, constant)


class GaussianTables:
    """One set of codewords for all the codebooks of an image, so that a frame is tabulated once."""

    def __init__(
        self, streams: list[tuple[int, ...]], stand_ins: list[np.ndarray | None], codebooks: list[SharedCodebook]
    ) -> None:
        self._streams = streams
        self._lanes = [-(-len(dimensions) // _RUN) * _RUN for dimensions in streams]
        self._scales: list[list[_Scale]] = []
        self._codes: dict[tuple[int, int], np.ndarray] = {}
        for stream, stand_in in enumerate(stand_ins):
            books = [codebook.streams[stream] for codebook in codebooks]
            gaussians = join(books)
            importance = np.sqrt(gaussians.usage)
            words = [
                quantize_dimension(means, variances, importance)
                for means, variances in zip(gaussians.means.T, gaussians.variances.T, strict=True)
            ]
            self._scales.append([_scale(w, None if stand_in is None else stand_in[d]) for d, w in enumerate(words)])
            codes = np.zeros((len(gaussians), self._lanes[stream]), np.uint8)
            codes[:, : len(words)] = np.stack([each.codes for each in words], axis=1)
            codes += (np.arange(self._lanes[stream]) % _RUN % 4 * CODEWORDS).astype(np.uint8)
            pieces = np.split(codes, starts([len(book) for book in books])[1:])
            self._codes.update({(id(book), stream): piece for book, piece in zip(codebooks, pieces, strict=True)})
        self.stream_constants = np.array([sum(scale.constant for scale in scales) for scales in self._scales])
        # What every state's cost leaves out of its negative log likelihood.
        self.frame_nats = min(float((each.exponents @ self.stream_constants).min()) for each in codebooks)

    @property
    def most_lanes(self) -> int:
        return max(self._lanes)

    def terms_part(self) -> Part:
        scales = [scale for scales in self._scales for scale in scales]
        lanes = [
            first + d for first, each in zip(starts(self._lanes), self._streams, strict=True) for d in range(len(each))
        ]
        return {
            "dimensions": len(scales),
            "dimension_feature": np.concatenate(self._streams).astype(np.uint16),
            "dimension_lane": np.array(lanes, np.uint16),
            "dimension_origin": np.array([scale.origin for scale in scales], np.uint32),
            "dimension_shift": np.array([scale.shift for scale in scales], np.uint16),
            "means": np.array([scale.means for scale in scales], np.uint16),
            "precisions": np.array([scale.precisions for scale in scales], np.uint16),
            "floors": np.array([scale.floors for scale in scales], np.uint16),
            "terms": Arena(2 * CODEWORDS * sum(self._lanes)),
        }

    def mixtures_part(self, codebooks: list[SharedCodebook], weight_bits: int, top_size: int, top_beam: float) -> Part:
        streams = len(self._streams)
        books = [self._codes[id(codebook), stream] for codebook in codebooks for stream in range(streams)]
        top_size = min(top_size, max(map(len, books)))
        exponents = np.concatenate([codebook.exponents for codebook in codebooks])
        has_exponents = bool((exponents != 1).any())
        exponent_costs = np.rint((exponents @ self.stream_constants - self.frame_nats) * COST_PER_NAT)
        return {
            "streams": streams,
            "stream_term": (starts(self._lanes) * CODEWORDS).astype(np.uint16),
            "stream_lanes": np.array(self._lanes, np.uint16),
            "book_codes": starts([book.size for book in books]),
            "book_size": np.array([len(book) for book in books], np.uint16),
            "codes": b"".join(book.tobytes() for book in books),
            "in_order": np.arange(max(map(len, books)), dtype=np.uint8),
            **neighbours_part([], 0),
            "prunes": 0,
            "state_codebook": np.repeat(np.arange(len(codebooks)), [c.state_count for c in codebooks]).astype(
                np.uint16
            ),
            **_weights_part(codebooks, weight_bits),
            "has_exponents": has_exponents,
            "exponents": np.rint(exponents * 256).astype(np.uint16) if has_exponents else b"",
            "exponent_costs": exponent_costs.clip(0, 0xFFFF).astype(np.uint16) if has_exponents else b"",
            "top_size": top_size,
            "top_beam": cost_gap(top_beam),
        }


def neighbours_part(lists: list[np.ndarray], count: int) -> Part:
    """`lists` has an array for each book."""
    return {
        "neighbour_count": count,
        "book_neighbours": starts([each.size for each in lists]),
        "neighbours": b"".join(each.tobytes() for each in lists),
    }


def _weights_part(codebooks: list[SharedCodebook], bits: int) -> Part:
    tables = [np.hstack(codebook.weights) for codebook in codebooks]
    if max(table.shape[1] for table in tables) > _MAX_ROW:
        raise InputError(f"a state mixes more than {_MAX_ROW} Gaussians; set --gaussians below {MAX_GAUSSIANS}")
    levels, indices = quantize_weights(np.concatenate([table.ravel() for table in tables]), bits)
    packed, row_bytes = [], []
    for table, piece in zip(tables, np.split(indices, starts([table.size for table in tables])[1:]), strict=True):
        rows: np.ndarray = piece.reshape(table.shape)
        if bits == 4:
            rows = np.pad(rows, ((0, 0), (0, rows.shape[1] % 2)))
            rows = rows[:, 0::2] | rows[:, 1::2] << 4
        packed.append(rows.tobytes())
        row_bytes += [rows.shape[1]] * len(rows)
    return {
        "state_weights": starts(row_bytes),
        "weights": b"".join(packed),
        "nibbles": bits == 4,
        "weight_costs": np.rint(levels * COST_PER_NAT).astype(np.uint16),
    }
