"""Julius's .dfa file: an automaton over category numbers that reads a sentence from its last word to its first."""

import re
from collections import defaultdict
from collections.abc import Iterable

from julet_host.automata.minimize import minimal_grammar
from julet_host.automata.nfa import Nfa
from julet_host.errors import InputError, Place
from julet_host.model.grammar import Grammar, Label

_LINE = re.compile(r"(\d{1,9})\s+(-1|\d{1,9})\s+(-1|\d{1,9})\s+([0-9a-fA-F]{1,8})(\s.*)?")
_ACCEPTS = 1  # a bit of the fourth field, which describes the state in the first


def parse_dfa(lines: Iterable[tuple[Place, str]], place: Place, name: str) -> Grammar:
    """The automaton in speaking order, with category numbers as its words."""
    nfa = Nfa(place)
    states: dict[int, int] = defaultdict(nfa.add_state)
    nfa.add_empty(states[0], Nfa.END)
    for line_place, line in lines:
        fields = _LINE.fullmatch(line)
        if not fields:
            reason = "expected the numbers 'state category next-state flags'; make the file with `julet mkdfa`"
            raise InputError(reason, line_place)
        state, category, following = int(fields[1]), int(fields[2]), int(fields[3])
        if int(fields[4], 16) & _ACCEPTS:
            nfa.add_empty(Nfa.START, states[state])
        if category >= 0 and following >= 0:
            nfa.add_word(states[following], states[state], Label(str(category)), line_place)
    if Nfa.START not in nfa.empty_arcs:
        raise InputError("no state is marked as accepting, so the file is cut short; make it again", place)
    return minimal_grammar(nfa, name)


def dfa_size(lines: Iterable[tuple[Place, str]]) -> tuple[int, int]:
    """The categories and the states of a file that `parse_dfa` has taken, as Julius counts them."""
    rows = [[int(field) for field in line.split()[:3]] for _, line in lines]
    return 1 + max(row[1] for row in rows), 1 + max(max(row[0], row[2]) for row in rows)


def reversed_automaton(automaton: Grammar, place: Place) -> Grammar:
    nfa = Nfa(place)
    states = [nfa.add_state() for _ in automaton.arcs]
    nfa.add_empty(states[0], Nfa.END)
    for final in automaton.finals:
        nfa.add_empty(Nfa.START, states[final])
    for source, arcs in enumerate(automaton.arcs):
        for arc in arcs:
            nfa.add_word(states[arc.target], states[source], arc.label, place)
    return minimal_grammar(nfa, automaton.name)


def dfa_text(automaton: Grammar) -> str:
    """The lines for `automaton` as it stands: reverse it first for a .dfa, but not for a .dfa.forward."""
    states = list(range(len(automaton.arcs)))
    # Julius drops an arc of category 0 into state 0, so such an arc goes to a copy of that state.
    copy = len(states)
    if any(arc.target == 0 and arc.label.word == "0" for arcs in automaton.arcs for arc in arcs):
        states.append(0)
    lines = []
    for number, state in enumerate(states):
        accepts = int(state in automaton.finals)
        for category, target in sorted((int(arc.label.word), arc.target) for arc in automaton.arcs[state]):
            lines.append(f"{number} {category} {target if target or category else copy} {accepts} 0\n")
        if accepts:
            lines.append(f"{number} -1 -1 1 0\n")
    return "".join(lines)
