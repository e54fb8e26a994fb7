"""The room for an image's open lists, the names that they start with, and what the board needs to say others."""

from itertools import islice, product

import numpy as np

from julet.alternatives import values_in
from julet.kernels.list_search import MOST_RANKS
from julet.labels import SEPARATOR
from julet.list_entries import BYTES_PER_NAME, MOST_SYMBOLS, MOST_WAYS
from julet.spelling import ACCENTED
from julet_host.errors import InputError
from julet_host.image.writer import Part
from julet_host.model.grammar import Name, OpenList
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.pronunciation.guess import without_accents
from julet_host.pronunciation.letter_trees import read_trees
from julet_host.pronunciation.phone_set import ARPABET

WAYS_PER_NAME = 1.25
_SPARE_BYTES, _SPARE_WAYS = 256, 16  # a short list strays further from the average
_HEADROOM = 1.1  # over the average of the names that a list starts with
_FAIR_SAMPLE = 20


def _ends(sizes: list[int]) -> np.ndarray:
    return np.cumsum([0, *sizes]).astype(np.uint32)


class ListRecords:
    """`numbers` are the kernels' for the model's speech phones."""

    def __init__(self, lists: list[OpenList], lexicon: Lexicon, numbers: dict[str, int]) -> None:
        self._lists, self._lexicon, self._numbers = lists, lexicon, numbers
        self._built_in, self._bytes, self._ways = [], [], []
        for each in lists:
            distinct = {name.words: name for name in each.names}.values()
            records = [(self._ways_of(name), name, value) for name in distinct for value in values_in(name.value)]
            if len(records) > each.most:
                cure = f"shorten it, or give --open-list {each.name}={len(records)}"
                raise InputError(
                    f"the list has {len(records)} names, and room for {each.most}; {cure}", each.names[0].place.path
                )
            lines = [(" ".join(name.words) + f"\t{value}".rstrip() + "\n").encode() for _, name, value in records]
            content = b"".join(
                b"\0".join(record[0]) + b"\0\0" + line for record, line in zip(records, lines, strict=True)
            )
            ways = sum(len(record[0]) for record in records)
            needed = sum(len(record[0][0]) + 2 + len(line) for record, line in zip(records, lines, strict=True))
            average = _HEADROOM * needed / max(len(records), _FAIR_SAMPLE)
            self._built_in.append(content)
            self._bytes.append(max(len(content), round(each.most * max(BYTES_PER_NAME, average))) + _SPARE_BYTES)
            self._ways.append(max(ways, round(each.most * WAYS_PER_NAME)) + _SPARE_WAYS)
        if sum(self._ways) + len(lists) > MOST_RANKS:
            raise InputError(f"the open lists can hold {MOST_RANKS - 1:,} pronunciations in all; make them smaller")

    def _symbols(self, pronunciation: Pronunciation) -> bytes:
        return bytes(2 * self._numbers[phone] for phone in pronunciation.phones if phone in self._numbers)

    def _ways_of(self, name: Name) -> list[bytes]:
        words = [[self._symbols(way) for key in keys for way in self._lexicon[key]] for keys in name.keys]
        ended = [list(dict.fromkeys(way[:-1] + bytes([way[-1] + 1]) for way in ways if way)) for ways in words]
        ways = [way for way in map(b"".join, islice(product(*ended), MOST_WAYS)) if len(way) <= MOST_SYMBOLS]
        if not ways:
            raise InputError(f"a name of an open list has from 1 to {MOST_SYMBOLS} phones; change this one", name.place)
        return ways

    def describe(self) -> dict[str, object]:
        lists = [f"{each.name}={each.most}" for each in self._lists]
        return {"open_lists": lists, "list_ram_bytes": sum(self._bytes) + 4 * sum(self._ways)}

    def _letter_to_sound(self, known: Lexicon) -> Part:
        words = sorted((word.encode(), ways) for word, ways in known.items() if word not in ARPABET)
        records = [b"\0".join([word, *dict.fromkeys(filter(None, map(self._symbols, ways)))]) for word, ways in words]
        records = [record for record in records if b"\0" in record]
        return {
            **read_trees(),
            "symbols": bytes([0, *(self._symbols(known[phone][0])[0] if phone in known else 0 for phone in ARPABET)]),
            "known_count": len(records),
            "known_starts": _ends([len(record) for record in records]),
            "known": b"".join(records),
        }

    def parts(self, use_labels: list[int]) -> dict[str, Part]:
        known = {word: ways for each in self._lists for word, ways in each.known.items()}
        plain = (without_accents(chr(code)) for codes in ACCENTED for code in codes if known)
        lists: Part = {
            "count": len(self._lists),
            "names": SEPARATOR.join(each.name for each in self._lists).encode(),
            "most_names": np.array([each.most for each in self._lists], np.uint32),
            "record_starts": _ends(self._bytes),
            "rank_starts": _ends([ways + 1 for ways in self._ways]),
            "built_in_starts": _ends([len(content) for content in self._built_in]),
            "built_in": b"".join(self._built_in),
            "use_labels": np.array(use_labels, np.uint32),
            "phone_names": " ".join(self._numbers).encode(),
            "plain_letters": "".join(
                f"{each if each.isascii() and each.isalpha() else '':2.2}" for each in plain
            ).encode(),
        }
        tree: Part = {"phones": len(self._numbers) + 1}
        lists |= {"record_bytes": sum(self._bytes), "ranks": sum(self._ways) + len(self._lists)}
        return {"lists": lists, "name_tree": tree} | (
            {"letter_to_sound": self._letter_to_sound(known)} if known else {}
        )
