"""Reads CMU Sphinx's binary N-gram (.lm.bin): a bit-packed trie keyed from the last word backwards."""

import math
from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.arpa import MARKERS
from julet_host.formats.binary import Cursor
from julet_host.model.ngram import END, MAX_ORDER, NEVER, START, Grams, NgramModel

MAGIC = b"Trie Language Model"

_LOG_UNIT = math.log(1.0001)
_INDEX_BITS = 16  # of a quantised probability or back-off weight
_UNIGRAM = np.dtype([("probability", "<f4"), ("backoff", "<f4"), ("first_child", "<u4")])


def _records(cursor: Cursor, count: int, widths: list[int]) -> list[np.ndarray]:
    """The columns of `count` records and a sentinel, packed low bit first."""
    packed = cursor.array("u1", ((count + 1) * sum(widths) + 7) // 8 + 8)
    from_each_byte = np.ndarray((len(packed) - 7,), "<i8", packed, strides=(1,))
    bit = np.arange(count + 1) * sum(widths)
    columns = []
    for width in widths:
        columns.append((from_each_byte[bit >> 3] >> (bit & 7)) & ((1 << width) - 1))
        bit += width
    return columns


def _logarithms(values: np.ndarray) -> np.ndarray:
    if not (values < np.inf).all():
        raise ValueError("a logarithm is not a number")
    return np.clip(values.astype(float) * _LOG_UNIT, NEVER, -2 * NEVER)


def _parse(cursor: Cursor) -> NgramModel:
    order = cursor.integer("B")
    if not 1 <= order <= MAX_ORDER:
        raise ValueError(f"it claims {order}-grams")
    counts = cursor.array("u4", order).tolist()
    cursor.skip(4 if order > 1 else 0)
    tables = [cursor.array("f4", 1 << _INDEX_BITS) for _ in range(2 * order - 3)]
    unigrams = cursor.array(_UNIGRAM, counts[0] + 1)
    words = np.arange(counts[0], dtype=np.int32)[:, None]
    grams = [Grams(words, _logarithms(unigrams["probability"][:-1]), _logarithms(unigrams["backoff"][:-1]))]
    first_children = unigrams["first_child"].astype(np.int64)
    for depth in range(1, order):
        # The header may count more entries than the level above leads to.
        reached = int(first_children[len(words)])
        child_counts = np.diff(first_children[: len(words) + 1])
        if reached > counts[depth] or child_counts.min(initial=0) < 0:
            raise ValueError("the trie leads past its end")
        if depth + 1 < order:
            widths = [counts[0].bit_length(), _INDEX_BITS, _INDEX_BITS, counts[depth + 1].bit_length()]
            word, backoff, probability, first_children = _records(cursor, counts[depth], widths)
            log_backoffs = _logarithms(tables[2 * depth - 1][backoff[:reached]])
        else:
            word, probability = _records(cursor, counts[depth], [counts[0].bit_length(), _INDEX_BITS])
            log_backoffs = np.zeros(reached)
        if word[:reached].max(initial=0) >= counts[0]:
            raise ValueError("a word's number is outside the vocabulary")
        parents = np.repeat(np.arange(len(words)), child_counts)  # only now is the file known to hold so many
        words = np.column_stack([word[:reached].astype(np.int32), words[parents]])
        grams.append(Grams(words, _logarithms(tables[2 * depth - 2][probability[:reached]]), log_backoffs))
    spellings = cursor.array("u1", cursor.count()).tobytes().decode().split("\0")[:-1]
    vocabulary = [MARKERS.get(word.lower(), word) for word in spellings]
    if len(vocabulary) != counts[0] or START not in vocabulary or END not in vocabulary:
        raise ValueError(f"its word list is incomplete, or lacks {START} or {END}")
    return NgramModel.from_grams(vocabulary, grams)


def parse_sphinx_lm(content: bytes, path: Path) -> NgramModel:
    try:
        return _parse(Cursor(content, path, "<", len(MAGIC)))
    except ValueError as error:
        raise InputError(f"a truncated or damaged Sphinx N-gram ({error}); fetch it again", path) from error
