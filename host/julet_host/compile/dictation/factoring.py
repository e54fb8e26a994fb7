"""The tables of 2-gram factoring, for `julet.kernels.factoring`."""

from functools import cache

import numpy as np

from julet.kernels.factoring import MOST_BRANCHES
from julet.kernels.lexicon import TRANSPARENT
from julet.kernels.tokens import ARC_NODE_SHIFT
from julet.result import COST_PER_NAT
from julet_host.compile.dictation.lexicon_tree import LexiconTree
from julet_host.compile.dictation.vocabulary import Item
from julet_host.errors import InputError
from julet_host.image.writer import Part
from julet_host.model.ngram import NgramModel

_RANK_BITS = 16
_MOST_NATS = 0xFF


def _whole_nats(log_probabilities: np.ndarray, weight: float) -> np.ndarray:
    return np.rint(-weight * log_probabilities).clip(0, _MOST_NATS).astype(np.uint8)


def _runs(ranks: frozenset[int]) -> list[tuple[int, int]]:
    firsts = sorted(rank for rank in ranks if rank - 1 not in ranks)
    return list(zip(firsts, sorted(rank for rank in ranks if rank + 1 not in ranks), strict=True))


class FactoringTables:
    """`charges` gives each word's 1-gram cost in the tree."""

    def __init__(self, tree: LexiconTree, items: list[Item], charges: np.ndarray) -> None:
        units = tree.units
        places: dict[int, int] = {}  # of each item, in the order of the tree

        @cache
        def places_below(unit: int) -> frozenset[int]:
            if units[unit].label:
                return frozenset([places.setdefault(units[unit].label, len(places))])
            return frozenset().union(*(places_below(after) for after, _ in units[unit].following))  # type: ignore[attr-defined]

        branches = {frozenset[int](): 0}
        unit_branches = np.zeros(len(units), np.uint32)
        waiting = list(tree.roots)
        while waiting:
            unit = waiting.pop()
            if not unit_branches[unit]:
                unit_branches[unit] = branches.setdefault(places_below(unit), len(branches))
                waiting += [] if units[unit].label else [after for after, _ in units[unit].following]  # type: ignore[attr-defined]
        if len(branches) > MOST_BRANCHES:
            raise InputError("the vocabulary is too large for --factoring 2; cut it with --vocab, or use --factoring 1")
        self._words = np.array([items[item].word for item in places], np.int64)
        # Where places outnumber ranks, neighbours share one. That can only make a charge too low.
        self._shift = max(len(places).bit_length() - _RANK_BITS, 0)
        nats = [0 if word == TRANSPARENT else int(charges[word]) // COST_PER_NAT for word in self._words]
        runs = [_runs(frozenset(place >> self._shift for place in branch)) for branch in branches]
        self._tree_fields: Part = {
            "node_branches": np.append(np.uint32(0), unit_branches[tree.packed.node_units]),
            "branch_charges": np.array([min((nats[at] for at in branch), default=0) for branch in branches], np.uint8),
            "branch_runs": np.cumsum([0, *map(len, runs)]).astype(np.uint32),
            "runs": np.array([run for each in runs for run in each], np.uint16),
        }

    def _pair_fields(self, ngram: NgramModel, weight: float) -> Part:
        """Each 2-gram that beats back-off, once for every place that its word has in the tree."""
        size, unigrams = len(ngram.vocabulary), ngram.levels[0]
        backoffs = _whole_nats(unigrams.log_backoffs, weight)
        keys, logs = np.zeros(0, np.int64), np.zeros(0)
        if ngram.order > 1:
            keys, logs = ngram.levels[1].keys, ngram.levels[1].log_probabilities
        histories, words, nats = keys // size, keys % size, _whole_nats(logs, weight)
        gains = nats < backoffs[histories].astype(int) + _whole_nats(unigrams.log_probabilities, weight)[words]
        by_word = np.argsort(self._words)
        firsts, ends = (np.searchsorted(self._words[by_word], words, side) for side in ("left", "right"))
        counts = (ends - firsts) * gains
        pairs = np.repeat(np.arange(len(keys)), counts)
        ranks = by_word[(ends - np.cumsum(counts))[pairs] + np.arange(len(pairs))] >> self._shift
        order = np.argsort(histories[pairs] << _RANK_BITS | ranks)
        return {
            "backoffs": backoffs,
            "first_pairs": np.searchsorted(histories[pairs], np.arange(size + 1)).astype(np.uint32),
            "pair_ranks": ranks[order].astype(np.uint16),
            "pair_charges": nats[pairs][order],
        }

    def parts(self, network: Part, ngram: NgramModel, weight: float) -> dict[str, Part]:
        """Its own part, and the `network` with an arc added for each node."""
        arcs, nodes = np.asarray(network["arcs"]), np.arange(np.asarray(network["node_chain"]).size, dtype=np.uint32)
        return {
            "network": network | {"arcs": np.concatenate([arcs, nodes << ARC_NODE_SHIFT | 1])},
            "factoring": {"single_arcs": len(arcs), **self._tree_fields, **self._pair_fields(ngram, weight)},
        }
