"""Expands rules into one automaton. Recursion at the start or the end of a rule becomes a loop."""

from dataclasses import dataclass
from typing import NamedTuple

from julet.open_list import VALUE_ONLY, VALUE_OR_WORDS
from julet_host.automata.nfa import MAX_NFA_ARCS, STARTS_NUMBER, Nfa, collector_paused, too_large
from julet_host.errors import InputError, Place
from julet_host.model.grammar import GARBAGE_WORD, Label, Name, OpenList, SlotEdit
from julet_host.model.lexicon import written_and_spoken
from julet_host.model.rules import (
    Captured,
    Choice,
    Digits,
    Edited,
    Expansion,
    Names,
    Number,
    Reference,
    Repeat,
    Rule,
    Sequence,
    Word,
)

MAX_RULE_DEPTH = 200


@dataclass
class _Call:
    """A rule that is being expanded."""

    rule: Rule
    entry: int
    exit: int
    recursive_end: str = ""  # "start" or "end", once recursion has passed through it


class _Span(NamedTuple):
    """Where an expansion goes. It adds no arc into `source` or out of `target`, so alternatives can share them."""

    source: int
    target: int
    cost: float = 0.0
    captures: tuple[str, ...] = ()
    calls: tuple[_Call, ...] = ()  # outermost first
    starts_calls: int = 0  # how many of the innermost calls begin with this span
    ends_calls: int = 0
    in_number: bool = False


@collector_paused()
def expand_rules(rules: list[Rule], place: Place) -> Nfa:
    """An automaton for the sentences of any of `rules`."""
    sizes: dict[Rule, int] = {}
    for rule in rules:
        _expanded_size(rule, sizes, depth=0)
    expander = _Expander(Nfa(place))
    for rule in rules:
        expander.add_sentences(rule)
    return expander.nfa


def _expanded_size(rule: Rule, sizes: dict[Rule, int], depth: int) -> int:
    """Count before expanding, so that a runaway grammar is refused at once."""
    if rule not in sizes:
        if depth > MAX_RULE_DEPTH:
            raise InputError(f"rules are nested more than {MAX_RULE_DEPTH} deep; flatten them", rule.place)
        sizes[rule] = 1  # what a recursive use adds
        used = sum(_expanded_size(rule.targets[reference.name], sizes, depth + 1) for reference in rule.references)
        sizes[rule] += rule.own_words + used
        if sizes[rule] > MAX_NFA_ARCS:
            raise too_large(rule.place)
    return sizes[rule]


class _Expander:
    def __init__(self, nfa: Nfa) -> None:
        self.nfa = nfa
        self._pending: list[tuple[Expansion, _Span]] = []  # a stack: the first word is added first
        self._number_starts: set[int] = set()

    def add_sentences(self, rule: Rule) -> None:
        self._enter(rule, _Span(Nfa.START, Nfa.END))
        while self._pending:
            self._add(*self._pending.pop())

    def _add(self, expansion: Expansion, span: _Span) -> None:
        nfa = self.nfa
        match expansion:
            case Word():
                self._add_word(expansion, span)
            case Number(item):
                first = nfa.add_state()
                self._number_starts.add(first)
                nfa.add_empty(span.source, first, span.cost)
                self._pending.append((item, _Span(first, span.target, 0.0, span.captures, span.calls, in_number=True)))
            case Digits(text):
                edits = tuple(SlotEdit(slot, True, text) for slot in span.captures)
                nfa.add_empty(span.source, span.target, span.cost, edits)
            case OpenList():
                nfa.open_lists[expansion.key] = expansion
                value = VALUE_OR_WORDS if expansion.fills_with_words else VALUE_ONLY
                nfa.add_word(span.source, span.target, Label(expansion.key), nfa.place, span.cost, span.captures, value)
            case Names(names):
                nfa.lists[id(names)] = names
                for name in names:
                    self._add_name(name, span)
            case Choice(alternatives):
                self._pending += [(item, span._replace(cost=span.cost + cost)) for cost, item in reversed(alternatives)]
            case Sequence(items):
                self._add_sequence(items, span)
            case Repeat(item):
                first, last = nfa.add_state(), nfa.add_state()
                nfa.add_empty(span.source, first, span.cost)
                nfa.add_empty(last, first)
                nfa.add_empty(last, span.target)
                self._pending.append((item, _Span(first, last, 0.0, span.captures, span.calls)))
            case Captured(item, slot):
                first = nfa.add_state()
                opens = () if slot in span.captures else (slot,)
                nfa.add_empty(span.source, first, span.cost, opens=opens)
                self._pending.append((item, _Span(first, span.target, 0.0, span.captures + opens, span.calls)))
            case Edited(item, edit):
                last = nfa.add_state()
                nfa.add_empty(last, span.target, edits=(edit,))
                self._pending.append((item, span._replace(target=last, ends_calls=0)))
            case Reference():
                self._add_reference(expansion, span)

    def _add_name(self, name: Name, span: _Span) -> None:
        """A value goes on the last word, so that names with the same first words still share them."""
        source, cost, ways = span.source, span.cost, name.keys
        for count, keys in enumerate(ways, 1):
            is_last = count == len(ways)
            target = span.target if is_last else self.nfa.add_state()
            for key in keys:
                captured = name.value * is_last if name.value else written_and_spoken(key)[0]
                self.nfa.add_word(source, target, Label(key), name.place, cost, span.captures, captured)
            source, cost = target, 0.0

    def _add_word(self, word: Word, span: _Span) -> None:
        if span.in_number:
            captured = STARTS_NUMBER if span.source in self._number_starts else ""
        else:
            captured = "" if word.text == GARBAGE_WORD else written_and_spoken(word.text)[0]
        self.nfa.required_words.add(word.text)
        self.nfa.add_word(span.source, span.target, Label(word.text), word.place, span.cost, span.captures, captured)

    def _add_sequence(self, items: list[Expansion], span: _Span) -> None:
        if not items:
            self.nfa.add_empty(span.source, span.target, span.cost)
            return
        for item in reversed(items[1:]):
            between = self.nfa.add_state()
            self._pending.append((item, span._replace(source=between, cost=0.0, starts_calls=0)))
            span = span._replace(target=between, ends_calls=0)
        self._pending.append((items[0], span))

    def _add_reference(self, reference: Reference, span: _Span) -> None:
        rule = span.calls[-1].rule.targets[reference.name]
        depth = next((depth for depth, call in enumerate(reversed(span.calls), 1) if call.rule is rule), 0)
        if not depth:
            self._enter(rule, span)
            return
        cycle = span.calls[-depth:]
        at_start, at_end = depth <= span.starts_calls, depth <= span.ends_calls
        end = "start" if at_start else "end"
        if at_start == at_end:
            is_regular = at_start  # a rule that is just another name for itself
        else:
            is_regular = all(call.recursive_end in ("", end) for call in cycle)
            for call in cycle:
                call.recursive_end = end
        if not is_regular:
            raise InputError(
                f"the rule '{rule.name}' is used inside itself with words or tags on both sides (centre recursion); "
                "use it only at the very start, or only at the very end, of itself",
                reference.place,
            )
        if at_end:
            self.nfa.add_empty(span.source, cycle[0].entry, span.cost)
        if at_start:
            self.nfa.add_empty(cycle[0].exit, span.target, span.cost)

    def _enter(self, rule: Rule, span: _Span) -> None:
        call = _Call(rule, self.nfa.add_state(), self.nfa.add_state())
        self.nfa.add_empty(span.source, call.entry, span.cost)
        self.nfa.add_empty(call.exit, span.target)
        calls = (*span.calls, call)
        inside = _Span(call.entry, call.exit, 0.0, span.captures, calls, span.starts_calls + 1, span.ends_calls + 1)
        self._pending.append((rule.expansion, inside))
