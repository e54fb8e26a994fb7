"""Builds the network of pass 1: a lexicon tree that charges 1-grams early, and a chain for each of the likeliest words.

A word's first phone has its exact left context, as there is a set of roots for each phone that may come before. Its
last phone cannot know what follows, so it has an HMM that blends all that may.
"""

from collections import Counter, defaultdict

import numpy as np

from julet.kernels.lexicon import TRANSPARENT
from julet.kernels.ngram import FIRST_WORD
from julet_host.compile.dictation.vocabulary import Item
from julet_host.compile.network import END, Arcs, PackedNetwork, PhoneNetwork, Unit
from julet_host.compile.prefix_tree import PrefixTree
from julet_host.model.acoustic import Hmm, Position, State

_PAUSE_SHARE = 0.15  # of words that a pause follows
_DOMINANT_SHARE = 0.7  # a state that serves this much of the contexts stands for them all
_SHARE_STEPS = 10  # blends that agree to a tenth are one
_NOWHERE: Arcs = ((END, 0),)


class WordEndBlender:
    """Adds the blended states to the model. States with different codebooks do not blend: the commonest stands in."""

    def __init__(self, network: PhoneNetwork, right_shares: dict[str, float]) -> None:
        self._network = network
        self._right_shares = right_shares
        self._hmms: dict[tuple[str, str, Position], Hmm] = {}
        self._states: dict[frozenset[tuple[int, int]], int] = {}

    def hmm(self, phone: str, left: str, position: Position) -> Hmm:
        if (phone, left, position) not in self._hmms:
            shares: Counter[Hmm] = Counter()
            for right, share in self._right_shares.items():
                shares[self._network.hmm(phone, left, right, position)] += share  # type: ignore[assignment]
            commonest = shares.most_common(1)[0][0]
            alike = {hmm: share for hmm, share in shares.items() if len(hmm.states) == len(commonest.states)}
            states = tuple(self._blend(phone, index, alike) for index in range(len(commonest.states)))
            self._hmms[phone, left, position] = Hmm(states, commonest.transitions)
        return self._hmms[phone, left, position]

    def _blend(self, phone: str, index: int, hmms: dict[Hmm, int]) -> int:
        states = self._network.model.states
        shares: dict[int, float] = defaultdict(float)
        for hmm, share in hmms.items():
            shares[hmm.states[index]] += share / sum(hmms.values())
        commonest = max(shares, key=shares.__getitem__)
        if shares[commonest] >= _DOMINANT_SHARE or len({states[state].codebook for state in shares}) > 1:
            return commonest
        key = frozenset((state, round(share * _SHARE_STEPS)) for state, share in shares.items())
        if key not in self._states:
            self._states[key] = len(states)
            self._network.monophones[len(states)] = phone, index
            self._network.model.blends[len(states)] = dict(shares)
            streams = zip(*(states[state].weights for state in shares), strict=True)
            weights = [np.array(list(shares.values())) @ np.array(rows) for rows in streams]
            states.append(State(states[commonest].codebook, weights, states[commonest].stream_weights))
        return self._states[key]


class LexiconTree:
    """`contexts` maps each phone to what it is to its neighbours, and `charges` gives each word's cost in the tree."""

    def __init__(
        self,
        network: PhoneNetwork,
        items: list[Item],
        pauses: int,
        contexts: dict[str, str],
        charges: np.ndarray,
        word_shares: np.ndarray,
        linear_words: int,
    ) -> None:
        self._network, self._items, self._contexts, self._charges = network, items, contexts, charges
        silence = network.model.silences.end
        self._blender = WordEndBlender(network, self._right_shares(word_shares, silence))
        groups: dict[int, list[int]] = defaultdict(list)  # the items of each linear word, and those of the tree
        for item in range(1 + pauses, len(items)):
            word = items[item].word - FIRST_WORD
            groups[word if word < linear_words else linear_words].append(item)
        trees = [self._tree(groups[group]) for group in range(linear_words + 1)]
        lefts = list(dict.fromkeys(contexts.values()))
        starts = [tuple(tree.roots(left)) or _NOWHERE for left in lefts for tree in trees]
        self.units = network.units
        self.roots = [unit for arcs in starts[linear_words :: len(trees)] for unit, _ in arcs if unit != END]
        starts.append(tuple(self._last_phone(item, silence, "single") for item in range(1, 1 + pauses)))
        self.packed = PackedNetwork(network, starts, lambda arcs: arcs)  # type: ignore[arg-type, return-value]
        self.pause_arcs = self.packed.start_arcs[-1]
        by_left = np.array(self.packed.start_arcs[:-1], np.uint32).reshape(len(lefts), -1)
        self.tree_arcs, self.linear_arcs = by_left[:, -1], by_left[:, :-1]

    def _right_shares(self, word_shares: np.ndarray, silence: str) -> dict[str, float]:
        """How often each phone starts the next word."""
        shares: dict[str, float] = defaultdict(float)
        forms = Counter(item.word for item in self._items)
        for item in self._items:
            if item.phones and item.word != TRANSPARENT:
                shares[self._contexts[item.phones[0]]] += word_shares[item.word] / forms[item.word]
        shares[silence] += _PAUSE_SHARE
        return shares

    def _last_phone(self, item: int, left: str, position: Position) -> tuple[int, int]:
        phones, word, _, cost = self._items[item]
        unit = self._network.add(Unit(self._blender.hmm(phones[-1], left, position), item, _NOWHERE))
        return unit, cost + (0 if word == TRANSPARENT else int(self._charges[word]))

    def _tree(self, items: list[int]) -> PrefixTree[int]:
        words = [(item, self._items[item].phones) for item in items]
        return PrefixTree(self._network, words, self._contexts.__getitem__, lambda *end: [self._last_phone(*end)])
