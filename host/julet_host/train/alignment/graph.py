"""Every way to say one sentence, as a graph of HMM states with exact contexts across words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from julet_host.model.acoustic import AcousticModel, Position, position_in_word
from julet_host.model.lexicon import Pronunciation

START = -1  # in place of a node: the start of the sentence
_PAUSE_PENALTY_NATS = 5.0


class Slot(NamedTuple):
    """A word of the sentence, or a silence that may come between words."""

    word: int | None  # its index in the sentence
    pronunciations: Sequence[Pronunciation]


@dataclass
class Phone:
    name: str
    slot: int
    pronunciation: Pronunciation
    position: Position
    before: dict[int, float]  # the phones that may precede it, and the log probability of each step


class Node(NamedTuple):
    """An emitting state of one phone in one context."""

    phone: int
    left: str | None
    right: str | None
    rank: int  # in its HMM, from 0
    state: int  # of the model


@dataclass
class Graph:
    slots: list[Slot]
    phones: list[Phone] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    arrivals: list[dict[int, float]] = field(default_factory=list)  # for each node: log probability by source
    endings: dict[int, float] = field(default_factory=dict)


def _slots(model: AcousticModel, words: Sequence[Sequence[Pronunciation]], pauses: bool) -> list[Slot]:
    """Silence is optional, and is not offered beside a silence that the sentence names."""
    silences = model.silences
    is_silent = [all(phone in silences.phones for way in word for phone in way.phones) for word in words]
    slots: list[Slot] = []
    for index in range(len(words) + 1):
        edge = silences.start if index == 0 else silences.end if index == len(words) else None
        phone = edge or (pauses and silences.between_words)
        if phone and not any(is_silent[max(index - 1, 0) : index + 1]):
            slots.append(Slot(None, [Pronunciation((phone,), "", 0 if edge else -_PAUSE_PENALTY_NATS)]))
        if index < len(words):
            slots.append(Slot(index, words[index]))
    return slots


def _keep_best(best: dict[int, float], others: dict[int, float], log_probability: float = 0.0) -> None:
    for source, score in others.items():
        best[source] = max(best.get(source, -math.inf), score + log_probability)


def _add_phones(graph: Graph, model: AcousticModel) -> dict[int, float]:
    """Returns the phones that may end the sentence."""
    frontier = {START: 0.0}
    for number, slot in enumerate(graph.slots):
        ends = dict(frontier) if slot.word is None else {}
        for pronunciation in slot.pronunciations:
            last = {source: score + pronunciation.log_probability for source, score in frontier.items()}
            for index, name in enumerate(pronunciation.phones):
                position = position_in_word(index, len(pronunciation.phones))
                graph.phones.append(Phone(name, number, pronunciation, position, last))
                skipped, last = last, {len(graph.phones) - 1: 0.0}
                if skip_chance := model.skip_chance(name):
                    _keep_best(last, skipped, math.log(skip_chance))
            _keep_best(ends, last)
        frontier = ends
    return frontier


def _add_hmm(
    graph: Graph, model: AcousticModel, number: int, left: str | None, right: str | None, sources: dict[int, float]
) -> dict[int, float]:
    """Returns the nodes by which the HMM may be left."""
    phone = graph.phones[number]
    hmm = model.find(phone.name, left, right, phone.position)
    chances = model.transitions[hmm.transitions].tolist()
    rows = list(enumerate(chances[1:-1], len(graph.nodes)))
    for index, state in enumerate(hmm.states):
        arrivals = {node: math.log(row[index + 1]) for node, row in rows if row[index + 1]}
        if chances[0][index + 1]:
            _keep_best(arrivals, sources, math.log(chances[0][index + 1]))
        graph.nodes.append(Node(number, left, right, index, state))
        graph.arrivals.append(arrivals)
    return {node: math.log(row[-1]) for node, row in rows if row[-1]}


def sentence_graph(model: AcousticModel, words: Sequence[Sequence[Pronunciation]], pauses: bool) -> Graph:
    graph = Graph(_slots(model, words, pauses))
    last_phones = _add_phones(graph, model)
    rights: dict[int, dict[str | None, None]] = {number: {None: None} for number in last_phones}  # ordered sets
    for phone in graph.phones:
        for source in phone.before:
            rights.setdefault(source, {})[phone.name] = None

    # The nodes that leave each phone, for each phone that may follow it.
    exits: dict[tuple[int, str | None], dict[int, float]] = {(START, name): {START: 0.0} for name in rights[START]}
    for number, phone in enumerate(graph.phones):
        sources: dict[str | None, dict[int, float]] = {}
        for source, step in phone.before.items():
            left = None if source == START else graph.phones[source].name
            _keep_best(sources.setdefault(left, {}), exits[source, phone.name], step)
        for left, right in product(sources, rights[number]):
            _keep_best(
                exits.setdefault((number, right), {}), _add_hmm(graph, model, number, left, right, sources[left])
            )
    for number, step in last_phones.items():
        if number != START:
            _keep_best(graph.endings, exits[number, None], step)
    return graph
