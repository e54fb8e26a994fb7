"""Takes words out of a finished grammar."""

from collections.abc import Collection
from dataclasses import replace

from julet_host.automata.minimize import minimal_grammar
from julet_host.automata.nfa import Nfa
from julet_host.errors import Place
from julet_host.model.grammar import Grammar, Name


def _without(names: list[Name], words: Collection[str]) -> list[Name]:
    """A name stays if each of its words is left a way to be said."""
    ways = ((name, tuple(tuple(key for key in keys if key not in words) for keys in name.keys)) for name in names)
    return [name._replace(ways=left) for name, left in ways if all(left)]


def without_words(grammar: Grammar, words: Collection[str], place: Place) -> Grammar:
    """The sentences, and the names, that need none of `words`."""
    nfa = Nfa(place)
    states = [nfa.add_state() for _ in grammar.arcs]
    nfa.add_empty(Nfa.START, states[0])
    for state, arcs in enumerate(grammar.arcs):
        if state in grammar.finals:
            nfa.add_empty(states[state], Nfa.END, grammar.finals[state])
        for arc in arcs:
            if arc.label.word not in words:
                nfa.add_word(states[state], states[arc.target], arc.label, place, arc.cost)
    trimmed = minimal_grammar(nfa, grammar.name)
    return replace(
        grammar,
        arcs=trimmed.arcs,
        finals=trimmed.finals,
        places={word: at for word, at in grammar.places.items() if word not in words},
        names=_without(grammar.names, words),
        open_lists={key: replace(each, names=_without(each.names, words)) for key, each in grammar.open_lists.items()},
    )
