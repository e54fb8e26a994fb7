"""From any word automaton to the smallest deterministic one, numbered the same way whatever its source."""

import heapq
from collections import defaultdict

from julet_host.automata.determinize import Dfa, determinize
from julet_host.automata.nfa import STEPS_PER_NAT, Nfa, collector_paused
from julet_host.errors import InputError
from julet_host.model.grammar import GARBAGE_WORD, Arc, Grammar, Label
from julet_host.model.lexicon import Lexicon, Pronunciation


@collector_paused()
def minimal_grammar(nfa: Nfa, name: str, lexicon: Lexicon | None = None) -> Grammar:
    """The sentences of `nfa`, of which the likeliest costs nothing."""
    dfa = _push_costs(determinize(nfa))
    if not dfa.arcs[0]:
        raise InputError("the grammar has no sentence with a word in it; check that every rule can end", nfa.place)
    block_of = _equivalent_states(dfa)
    grammar = Grammar(name, [], {})
    numbers = {block_of[0]: 0}
    representatives = [0]
    for number, state in enumerate(representatives):  # grows as it is read
        if state in dfa.finals:
            grammar.finals[number] = dfa.finals[state] / STEPS_PER_NAT
        grammar.arcs.append([])
        for label, cost, target in sorted(dfa.arcs[state]):
            if block_of[target] not in numbers:
                numbers[block_of[target]] = len(representatives)
                representatives.append(target)
            grammar.arcs[number].append(Arc(label, numbers[block_of[target]], cost / STEPS_PER_NAT))
    used = {arc.label.word for arcs in grammar.arcs for arc in arcs} - {GARBAGE_WORD}
    grammar.places = {word: place for word, place in nfa.word_places.items() if word in used}
    grammar.lexicon = {word: pronunciations for word, pronunciations in (lexicon or {}).items() if word in used}
    _keep_lists(nfa, grammar)
    return grammar


def _keep_lists(nfa: Nfa, grammar: Grammar) -> None:
    """An open list's names are not in the automaton, but their words need pronunciations as well."""
    grammar.open_lists = {key: each for key, each in nfa.open_lists.items() if grammar.places.pop(key, None)}
    grammar.names = [name for names in nfa.lists.values() for name in names if name.keys[0][0] in grammar.places]
    replaceable = [name for each in grammar.open_lists.values() for name in each.names]
    grammar.places |= {key: name.place for name in replaceable[::-1] for keys in name.keys for key in keys}
    grammar.names += replaceable
    for name in grammar.names:
        if name.sounds:
            given = Pronunciation(tuple(name.sounds.split()), place=name.place)
            grammar.lexicon.setdefault(name.keys[0][0], []).append(given)
    grammar.optional_words = {key for name in grammar.names for keys in name.keys for key in keys} - nfa.required_words


def _push_costs(dfa: Dfa) -> Dfa:
    """Charge every cost as early as it is certain, and drop the arcs that lead to no ending."""
    incoming = defaultdict(list)
    for source, arcs in enumerate(dfa.arcs):
        for _, cost, target in arcs:
            incoming[target].append((source, cost))
    to_end: dict[int, int] = {}
    queue = sorted((cost, state) for state, cost in dfa.finals.items())
    while queue:
        remaining, state = heapq.heappop(queue)
        if state not in to_end:
            to_end[state] = remaining
            for source, cost in incoming[state]:
                if source not in to_end:
                    heapq.heappush(queue, (remaining + cost, source))
    pushed = [
        [(label, cost + to_end[target] - to_end[source], target) for label, cost, target in arcs if target in to_end]
        for source, arcs in enumerate(dfa.arcs)
    ]
    return Dfa(pushed, {state: cost - to_end[state] for state, cost in dfa.finals.items()})


def _equivalent_states(dfa: Dfa) -> list[int]:
    """Hopcroft's algorithm: for each state, the number of the block of states with the same future."""
    incoming: list[list[tuple[tuple[Label, int], int]]] = [[] for _ in dfa.arcs]
    by_ending: dict[int | None, set[int]] = defaultdict(set)
    for source, arcs in enumerate(dfa.arcs):
        by_ending[dfa.finals.get(source)].add(source)
        for label, cost, target in arcs:
            incoming[target].append(((label, cost), source))
    blocks = list(by_ending.values())
    block_of = [0] * len(dfa.arcs)
    for number, block in enumerate(blocks):
        for state in block:
            block_of[state] = number
    splitters = list(range(len(blocks)))
    while splitters:
        sources_by_symbol = defaultdict(list)
        for target in blocks[splitters.pop()]:
            for symbol, source in incoming[target]:
                sources_by_symbol[symbol].append(source)
        for sources in sources_by_symbol.values():
            touched = defaultdict(set)
            for source in sources:
                touched[block_of[source]].add(source)
            for number, inside in touched.items():
                if len(inside) == len(blocks[number]):
                    continue
                blocks[number] -= inside
                smaller, blocks[number] = sorted((inside, blocks[number]), key=len)
                for state in smaller:
                    block_of[state] = len(blocks)
                splitters.append(len(blocks))
                blocks.append(smaller)
    return block_of
