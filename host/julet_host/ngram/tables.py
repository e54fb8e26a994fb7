"""Quantises an N-gram model into the tables of `julet.kernels.ngram.Ngram`, and back."""

import dataclasses
import math
from typing import Any

import numpy as np

from julet.result import COST_PER_NAT
from julet_host.errors import InputError, warn
from julet_host.model.ngram import END, NEVER, START, UNKNOWN, Level, NgramModel
from julet_host.ngram.prune import Pruned, prune
from julet_host.ngram.vocabulary import keep_likeliest, likeliest_words

MAX_VOCABULARY = 65_000  # words are numbered in 16 bits

_STEP_UNIT = 16
_MAX_CODE = 255
_MAX_NATS = 25.0  # anything rarer is as good as impossible, and would only coarsen the other codes
_BLOCK = 16  # entries to a word of the context bitmap


def in_flash_order(model: NgramModel) -> NgramModel:
    """With the markers first, and then the words from the likeliest down."""
    if len(likeliest_words(model)) > MAX_VOCABULARY:
        warn(f"keeping the likeliest {MAX_VOCABULARY:,} words, which is the limit; --vocab sets fewer")
        model = keep_likeliest(model, MAX_VOCABULARY)
    vocabulary = [START, END, *likeliest_words(model), *[UNKNOWN] * (UNKNOWN in model.ids)]
    return model if vocabulary == model.vocabulary else model.with_words(vocabulary)


def _inner_entries(counts: list[int]) -> int:
    """How many entries may be contexts: the 1-grams, and all below the longest N-grams that there are."""
    return max(counts[0], sum([count for count in counts if count][:-1]))


def table_bytes(counts: list[int], contexts: int) -> int:
    """The size of the tables, to within their padding."""
    return 3 * sum(counts) + 6 * (_inner_entries(counts) // _BLOCK + 1) + 5 * contexts + 4


def least_bytes(model: NgramModel) -> int:
    """The size of the tables when only 1-grams are left."""
    words = len(model.vocabulary)
    return table_bytes([words], words) * (2 if model.first_pass else 1)


def prune_to_bytes(model: NgramModel, budget_bytes: int, other_bytes: int) -> Pruned:
    """Prune until the tables and `other_bytes` fit the budget. Separate 2-grams for pass 1 get at most a third."""
    spare_bytes = budget_bytes - other_bytes - least_bytes(model)
    if spare_bytes < 0:
        reason = f"with 1-grams alone the N-gram takes {budget_bytes - spare_bytes:,} bytes, more than {budget_bytes:,}"
        raise InputError(f"{reason}; allow more, or cut words with --vocab")
    if model.first_pass:
        bigram = prune(model.first_pass, least_bytes(model.first_pass) + spare_bytes // 3, table_bytes).model
        other_bytes += table_bytes(bigram.counts, len(model.vocabulary))
        model = dataclasses.replace(model, first_pass=bigram)
    return prune(model, budget_bytes - other_bytes, table_bytes)


def _quantise(name: str, logarithms: np.ndarray, weight: float) -> tuple[np.ndarray, dict[str, Any]]:
    costs = np.clip(-logarithms, -_MAX_NATS, _MAX_NATS) * weight * COST_PER_NAT
    floor = math.floor(costs.min())
    step = max(1, math.ceil((costs.max() - floor) * _STEP_UNIT / _MAX_CODE))
    levels = floor + np.arange(_MAX_CODE + 1) * step // _STEP_UNIT
    codes = np.searchsorted((levels[1:] + levels[:-1]) / 2, costs).astype(np.uint8)
    return codes, {f"{name}_step": step, f"{name}_floor": floor}


def compile_ngram(model: NgramModel, weight: float = 1.0) -> dict[str, Any]:
    """`model` is in flash order."""
    starts = np.cumsum([0, *model.counts])
    inner = max(model.order - 1, 1)  # the levels that have contexts
    children = np.zeros(starts[inner], np.int64)
    for length in range(2, model.order + 1):
        children[starts[length - 2] : starts[length - 1]] = np.bincount(
            model.contexts(length), minlength=model.counts[length - 2]
        )
    log_backoffs = np.concatenate([level.log_backoffs for level in model.levels[:inner]])
    is_context = (children > 0) | (log_backoffs != 0)
    is_context[: starts[1]] = True
    blocks = np.pad(is_context, (0, -len(is_context) % _BLOCK)).reshape(-1, _BLOCK)
    log_probabilities = np.concatenate([level.log_probabilities for level in model.levels])
    log_probabilities[model.ids[START]] = 0  # never looked up
    codes, code_scale = _quantise("code", np.minimum(log_probabilities, 0), weight)
    backoff_codes, backoff_scale = _quantise("backoff", log_backoffs[is_context], weight)
    return {
        "order": model.order,
        "last_words": np.concatenate([model.last_words(n) for n in range(1, model.order + 1)]).astype(np.uint16),
        "codes": codes,
        **code_scale,
        "is_context": np.packbits(blocks, axis=1, bitorder="little").tobytes(),
        "contexts_before": (np.cumsum(blocks.sum(axis=1)) - blocks.sum(axis=1)).astype(np.uint32),
        "first_children": np.cumsum(np.concatenate([[starts[1]], children[is_context]])).astype(np.uint32),
        "backoff_codes": backoff_codes,
        **backoff_scale,
    }


def _dequantise(fields: dict[str, Any], name: str, codes: bytes) -> np.ndarray:
    steps = np.frombuffer(codes, np.uint8).astype(np.int64) * fields[f"{name}_step"] // _STEP_UNIT
    return -(fields[f"{name}_floor"] + steps) / COST_PER_NAT


def expand_ngram(fields: dict[str, Any], vocabulary: list[str]) -> NgramModel:
    """The model that a part's fields hold."""
    last_words = np.frombuffer(fields["last_words"], "<u2")
    log_probabilities = _dequantise(fields, "code", fields["codes"])
    log_probabilities[vocabulary.index(START)] = NEVER
    contexts = np.flatnonzero(np.unpackbits(np.frombuffer(fields["is_context"], np.uint8), bitorder="little"))
    log_backoffs = np.zeros(len(last_words))
    log_backoffs[contexts] = _dequantise(fields, "backoff", fields["backoff_codes"])
    size = len(vocabulary)
    parents = np.repeat(contexts, np.diff(np.frombuffer(fields["first_children"], "<u4")))
    model = NgramModel(vocabulary, [Level(np.arange(size), log_probabilities[:size], log_backoffs[:size])])
    above, start = 0, size
    while start < len(last_words):
        end = size + int(np.searchsorted(parents, start))
        if end <= start:
            raise ValueError("the trie has a loop")
        keys = (parents[start - size : end - size] - above) * size + last_words[start:end]
        model.levels.append(Level(keys, log_probabilities[start:end], log_backoffs[start:end]))
        above, start = start, end
    return model
