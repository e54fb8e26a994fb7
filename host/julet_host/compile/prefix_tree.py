"""Words that start alike share their first HMMs. Grammars and dictation differ only in how a word ends."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from julet_host.compile.network import PhoneNetwork
from julet_host.model.acoustic import Hmm, Position

_Word = TypeVar("_Word")
_Arcs = list[tuple[int, int]]


class PrefixTree(Generic[_Word]):
    """The tree of `words`, each given with its phones. All but its roots is the same whatever came before it.

    `context` says what a phone is to its neighbours. `last_phone(word, left, position)` gives the arcs to the forms
    of a word's last phone.
    """

    def __init__(
        self,
        network: PhoneNetwork,
        words: Iterable[tuple[_Word, tuple[str, ...]]],
        context: Callable[[str], str],
        last_phone: Callable[[_Word, str, Position], _Arcs],
    ) -> None:
        self._network, self._context, self._last_phone = network, context, last_phone
        by_start = defaultdict(list)
        self._single_phones = []
        for word, phones in words:
            if len(phones) > 1:
                by_start[phones[:2]].append((word, phones))
            else:
                self._single_phones.append(word)
        self._tails = {start: self._branches(alike, 1) for start, alike in by_start.items()}

    def roots(self, left: str) -> _Arcs:
        """Arcs to the words' first phones, as they are after `left`."""
        branches: dict[Hmm, _Arcs] = defaultdict(list)
        for (first, second), rest in self._tails.items():
            branches[self._network.hmm(first, left, self._context(second), "begin")] += rest
        arcs = [self._network.before(hmm, rest) for hmm, rest in branches.items()]
        return arcs + [arc for word in self._single_phones for arc in self._last_phone(word, left, "single")]

    def _branches(self, words: list[tuple[_Word, tuple[str, ...]]], depth: int) -> _Arcs:
        """Arcs to the phones at `depth` of words whose earlier HMMs are the same."""
        arcs = []
        branches = defaultdict(list)
        for word, phones in words:
            left = self._context(phones[depth - 1])
            if depth == len(phones) - 1:
                arcs += self._last_phone(word, left, "end")
            else:
                hmm = self._network.hmm(phones[depth], left, self._context(phones[depth + 1]), "inside")
                branches[hmm].append((word, phones))
        return arcs + [self._network.before(hmm, self._branches(rest, depth + 1)) for hmm, rest in branches.items()]
