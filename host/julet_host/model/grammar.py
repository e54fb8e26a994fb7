"""A grammar as a weighted automaton over words, whatever file it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from julet_host.errors import Place
from julet_host.model.lexicon import Lexicon

# JSGF's <GARBAGE>: any speech. It is in no lexicon and not among a grammar's `places`, and it adds no text to a slot.
GARBAGE_WORD = "<GARBAGE>"


class SlotEdit(NamedTuple):
    """What a tag does as a word is passed: set a slot to `text`, or add `text` to its end."""

    slot: str
    append: bool
    text: str


class Label(NamedTuple):
    word: str  # a key of the lexicon
    edits: tuple[SlotEdit, ...] = ()
    category: str = ""  # in a Julius grammar, the number of the word's category


class Arc(NamedTuple):
    label: Label
    target: int
    cost: float = 0.0  # negative natural log, never below zero


@dataclass
class Grammar:
    """Starts in state 0 and has no empty arcs. Readers return it determinised and minimised."""

    name: str
    arcs: list[list[Arc]]  # for each state, those that leave it
    finals: dict[int, float]  # the states where a sentence may end, and the cost of ending there
    lexicon: Lexicon = field(default_factory=dict)  # pronunciations that the grammar's own files give
    places: dict[str, Place] = field(default_factory=dict)  # where each word is first used
    category_names: dict[str, str] = field(default_factory=dict)  # in a Julius grammar, by number

    def spelling(self, word: str) -> str:
        """What a result shows for a word."""
        output = self.lexicon[word][0].output if word in self.lexicon else None
        return word if output is None else output
