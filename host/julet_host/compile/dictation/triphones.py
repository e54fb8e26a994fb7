"""The tables by which pass 2 finds and runs the exact HMM of any phone of any item."""

import numpy as np

from julet_host.compile.costs import to_cost
from julet_host.compile.dictation.vocabulary import Item
from julet_host.compile.network import PhoneNetwork
from julet_host.errors import InputError
from julet_host.image.writer import Part
from julet_host.model.acoustic import Hmm, Position, position_in_word

_LAST_ARC = 0x8000
_LIMIT = 0xFFFF
_MAX_PHONES = 256


def _shape(matrix: np.ndarray) -> list[int]:
    """As `BackwardScan.shapes` has it. Skipping the whole HMM is another item's business."""
    states = len(matrix) - 2
    shape = [states]
    for row in (*matrix[1:-1, 1:], matrix[0, 1:-1]):
        arcs = [(int(to), min(_LIMIT, max(0, to_cost(-np.log(row[to]))))) for to in np.flatnonzero(row)]
        shape += [number for arc in arcs or [(0, _LIMIT)] for number in arc]
        shape[-2] += _LAST_ARC
    return shape


class TriphoneTables:
    """`contexts` maps each phone to what it is to its neighbours."""

    def __init__(self, network: PhoneNetwork, items: list[Item], contexts: dict[str, str]) -> None:
        self._network, self._items, self._contexts = network, items, contexts
        self._neighbours = list(dict.fromkeys(contexts.values()))
        self._hmms: dict[Hmm, int] = {}
        self._rows: list[list[int]] = []
        self._row_numbers: dict[tuple[str, str | None, str | None], int] = {}
        self._units = [self._unit(item.phones, index) for item in items for index in range(len(item.phones))]
        if max(len(self._hmms), len(self._rows)) > _LIMIT or len(self._neighbours) > _MAX_PHONES:
            limits = f"at most {_MAX_PHONES} phones and {_LIMIT:,} HMMs"
            raise InputError(f"dictation takes {limits} of a model; tie its states, or cut words with --vocab")

    def _number(self, phone: str, left: str, right: str, position: Position) -> int:
        return self._hmms.setdefault(self._network.hmm(phone, left, right, position), len(self._hmms))

    def _unit(self, phones: tuple[str, ...], index: int) -> int:
        phone, position = phones[index], position_in_word(index, len(phones))
        left = self._contexts[phones[index - 1]] if index else None
        right = self._contexts[phones[index + 1]] if index + 1 < len(phones) else None
        if left and right:
            return self._number(phone, left, right, position)
        if (phone, left, right) not in self._row_numbers:
            self._row_numbers[phone, left, right] = len(self._rows)
            if right:
                self._rows.append([self._number(phone, before, right, position) for before in self._neighbours])
            else:
                for before in [left] if left else self._neighbours:
                    self._rows.append([self._number(phone, before, after, position) for after in self._neighbours])
        return self._row_numbers[phone, left, right]

    def lexicon_part(self, pauses: int) -> Part:
        items, silences = self._items, self._network.model.silences
        numbers = {phone: self._neighbours.index(context) for phone, context in self._contexts.items()}
        return {
            "pauses": pauses,
            "words": np.array([item.word for item in items], np.uint16),
            "labels": np.array([item.label for item in items], np.uint32),
            "costs": np.array([item.cost for item in items], np.uint16),
            "first_phones": np.array([numbers[(*item.phones, silences.end)[0]] for item in items], np.uint8),
            "last_phones": np.array([numbers[(silences.start, *item.phones)[-1]] for item in items], np.uint8),
            "unit_starts": np.cumsum([0, *(len(item.phones) for item in items)]).astype(np.uint32),
            "units": np.array(self._units, np.uint16),
            "phones": len(self._neighbours),
            "context_hmms": np.array(self._rows, np.uint16),
        }

    @property
    def hmm_width(self) -> int:
        return 1 + max(len(hmm.states) for hmm in self._hmms)

    def hmm_fields(self, state_numbers: dict[int, int]) -> Part:
        shapes: list[int] = []
        starts: dict[int, int] = {}
        hmms = np.zeros((len(self._hmms), self.hmm_width), np.uint16)
        for hmm, number in self._hmms.items():
            if hmm.transitions not in starts:
                starts[hmm.transitions] = len(shapes)
                shapes += _shape(self._network.model.transitions[hmm.transitions])
                if len(shapes) > _LIMIT:
                    raise InputError("the model has too many transition matrices for dictation; tie them by phone")
            hmms[number, : 1 + len(hmm.states)] = starts[hmm.transitions], *map(state_numbers.__getitem__, hmm.states)
        return {"hmm_width": self.hmm_width, "hmms": hmms, "shapes": np.array(shapes, np.uint16)}
