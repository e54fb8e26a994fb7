"""A grammar as its author wrote it: rules that expand to words and other rules."""

from dataclasses import dataclass, field

from julet_host.errors import Place
from julet_host.model.grammar import Name, OpenList, SlotEdit


@dataclass
class Word:
    text: str
    place: Place


@dataclass
class Reference:
    name: str
    place: Place


@dataclass
class Sequence:
    items: list["Expansion"]  # none: matches without a word


@dataclass
class Choice:
    alternatives: list[tuple[float, "Expansion"]]  # each with its cost in nats; none: can never be spoken


@dataclass
class Repeat:
    """Once or more."""

    item: "Expansion"


@dataclass
class Captured:
    """The words that `item` matches fill a slot."""

    item: "Expansion"
    slot: str


@dataclass
class Edited:
    """A slot is edited once `item` has matched."""

    item: "Expansion"
    edit: SlotEdit


@dataclass
class Digits:
    """Adds to the value of a number, which the slots that capture it get in place of its words."""

    text: str


@dataclass
class Number:
    """The words of `item` add nothing to a slot; its `Digits` do."""

    item: "Expansion"


@dataclass
class Names:
    """Any one entry of a list."""

    names: list[Name]


Expansion = Word | Reference | Sequence | Choice | Repeat | Captured | Edited | Digits | Number | Names | OpenList


@dataclass(eq=False)
class Rule:
    name: str
    is_public: bool
    expansion: Expansion
    place: Place
    references: list[Reference] = field(default_factory=list)  # all those in the expansion
    own_words: int = 0  # how many words the expansion spells out itself
    targets: dict[str, "Rule"] = field(default_factory=dict, repr=False)  # by the name in a reference
