"""Facts about the tables of `julet.parts.open_list`, and of the network that they extend."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from julet.kernels import letter_to_sound, list_search
from julet.kernels.tokens import ARC_NODE_SHIFT, LONE_ARC
from julet.list_entries import MOST_SYMBOLS

_RECORD = re.compile(rb"((?:[^\0]+\0)+)\0([^\n]*)\n")


def _bytes(table: np.ndarray) -> bytes:
    return table.astype(np.uint8).tobytes()


def lists_fit_their_room(lists: Any, phones: int) -> bool:
    for number in range(lists.count):
        content = _bytes(lists.built_in[lists.built_in_starts[number] : lists.built_in_starts[number + 1]])
        records = list(_RECORD.finditer(content))
        ways = [way for record in records for way in record[1].split(b"\0")[:-1]]
        if not (
            sum(len(record[0]) for record in records) == len(content) <= np.diff(lists.record_starts)[number]
            and np.diff(lists.built_in_starts)[number] >= 0
            and len(ways) < np.diff(lists.rank_starts)[number]
            and all(
                2 <= min(way) and max(way) < 2 * phones and way[-1] & 1 and len(way) <= MOST_SYMBOLS for way in ways
            )
            and all(record[2].decode(errors="ignore").encode() == record[2] for record in records)
        ):
            return False
    return True


def lone_arcs_are_inside_words(network: Any, is_grammar: bool) -> bool:
    """Of any network: a node has a list within `arcs`, or else one arc that ends its list."""
    nodes = len(network.node_chain)
    starts, labels = network.node_arcs[:nodes], network.node_label[:nodes]
    lone = starts - LONE_ARC
    may_be_lone = is_grammar & (labels == 0) & (lone >= 0) & (lone & 1 > 0) & (lone >> ARC_NODE_SHIFT < nodes)
    return bool(((starts < len(network.arcs)) | may_be_lone).all())


def stand_ins_are_entered_in_order(search: Any, network: Any, grammar: Any, labels: Any, phones: int) -> bool:
    """A token's context is a place in the tree only if the path came in by a door, and by its use's `entries`."""
    kinds, ways_on = search.node_kinds, search.node_ways_on[: len(search.node_kinds)]
    arc_nodes = (network.arcs >> ARC_NODE_SHIFT) - search.first_node
    leads_inside = (arc_nodes >= 0) & (kinds[np.maximum(arc_nodes, 0)] != list_search.DOOR)
    list_ends = np.flatnonzero(network.arcs & 1)
    is_lone = network.node_arcs >= LONE_ARC
    if ((network.node_arcs[is_lone] - LONE_ARC) >> ARC_NODE_SHIFT >= search.first_node).any():
        return False
    free_arcs = np.concatenate(
        [network.node_arcs[~is_lone], grammar.grammar_arcs, ways_on[kinds == list_search.FINAL_PHONE]]
    )
    if free_arcs.max() >= len(network.arcs):
        return False
    inside_before = np.cumsum([0, *leads_inside])
    if (inside_before[list_ends[np.searchsorted(list_ends, free_arcs)] + 1] > inside_before[free_arcs]).any():
        return False
    for first, finals in zip(search.use_entries, search.use_finals, strict=False):
        arcs = search.entries[first : first + (finals + 1) * phones].reshape(-1, phones)
        if not (leads_inside[arcs] & (network.arcs[arcs] & 1 > 0)).all():
            return False
        entered = kinds[arc_nodes[arcs]]
        in_order = entered[0, 0] == list_search.WORD_GAP and (entered[0, 1:] == list_search.INNER_PHONE).all()
        if not (in_order and (entered[1:, 1:] == list_search.FINAL_PHONE).all()):
            return False
    gap_labels = ways_on[kinds == list_search.WORD_GAP]
    may_end = network.node_label[search.first_node :][: len(kinds)] > 0
    return bool(
        (ways_on[kinds == list_search.DOOR] < len(search.door_phones)).all()
        and (gap_labels >> 1 < len(labels.starts) - 1).all()
        and (kinds[: len(may_end)][may_end] == list_search.FINAL_PHONE).all()
    )


def grids_lie_in_their_tables(triphones: Any, phones: int) -> bool:
    width = list_search.GRID_WIDTH
    for left, right, columns, cells, states in triphones.grids[: len(triphones.grids) // width * width].reshape(
        -1, width
    ):
        if max(left, right) + phones > len(triphones.classes) or columns > phones:
            return False
        at = cells + np.add.outer(
            triphones.classes[left : left + phones] * columns, triphones.classes[right : right + phones]
        )
        if at.max() >= len(triphones.cells) or states + triphones.cells[at].max() >= len(triphones.states):
            return False
    return True


def letter_trees_end_in_leaves(letters: Any) -> bool:
    trees, reached = letters.trees, letters.roots
    while len(reached):
        if reached.max() >= len(trees) or trees[reached].max() >= letter_to_sound.LEAF + letter_to_sound.SYMBOLS**2:
            return False
        asking = np.unique(reached[trees[reached] < letter_to_sound.LEAF])
        features, sets = np.divmod(trees[asking], 1 << letter_to_sound.FEATURE_SHIFT)
        is_known = (features < letter_to_sound.LETTER_FEATURES) & (sets < len(letters.sets) // letter_to_sound.SYMBOLS)
        if not (is_known & (asking + 2 < len(trees))).all():
            return False
        reached = np.concatenate([asking + 2, asking + 2 + trees[asking + 1]])
    return not letters.sets[0]  # what lies beyond a word is no vowel, or the count of syllables could fall below 0


def known_words_can_be_said(letters: Any, phones: int) -> bool:
    known, symbols = _bytes(letters.known), set(range(0, 2 * phones, 2))
    records = [
        known[start:end].partition(b"\0") for start, end in pairwise(letters.known_starts[: letters.known_count + 1])
    ]
    return all(zero and symbols.issuperset(ways) for _, zero, ways in records)
