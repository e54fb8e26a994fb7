"""Expands grammars as `ContextExpander` does, with stand-ins for the names of their open lists."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from julet.kernels.list_search import DOOR, FINAL_PHONE, INNER_PHONE, WORD_GAP
from julet_host.compile.chains import CHAIN_STATES
from julet_host.compile.grammar.contexts import ContextExpander, Junction
from julet_host.compile.grammar.spoken_graph import SpokenArc, SpokenGraph
from julet_host.compile.network import BORROWED_STATE, END, Arcs, PackedNetwork, PhoneNetwork, Unit
from julet_host.compile.open_list.triphones import TriphoneGrids
from julet_host.image.writer import Part, starts
from julet_host.model.acoustic import Hmm
from julet_host.model.grammar import is_open_list

_NOWHERE: Arcs = ((END, 0),)


class _Use(NamedTuple):
    """A list with what it means and what follows it. Paths that come from different states share it."""

    graph: int
    key: str
    label: int
    target: int


class _StandIn(NamedTuple):
    kind: int
    use: int
    side: int = 0  # as `ListSearch.node_sides`
    way_on: Junction | tuple[int, ...] = ()  # from a final phone, or a door's first phones
    phone: int = 0


class ListExpander(ContextExpander):
    """`gap_label` is that of a pause between the words of a name."""

    def __init__(self, network: PhoneNetwork, graphs: list[SpokenGraph], gap_label: int) -> None:
        self.triphones = TriphoneGrids(network)
        self._gap_label = gap_label
        self._uses: dict[_Use, int] = {}
        self._entries_of: list[list[int]] = []  # for each use, its units in the order of `ListSearch.entries`
        self._stand_ins: dict[int, _StandIn] = {}  # by unit
        self._chains: dict[tuple[int, int], int] = {}
        self._list_arcs = [
            [[arc for arc in arcs if is_open_list(arc.phones[0])] for arcs in graph.arcs] for graph in graphs
        ]
        super().__init__(network, graphs)

    def _index(self, graph: SpokenGraph, state: int) -> dict[str, list[SpokenArc]]:
        index = super()._index(graph, state)
        for key in list(filter(is_open_list, index)):
            del index[key]
            index |= {phone: [] for phone in self.triphones.phones if phone not in index}
        return index

    def _join(self, junction: Junction) -> Arcs:
        numbers = self.triphones.numbers
        first_phones = tuple(numbers[right] for right in junction.rights if right in numbers)
        doors = [
            (
                self._add(_StandIn(DOOR, self._use(junction.graph, arc), numbers.get(junction.left, 0), first_phones)),
                arc.cost,
            )
            for arc in self._list_arcs[junction.graph][junction.state]
            if first_phones
        ]
        return (*super()._join(junction), *doors)

    def resolve(self, following: object) -> Arcs:
        """The grammar's own search sees of a stand-in only whether the sentence may end after it."""
        if not isinstance(following, _StandIn):
            return super().resolve(following)
        ending = self._ending(following)
        return _NOWHERE if ending is None else ((END, ending),)

    def _ending(self, stand_in: _StandIn) -> int | None:
        on = stand_in.way_on
        if isinstance(on, Junction) and self._silences.end in on.rights:
            return self._graphs[on.graph].finals.get(on.state)
        return None

    def _in_a_row(self, hmm: Hmm, states: tuple[int, ...]) -> Hmm:
        """`hmm` as one chain, without the moves that skip a state or go back."""
        key = hmm.transitions, len(states)
        if key not in self._chains:
            stays = np.diag(self._network.transitions[hmm.transitions])[1 : len(states) + 1]
            self._chains[key] = len(self._network.transitions)
            self._network.transitions.append(np.diag([0, *stays, 0]) + np.diag([1, *(1 - stays)], 1))
        return Hmm(states, self._chains[key])

    def _add(self, stand_in: _StandIn, label: int = 0) -> int:
        if stand_in.phone:
            hmm = self.triphones.shapes[self.triphones.phones[stand_in.phone - 1]]
            states = (BORROWED_STATE,) * len(hmm.states)
        else:
            pause = self._silences.between_words
            hmm = self._network.hmm(pause, pause, pause, "single")
            states = hmm.states[:CHAIN_STATES]
        unit = self._network.add(Unit(self._in_a_row(hmm, states), label, stand_in))
        self._stand_ins[unit] = stand_in
        return unit

    def _use(self, graph: int, arc: SpokenArc) -> int:
        use = _Use(graph, arc.phones[0], arc.label, arc.target)
        if use not in self._uses:
            self._uses[use] = number = len(self._uses)
            gap = self._add(_StandIn(WORD_GAP, number))
            entries = [
                gap,
                *(self._add(_StandIn(INNER_PHONE, number, phone=phone)) for phone in self.triphones.numbers.values()),
            ]
            by_side = defaultdict(list)
            for right in self._by_first_phone[graph][arc.target]:
                by_side[self.triphones.numbers.get(right, 0)].append(right)
            for side, rights in by_side.items():
                entries.append(gap)  # no name ends with phone 0
                for name, phone in self.triphones.numbers.items():
                    self._waiting.append(way_on := Junction(graph, arc.target, name, tuple(rights)))
                    final = _StandIn(FINAL_PHONE, number, side, way_on, phone)
                    # The grammar's search ends a sentence only at a label. A word's would be the name's own rival.
                    entries.append(self._add(final, 0 if self._ending(final) is None else self._gap_label))
            self._entries_of.append(entries)
        return self._uses[use]

    def packed(self) -> PackedNetwork:
        self._packed = PackedNetwork(self._network, self.starts, self.resolve, last=self._stand_ins)
        door_phones: dict[tuple[int, ...], int] = {}
        self._door_phones: list[int] = []
        self._ways_on = []
        for stand_in in self._stand_ins.values():
            on = stand_in.way_on
            if isinstance(on, Junction):
                self._ways_on.append(self._packed.arcs_to(self.resolve(on)))
                continue
            if door_phones.setdefault(on, len(self._door_phones)) == len(self._door_phones):
                self._door_phones += [*on, 0]
            self._ways_on.append(self._gap_label if stand_in.kind == WORD_GAP else door_phones[on])
        self._entries = [self._packed.arcs_to(((unit, 0),)) for units in self._entries_of for unit in units]
        return self._packed

    @property
    def use_labels(self) -> list[int]:
        return [use.label for use in self._uses]

    def part(self, list_keys: list[str]) -> Part:
        stand_ins = self._stand_ins.values()
        row = len(self.triphones.phones) + 1
        return {
            "first_node": self._packed.node_count + 1 - len(stand_ins),
            "node_kinds": np.array([each.kind for each in stand_ins], np.uint8),
            "node_uses": np.array([each.use for each in stand_ins], np.uint16),
            "node_sides": np.array([each.side for each in stand_ins], np.uint8),
            "node_ways_on": np.array(self._ways_on, np.uint32),
            "door_phones": np.array(self._door_phones, np.uint8),
            "use_lists": np.array([list_keys.index(use.key) for use in self._uses], np.uint16),
            "use_finals": np.array([len(units) // row - 1 for units in self._entries_of], np.uint16),
            "use_entries": starts([len(units) for units in self._entries_of]),
            "entries": np.array(self._entries, np.uint32),
        }
