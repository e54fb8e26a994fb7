"""HTK's Standard Lattice Format, as a word network: words on nodes or links, with `l=` as their weights."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from julet_host.automata.minimize import minimal_grammar
from julet_host.automata.nfa import Nfa
from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import unquote
from julet_host.formats.text import read_lines
from julet_host.model.grammar import Grammar, Label

# Sentence ends and noises, such as [SPEECH], for which the decoder has models of its own.
_MARK = re.compile(r"!ENTER|!EXIT|!?SENT[-_](START|END)|</?s>|<sil>|\[\w+\]", re.IGNORECASE)
_MAX_COST_NATS = 1e4

_FIELD = re.compile(r'\s*(\w+)=("(?:\\.|[^"\\])*"(?!\S)|(?:\\.|\S)*)')
_SHORT_NAMES = {"NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E", "language": "l"}


class _Line(NamedTuple):
    fields: dict[str, str]
    place: Place

    def number(self, name: str) -> float:
        try:
            if math.isfinite(value := float(self.fields[name])):
                return value
        except (KeyError, ValueError):
            pass
        raise InputError(f"this line needs a number in the field {name}=", self.place)


@dataclass
class _Lattice:
    header: dict[str, _Line] = field(default_factory=dict)  # the line of each field
    nodes: dict[float, _Line] = field(default_factory=dict)
    links: list[_Line] = field(default_factory=list)


def read_slf(path: Path, encoding: str | None = None, keep_marks: bool = False, keep_weights: bool = True) -> Grammar:
    lattice = _read_lattice(path, encoding)
    base = lattice.header["base"].number("base") if "base" in lattice.header else math.e
    nfa = Nfa(Place(path))

    def connect(source: int, target: int, line: _Line, cost: float = 0.0) -> None:
        word = line.fields.get("W") or "!NULL"
        if word.upper() == "!NULL" or (_MARK.fullmatch(word) and not keep_marks):
            nfa.add_empty(source, target, cost)
        else:
            nfa.add_word(source, target, Label(word), line.place, cost)

    entries = {node: nfa.add_state() for node in lattice.nodes}
    exits = {node: nfa.add_state() for node in lattice.nodes}
    for node, line in lattice.nodes.items():
        connect(entries[node], exits[node], line)
    for link in lattice.links:
        source, target = _node(lattice, link, "S"), _node(lattice, link, "E")
        cost = _cost(link, base) if keep_weights else 0.0
        if cost < math.inf:
            connect(exits[source], entries[target], link, cost)
    nfa.add_empty(Nfa.START, entries[_terminal(lattice, "start", "E", path)])
    nfa.add_empty(exits[_terminal(lattice, "end", "S", path)], Nfa.END)
    return minimal_grammar(nfa, path.stem)


def _read_lattice(path: Path, encoding: str | None) -> _Lattice:
    lattice = _Lattice()
    for place, text in read_lines(path, encoding):
        if text.startswith("#"):
            continue
        line = _Line(_fields(text, place), place)
        if "SUBLAT" in line.fields or ("I" in line.fields and "L" in line.fields):
            raise InputError("sub-lattices are not supported; expand them with HTK's `HBuild -x`", place)
        if "I" in line.fields:
            lattice.nodes[line.number("I")] = line
        elif "J" in line.fields:
            lattice.links.append(line)
        else:
            lattice.header |= dict.fromkeys(line.fields, line)
    for name, what, found in (("N", "nodes", len(lattice.nodes)), ("L", "links", len(lattice.links))):
        if name not in lattice.header:
            raise InputError("the size line, such as 'N=9 L=15', is missing; is this an HTK word network?", path)
        size = lattice.header[name]
        if size.number(name) != found:
            reason = f"{size.fields[name]} {what} are declared but {found} follow; the file may be cut short"
            raise InputError(reason, size.place)
    return lattice


def _fields(text: str, place: Place) -> dict[str, str]:
    fields = {}
    at = 0
    while match := _FIELD.match(text, at):
        fields[_SHORT_NAMES.get(match[1], match[1])] = unquote(match[2])
        at = match.end()
    rest = text[at:].strip()
    if rest and not rest.startswith("#"):
        raise InputError(f"expected fields such as I=0 W=word, but found '{rest[:40]}'", place)
    return fields


def _node(lattice: _Lattice, line: _Line, name: str) -> float:
    if line.number(name) not in lattice.nodes:
        raise InputError(f"{name}={line.fields[name]} is not a node; add the line I={line.fields[name]}", line.place)
    return line.number(name)


def _terminal(lattice: _Lattice, name: str, link_field: str, path: Path) -> float:
    """The start or end: the node that the header names, or the only one that no link enters or leaves."""
    if name in lattice.header:
        return _node(lattice, lattice.header[name], name)
    candidates = lattice.nodes.keys() - {link.number(link_field) for link in lattice.links}
    if len(candidates) != 1:
        raise InputError(f"{len(candidates)} nodes could be the {name}; name one with a line {name}=NODE", path)
    return candidates.pop()


def _cost(link: _Line, base: float) -> float:
    if "l" not in link.fields:
        return 0.0
    weight = link.number("l")
    if base > 0:
        log_probability = weight * math.log(base)
    elif weight > 0:  # base=0 means that weights are plain probabilities
        log_probability = math.log(weight)
    else:
        return math.inf
    return min(max(-log_probability, 0.0), _MAX_COST_NATS)
