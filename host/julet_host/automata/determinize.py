"""Subset construction with costs. Slot edits on empty arcs move onto the word before them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from julet_host.automata.nfa import STARTS_NUMBER, STEPS_PER_NAT, Nfa, WordArc
from julet_host.errors import InputError
from julet_host.model.grammar import GARBAGE_WORD, Label, SlotEdit

# A step is an arc followed or a subset member made, so steps bound time and memory together. Real grammars take
# about five for each arc.
FREE_STEPS = 1_000_000
STEPS_PER_ARC = 10
MAX_STEPS = 6_000_000

_MAX_RESIDUAL = 50 * STEPS_PER_NAT

Edits = tuple[SlotEdit, ...]


@dataclass
class Dfa:
    """Starts in state 0. An arc is a label, a cost in steps and a target."""

    arcs: list[list[tuple[Label, int, int]]] = field(default_factory=list)
    finals: dict[int, int] = field(default_factory=dict)


class _Position(NamedTuple):
    """A state of the NFA, with what the wordless path to it leaves for the next word to do."""

    state: int
    opens: frozenset[str]
    leading_edits: Edits  # only at the start, where there is no word before


_Subset = frozenset[tuple[_Position, int]]  # each with its residual cost


class _CostsDrift(Exception):
    """Loops over the same words at different costs have no finite deterministic form."""


def determinize(nfa: Nfa) -> Dfa:
    """An equal automaton in which no state has two arcs with one label.

    If costs drift, arcs with one label and different costs stay apart.
    """
    try:
        return _SubsetBuilder(nfa, merge_costs=True).build()
    except _CostsDrift:
        return _SubsetBuilder(nfa, merge_costs=False).build()


def merge_edits(edits: Iterable[SlotEdit]) -> Edits:
    """At most one edit a slot, with the same effect."""
    merged: dict[str, SlotEdit] = {}
    for edit in edits:
        earlier = merged.get(edit.slot)
        merged[edit.slot] = earlier._replace(text=earlier.text + edit.text) if earlier and edit.append else edit
    return tuple(sorted(merged.values()))


def _capture_edits(arc: WordArc, opens: frozenset[str]) -> Edits:
    if arc.label.word == GARBAGE_WORD:  # it has no text, but the result says where it was heard
        return tuple(SlotEdit(slot, slot not in opens, "") for slot in arc.captures)
    text = arc.captured_text.replace(STARTS_NUMBER, "")
    return tuple(
        SlotEdit(slot, False, text) if slot in opens else SlotEdit(slot, True, " " + text)
        for slot in arc.captures
        if arc.captured_text
    )


class _SubsetBuilder:
    def __init__(self, nfa: Nfa, merge_costs: bool) -> None:
        self._nfa = nfa
        self._merge_costs = merge_costs
        self._subsets: list[_Subset] = []
        self._numbers: dict[_Subset, int] = {}
        self._closures: dict[tuple[int, frozenset[str]], dict[Edits, _Subset]] = {}
        self._unions: dict[frozenset[tuple[_Subset, int]], int] = {}
        self._steps_left = min(FREE_STEPS + STEPS_PER_ARC * nfa.arc_count, MAX_STEPS)
        self._has_residuals = False

    def build(self) -> Dfa:
        closure = self._closure(Nfa.START, frozenset())
        self._number(
            frozenset(
                (position._replace(leading_edits=edits), cost)
                for edits, subset in closure.items()
                for position, cost in subset
            )
        )
        dfa = Dfa()
        for state, subset in enumerate(self._subsets):  # grows as it is read
            endings = [cost for position, cost in subset if position.state == Nfa.END]
            if endings:
                dfa.finals[state] = min(endings)
            dfa.arcs.append(self._arcs_from(subset))
        return dfa

    def _arcs_from(self, subset: _Subset) -> list[tuple[Label, int, int]]:
        successors: dict[tuple[Label, int], dict[_Subset, int]] = {}
        for position, residual in subset:
            for arc in self._nfa.word_arcs.get(position.state, ()):
                own_edits = position.leading_edits + _capture_edits(arc, position.opens)
                # A word that adds no text leaves the slot open for the next one.
                still_open = frozenset() if arc.captured_text else position.opens
                closure = self._closure(arc.target, still_open)
                self._spend(len(closure))
                cost = residual + arc.cost
                for later_edits, reached in closure.items():
                    edits = own_edits + later_edits
                    label = arc.label._replace(edits=merge_edits(edits)) if edits else arc.label
                    costs = successors.setdefault((label, 0 if self._merge_costs else cost), {})
                    costs[reached] = min(cost, costs.get(reached, cost))
        arcs = []
        for (label, _), costs in successors.items():
            least = min(costs.values())
            arcs.append((label, least, self._union(frozenset((part, cost - least) for part, cost in costs.items()))))
        return arcs

    def _closure(self, state: int, opens: frozenset[str]) -> dict[Edits, _Subset]:
        """Where the next word can start after `state`, grouped by the edits on the way there."""
        if (state, opens) not in self._closures:
            groups: dict[Edits, list[tuple[_Position, int]]] = {}
            for path in self._nfa.empty_paths(state):
                self._spend(1 + len(path.edits))
                if path.target == Nfa.END or path.target in self._nfa.word_arcs:
                    position = _Position(path.target, opens.union(path.opens) if path.opens else opens, ())
                    groups.setdefault(merge_edits(path.edits), []).append((position, path.cost))
            self._closures[state, opens] = {edits: frozenset(group) for edits, group in groups.items()}
        return self._closures[state, opens]

    def _union(self, parts: frozenset[tuple[_Subset, int]]) -> int:
        if parts not in self._unions:
            costs: dict[_Position, int] = {}
            for part, residual in parts:
                self._spend(len(part))
                self._has_residuals |= residual > 0
                for position, cost in part:
                    costs[position] = min(residual + cost, costs.get(position, residual + cost))
            if self._merge_costs and max(costs.values()) > _MAX_RESIDUAL:
                raise _CostsDrift
            self._unions[parts] = self._number(frozenset(costs.items()))
        return self._unions[parts]

    def _number(self, subset: _Subset) -> int:
        if subset not in self._numbers:
            self._numbers[subset] = len(self._subsets)
            self._subsets.append(subset)
        return self._numbers[subset]

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left >= 0:
            return
        if self._merge_costs and self._has_residuals:
            raise _CostsDrift
        cure = "split it, or simplify repeats and optional parts that match the same words"
        raise InputError(f"the grammar is too large or too ambiguous to compile; {cure}", self._nfa.place)
