"""Reads the binary N-gram that Julius 4's mkbingram writes: a trie in base-10 logs, in either direction."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.arpa import MARKERS
from julet_host.formats.binary import Cursor
from julet_host.formats.encoding import decode
from julet_host.model.ngram import END, MAX_ORDER, NEVER, START, Grams, NgramModel

MAGIC = b"julius_bingram_v"

_HEADER_BYTES = 512
_NONE_24 = 0xFF0000  # and all above it
_OLD = "it is in the binary form of Julius 3, which julet does not read; give the ARPA files that it was made from"


class JuliusNgram(NamedTuple):
    model: NgramModel
    is_backward: bool
    forward_bigram: NgramModel | None  # that a backward model may carry for pass 1


def _split_indices(cursor: Cursor, count: int) -> np.ndarray:
    """24-bit indices, all the high bytes first; -1 where there is none."""
    indices = cursor.array("u1", count).astype(np.int64) << 16 | cursor.array("u2", count)
    return np.where(indices >= _NONE_24, -1, indices)


def _logarithms(cursor: Cursor, count: int) -> np.ndarray:
    values = cursor.array("f4", count)
    if not (values < 1000).all():
        raise cursor.damaged("a logarithm is out of range")
    return np.clip(values.astype(float) * math.log(10), NEVER, -NEVER)


def _optional_logarithms(cursor: Cursor, count: int) -> np.ndarray | None:
    return _logarithms(cursor, count) if cursor.integer() else None


def _parents(cursor: Cursor, firsts: np.ndarray, sizes: np.ndarray, contexts: np.ndarray, count: int) -> np.ndarray:
    """For each N-gram, its entry in the level above. `contexts` has each such entry's list, or -1."""
    owners = np.flatnonzero(contexts >= 0)
    if contexts.max(initial=-1) >= len(firsts):
        raise cursor.damaged("a context has no list")
    owners = owners[(firsts[contexts[owners]] >= 0) & (sizes[contexts[owners]] > 0)]
    owners = owners[np.argsort(firsts[contexts[owners]])]
    starts, lengths = firsts[contexts[owners]], sizes[contexts[owners]]
    if lengths.sum() != count or (starts != np.cumsum(lengths) - lengths).any():
        raise cursor.damaged("the lists do not cover the N-grams")
    return np.repeat(owners, lengths)


def _levels(cursor: Cursor, counts: list[int], word_kind: str) -> list[Grams]:
    grams: list[Grams] = []
    contexts = np.zeros(0, np.int64)
    for count in counts:
        is_24_bit, _, list_count, context_count = cursor.fields("BBII")
        if grams:
            firsts = _split_indices(cursor, list_count) if is_24_bit else cursor.array("i4", list_count)
            sizes = cursor.array(word_kind, list_count).astype(np.int64)
            last_words = cursor.array(word_kind, count)
            if last_words.max(initial=0) >= counts[0]:
                raise cursor.damaged("a word's number is outside the vocabulary")
            parents = _parents(cursor, firsts, sizes, contexts, count)
            words = np.column_stack([grams[-1].words[parents], last_words.astype(np.int32)])
        else:
            words = np.arange(count, dtype=np.int32)[:, None]
        log_probabilities = _logarithms(cursor, count)
        weights = _optional_logarithms(cursor, context_count)
        contexts = _split_indices(cursor, count) if cursor.integer() else np.arange(count)
        log_backoffs = np.zeros(count)
        if weights is not None:
            if contexts.max(initial=-1) >= len(weights):
                raise cursor.damaged("a context has no back-off weight")
            log_backoffs[contexts >= 0] = weights[contexts[contexts >= 0]]
        grams.append(Grams(words, log_probabilities, log_backoffs))
    return grams


def parse_julius_bingram(content: bytes, path: Path, encoding: str | None) -> JuliusNgram:
    header = content[:_HEADER_BYTES]
    if not header.startswith(MAGIC + b"5"):
        raise InputError(_OLD if header[len(MAGIC) :][:1] < b"5" else "it is newer than Julius 4's; give ARPA", path)
    cursor = Cursor(content, path, ">" if b"byteorder=BE" in header else "<")
    cursor.skip(_HEADER_BYTES)
    order, is_backward, has_old_index = cursor.fields("iiB")
    if has_old_index:
        raise InputError(_OLD, path)
    if not 1 <= order <= MAX_ORDER:
        raise cursor.damaged(f"it claims {order}-grams")
    counts = cursor.array("u4", order).tolist()
    spellings = decode(cursor.array("u1", cursor.count()).tobytes().replace(b"\0", b"\n"), path, encoding)
    vocabulary = [MARKERS.get(word.lower(), word) for word in spellings.split("\n")[:-1]]
    if len(vocabulary) != counts[0] or START not in vocabulary or END not in vocabulary:
        raise cursor.damaged(f"its word list is incomplete, or lacks {START} or {END},")
    grams = _levels(cursor, counts, "u4" if b"word=4byte" in header else "u2")
    forward_backoffs = _optional_logarithms(cursor, counts[0])
    forward_logs = _optional_logarithms(cursor, counts[1] if order > 1 else 0)
    if cursor.left_bytes:
        raise cursor.damaged("there is more after its end")
    bigram = None
    if order > 1 and forward_backoffs is not None and forward_logs is not None:
        pairs = Grams(grams[1].words[:, ::-1], forward_logs, np.zeros(counts[1]))
        bigram = NgramModel.from_grams(vocabulary, [grams[0]._replace(log_backoffs=forward_backoffs), pairs])
    return JuliusNgram(NgramModel.from_grams(vocabulary, grams), bool(is_backward), bigram)
