"""Which slot a place in a grammar concerns, so that a rejection can say which is in doubt."""

from collections import Counter

from julet_host.model.grammar import Arc, Grammar

_WORDS_AHEAD = 3
_FEW_WORDS = 8  # a word that more can follow leads to a list, as "the" does, and is no part of a name


def awaited_slot(grammar: Grammar, state: int) -> str:
    """The slot that most of the nearest words after a state fill, which is what a sentence that stops there lacks."""
    states = {state} if state < len(grammar.arcs) else set()
    for _ in range(_WORDS_AHEAD):
        arcs = [arc for source in sorted(states) for arc in grammar.arcs[source]]
        if slots := Counter(arc.label.edits[0].slot for arc in arcs if arc.label.edits):
            return slots.most_common(1)[0][0]
        states = {arc.target for arc in arcs}
    return ""


def _next_slots(grammar: Grammar, arc: Arc, words: int) -> set[str]:
    """The slot that each way on from an arc fills first; "" for one that fills none so soon."""
    if arc.label.edits:
        return {arc.label.edits[0].slot}
    if not words or arc.target in grammar.finals:
        return {""}
    return {slot for following in grammar.arcs[arc.target] for slot in _next_slots(grammar, following, words - 1)}


def name_slots(grammar: Grammar) -> dict[Arc, str]:
    """The slot of each word that starts a name without filling it, as "gas" does beside "hotel" in a list of values."""
    named: dict[Arc, str] = {}
    for arcs in grammar.arcs:
        filled = Counter(arc.label.edits[0].slot for arc in arcs if arc.label.edits)
        if filled:
            slot = filled.most_common(1)[0][0]
            unedited = (arc for arc in arcs if not arc.label.edits and len(grammar.arcs[arc.target]) <= _FEW_WORDS)
            named |= {arc: slot for arc in unedited if _next_slots(grammar, arc, _WORDS_AHEAD - 1) == {slot}}
    return named
