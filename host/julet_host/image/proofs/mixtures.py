"""Facts about the tables of `julet.parts.mixtures`."""

from typing import Any

import numpy as np

_CODEWORDS = 64
_RUN = 13  # lanes that the kernel sums at once
_MOST_PLACES = 4096  # in a row of weights
_MOST_TERM = 4095 + 700  # with its floor
_MOST_WEIGHT_COST = 0xFFFF


def codes_index_terms(mixtures: Any, terms: Any) -> bool:
    """A code reaches the terms of four lanes, so only that of a run's last lane could lead out of the run."""
    lanes, starts = mixtures.stream_lanes[: mixtures.streams], mixtures.book_codes[: len(mixtures.book_size)]
    return bool(
        (lanes % _RUN == 0).all()
        and (mixtures.stream_term[: mixtures.streams] + lanes * _CODEWORDS <= len(terms.terms)).all()
        and (starts % _RUN == 0).all()
        and (starts + mixtures.book_size * np.resize(lanes, len(starts)) <= len(mixtures.codes)).all()
        and (mixtures.codes[_RUN - 1 :: _RUN] < _CODEWORDS).all()
    )


def weights_cover_codebooks(mixtures: Any) -> bool:
    """Each state's row has a weight for each Gaussian of its codebook, and each weight has a cost."""
    places = mixtures.book_size.reshape(-1, mixtures.streams).sum(axis=1)
    row_bytes = (places[mixtures.state_codebook] + mixtures.nibbles) >> mixtures.nibbles
    weights = mixtures.weights
    highest = max(weights.max() >> 4, (weights & 0xF).max()) if mixtures.nibbles else weights.max()
    return bool(
        places.max() <= _MOST_PLACES
        and (mixtures.state_weights[: len(row_bytes)] + row_bytes <= len(weights)).all()
        and highest < len(mixtures.weight_costs)
    )


def exponents_leave_room(exponents: np.ndarray, stream_lanes: np.ndarray) -> bool:
    """For the worst cost of a stream to be multiplied by them."""
    return bool(exponents.max(initial=0) * (stream_lanes.max() * _MOST_TERM + _MOST_WEIGHT_COST) < 2**31)


def neighbours_index_books(mixtures: Any, preselection: Any, state_group: np.ndarray) -> bool:
    """Any book has a list for each pre-selection Gaussian that can lead to it, of Gaussians that it has."""
    streams, count = mixtures.streams, mixtures.neighbour_count
    groups = state_group[: len(mixtures.state_codebook)]
    lists = np.zeros((len(mixtures.book_size) // streams, streams), np.int64)
    leading = preselection.book_size.reshape(-1, streams)[preselection.state_codebook[groups]]
    np.maximum.at(lists, mixtures.state_codebook, leading)
    for book in np.flatnonzero((mixtures.book_size > count) & (lists.ravel() > 0)):
        length = lists.flat[book] * count
        listed = mixtures.neighbours[mixtures.book_neighbours[book] :][:length]
        if len(listed) < length or listed.max() >= mixtures.book_size[book]:
            return False
    return True
