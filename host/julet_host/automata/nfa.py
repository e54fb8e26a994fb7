"""The automaton that grammar readers build: it may have empty arcs, and many paths for one sentence."""

import gc
import heapq
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from julet_host.errors import InputError, Place
from julet_host.model.grammar import Label, Name, OpenList, SlotEdit

STEPS_PER_NAT = 1024  # costs are whole steps, so that equal states compare equal
MAX_NFA_ARCS = 2_000_000
STARTS_NUMBER = "\0"  # as a word's captured text: it adds none, but empty arcs after it will


class WordArc(NamedTuple):
    label: Label
    target: int
    cost: int
    captures: tuple[str, ...]  # the slots that collect the words at this point
    captured_text: str  # what this word adds to them


class EmptyArc(NamedTuple):
    target: int
    cost: int
    edits: tuple[SlotEdit, ...]
    opens: tuple[str, ...]  # the slots whose next captured word is their first


class Nfa:
    """Sentences run from START to END."""

    START, END = 0, 1

    def __init__(self, place: Place) -> None:
        self.place = place
        self.word_arcs: dict[int, list[WordArc]] = {}
        self.empty_arcs: dict[int, list[EmptyArc]] = {}
        self.word_places: dict[str, Place] = {}
        self.lists: dict[int, list[Name]] = {}  # each once, however often it is used
        self.open_lists: dict[str, OpenList] = {}
        self.required_words: set[str] = set()  # those outside lists
        self._states = 2
        self.arc_count = 0

    def add_state(self) -> int:
        self._states += 1
        return self._states - 1

    def add_word(
        self,
        source: int,
        target: int,
        label: Label,
        place: Place,
        cost_nats: float = 0.0,
        captures: tuple[str, ...] = (),
        captured_text: str | None = None,
    ) -> None:
        self._count_arc()
        self.word_places.setdefault(label.word, place)
        text = label.word if captured_text is None else captured_text
        arc = WordArc(label, target, round(cost_nats * STEPS_PER_NAT), captures, text)
        self.word_arcs.setdefault(source, []).append(arc)

    def add_empty(
        self,
        source: int,
        target: int,
        cost_nats: float = 0.0,
        edits: tuple[SlotEdit, ...] = (),
        opens: tuple[str, ...] = (),
    ) -> None:
        self._count_arc()
        arc = EmptyArc(target, round(cost_nats * STEPS_PER_NAT), edits, opens)
        self.empty_arcs.setdefault(source, []).append(arc)

    def empty_paths(self, source: int) -> Iterator[EmptyArc]:
        """The cheapest wordless path to each state that has one, as a single arc.

        Two such paths to one state go on alike, so no recording could tell them apart: one is enough.
        """
        queue = [(0, 0, EmptyArc(source, 0, (), ()))]
        reached: set[int] = set()
        queued = 0
        while queue:
            path = heapq.heappop(queue)[2]
            if path.target in reached:
                continue
            reached.add(path.target)
            yield path
            for arc in self.empty_arcs.get(path.target, ()):
                queued += 1
                longer = EmptyArc(arc.target, path.cost + arc.cost, path.edits + arc.edits, path.opens + arc.opens)
                heapq.heappush(queue, (longer.cost, queued, longer))

    def _count_arc(self) -> None:
        self.arc_count += 1
        if self.arc_count > MAX_NFA_ARCS:
            raise too_large(self.place)


def too_large(place: Place) -> InputError:
    cure = "use large rules in fewer places, or split it into several grammars"
    return InputError(f"the grammar expands to more than {MAX_NFA_ARCS:,} arcs; {cure}", place)


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large automaton is millions of small tuples with no cycles. Searching them for some would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
