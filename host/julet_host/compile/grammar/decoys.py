"""Numbers that a grammar does not allow, for the search to find in place of the nearest that it does.

"Fifty" fits "sixty" too well to be refused for that, but fits "fifty" better.
"""

from collections.abc import Iterator

from julet.labels import OUT_OF_RANGE
from julet_host.model.grammar import Arc, Grammar, Label, SlotEdit
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.pronunciation.numbers import in_words

_UNITS, _TEENS, _TENS = (
    [in_words(number) for number in numbers] for numbers in (range(1, 10), range(10, 20), range(20, 100, 10))
)
_HUNDREDS = "one hundred", "a hundred"  # each is one word here
NUMBER_WORDS = *_UNITS, *_TEENS, *_TENS, *_HUNDREDS
# Each kind of word, and the kinds whose place it takes, the likest first.
_STAND_INS = (_UNITS, [_UNITS]), (_TEENS, [_TEENS, _TENS]), (_TENS, [_TENS, _TEENS]), (_HUNDREDS, [_TENS])


def _number_slot(label: Label) -> str:
    """The slot that a number word adds digits to, if it is one."""
    slots = [edit.slot for edit in label.edits if edit.text[-1:].isdigit()]
    return slots[0] if slots and label.word in NUMBER_WORDS else ""


def has_numbers(grammar: Grammar) -> bool:
    return any(_number_slot(arc.label) for arcs in grammar.arcs for arc in arcs)


def decoy_lexicon(known: Lexicon) -> Lexicon:
    """The NUMBER_WORDS that can be said with these words. A phrase takes their first pronunciations."""
    lexicon = {word: known[word] for word in NUMBER_WORDS if word in known}
    for phrase in _HUNDREDS:
        if all(word in known for word in phrase.split()):
            lexicon[phrase] = [Pronunciation(tuple(p for word in phrase.split() for p in known[word][0].phones))]
    return lexicon


def decoys(grammar: Grammar, arcs: list[Arc]) -> Iterator[Arc]:
    """For the state that these arcs leave. A decoy goes on as does the allowed word that most may follow."""
    numbers, allowed = [arc for arc in arcs if _number_slot(arc.label)], {arc.label.word for arc in arcs}
    for words, kinds in _STAND_INS if numbers else ():
        like = next(filter(None, ([arc for arc in numbers if arc.label.word in kind] for kind in kinds)), None)
        if like:
            model = max(like, key=lambda arc: len(grammar.arcs[arc.target]))
            slot = _number_slot(model.label)
            if words is _HUNDREDS and all(edit.append for edit in model.label.edits if edit.slot == slot):
                continue  # only a whole number, and not a later group of digits, is worth their flash
            edits = SlotEdit(slot, False, OUT_OF_RANGE), *(edit for edit in model.label.edits if edit.slot != slot)
            lacking = (word for word in words if word.split()[0] not in allowed and word in grammar.number_words)
            yield from (model._replace(label=Label(word, edits)) for word in lacking)
