"""A grammar's sentences as text: checks one, or draws some at random."""

import math
import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from julet.alternatives import settle
from julet_host.model.grammar import GARBAGE_WORD, Arc, Grammar, Label
from julet_host.model.lexicon import written_and_spoken

_SILENCE_PHONES = {"sil", "silb", "sile", "sp"}
_GARBAGE_NATS = 1000.0  # for each token, more than any weight of a grammar
_WANDERING_WORDS = 100  # after these, a random sentence takes the shortest way to its end

_Paths = dict[int, tuple[float, tuple[Label, ...]]]  # the cheapest to each state


class Parse(NamedTuple):
    labels: tuple[Label, ...] | None  # of the cheapest path; None if the grammar lacks the sentence
    matched: int  # how many tokens begin some sentence
    cost: float = 0.0


def slots_of(labels: Iterable[Label]) -> dict[str, str]:
    """The slots that the decoder gives for these words."""
    return slots_and_alternatives(labels)[0]


def slots_and_alternatives(labels: Iterable[Label]) -> tuple[dict[str, str], dict[str, list[str]]]:
    slots: dict[str, str] = {}
    for label in labels:
        for slot, append, text in label.edits:
            slots[slot] = slots.get(slot, "") + text if append else text
    return slots, settle(slots)


def is_silent(grammar: Grammar, word: str) -> bool:
    phones = {phone.lower() for entry in grammar.lexicon.get(word, ()) for phone in entry.phones}
    return bool(phones) and phones <= _SILENCE_PHONES


def ways_to_type(label: Label, spelling: str) -> list[list[str]]:
    """A word as it is written, and as it is said if that is in other words."""
    spoken = written_and_spoken(label.word)[1].replace(".", "")
    return [tokens for text in (spelling, spoken) if (tokens := text.casefold().split())]


def parse_sentence(grammar: Grammar, tokens: Sequence[str], token_of: Callable[[Label], str] | None = None) -> Parse:
    """Match spellings, or whatever `token_of` gives, in any letter case. Silence may be left out.

    <GARBAGE> matches one token or more, where no word of the grammar would serve.
    """
    spell = token_of or (lambda label: grammar.spelling(label.word))
    silent = {word for word in grammar.lexicon if is_silent(grammar, word) or not grammar.spelling(word)}
    folded = [token.casefold() for token in tokens]
    reached: list[_Paths] = [{0: (0.0, ())}, *({} for _ in tokens)]  # after each number of tokens
    for at, paths in enumerate(reached):
        _skip_silence(grammar, paths, silent)
        for state, (cost, labels) in paths.items() if at < len(tokens) else ():
            if labels and labels[-1].word == GARBAGE_WORD:
                _offer(reached[at + 1], state, cost + _GARBAGE_NATS, labels)
            for label, target, arc_cost in grammar.arcs[state]:
                if label.word == GARBAGE_WORD:
                    _offer(reached[at + 1], target, cost + arc_cost + _GARBAGE_NATS, (*labels, label))
                for way in ways_to_type(label, spell(label)):
                    if way == folded[at : at + len(way)]:
                        _offer(reached[at + len(way)], target, cost + arc_cost, (*labels, label))
    if not paths:
        return Parse(None, max(at for at, some in enumerate(reached) if some))
    endings = [
        (cost + grammar.finals[state], labels) for state, (cost, labels) in paths.items() if state in grammar.finals
    ]
    if not endings:
        return Parse(None, len(tokens))
    cost, labels = min(endings, key=lambda ending: (ending[0], len(ending[1])))
    return Parse(labels, len(tokens), cost)


def _offer(paths: _Paths, state: int, cost: float, labels: tuple[Label, ...]) -> None:
    if state not in paths or cost < paths[state][0]:
        paths[state] = cost, labels


def _skip_silence(grammar: Grammar, paths: _Paths, silent: set[str]) -> None:
    pending = deque(paths if silent else ())
    while pending:
        state = pending.popleft()
        cost, labels = paths[state]
        for arc in grammar.arcs[state]:
            if arc.label.word in silent and arc.target not in paths:
                paths[arc.target] = (cost + arc.cost, (*labels, arc.label))
                pending.append(arc.target)


def random_sentences(grammar: Grammar, chance: random.Random) -> Iterator[list[Label]]:
    """Endless. A branch is chosen before a word in it, so that a long list does not crowd out the rest."""
    words_to_end = _words_to_end(grammar)
    branches = [_by_target(arcs) for arcs in grammar.arcs]
    while True:
        state = 0
        labels: list[Label] = []
        while True:
            options = branches[state]
            if len(labels) >= _WANDERING_WORDS:
                options = [arcs for arcs in options if words_to_end[arcs[0].target] < words_to_end[state]]
            costs = [arcs[0].cost for arcs in options]
            if labels and state in grammar.finals:
                costs.append(grammar.finals[state])
            choice = _draw(costs, chance)
            if choice == len(options):
                break
            arc = options[choice][_draw([arc.cost for arc in options[choice]], chance)]
            labels.append(arc.label)
            state = arc.target
        yield labels


def _draw(costs: list[float], chance: random.Random) -> int:
    least = min(costs)
    return chance.choices(range(len(costs)), [math.exp(least - cost) for cost in costs])[0]


def _by_target(arcs: list[Arc]) -> list[list[Arc]]:
    """Each group starts with its cheapest arc."""
    groups = defaultdict(list)
    for arc in sorted(arcs, key=lambda arc: arc.cost):
        groups[arc.target].append(arc)
    return list(groups.values())


def _words_to_end(grammar: Grammar) -> dict[int, int]:
    sources = defaultdict(set)
    for source, arcs in enumerate(grammar.arcs):
        for arc in arcs:
            sources[arc.target].add(source)
    distances = dict.fromkeys(grammar.finals, 0)
    pending = deque(distances)
    while pending:
        state = pending.popleft()
        for source in sources[state]:
            if source not in distances:
                distances[source] = distances[state] + 1
                pending.append(source)
    return distances
