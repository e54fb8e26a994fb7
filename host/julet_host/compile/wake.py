"""Compiles wake phrases for the `Spotter` kernel."""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from julet.kernels.spotter import FIRST_CELL, LAST_CELL, PAUSE_CELL, SKIPS_PAUSE
from julet.labels import SEPARATOR
from julet_host.compile.network import PhoneNetwork
from julet_host.compile.settings import Settings
from julet_host.errors import InputError, warn
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel, position_in_word
from julet_host.model.lexicon import Lexicon

SAFE_PHONES = 7
MOST_PHRASES = 255
_MOST_PHONES = 60
_MOST_WAYS = 8  # to say one phrase
_LONGEST_PHONE_S = 0.3  # on average over the phrase, with its pauses

_Way = tuple[tuple[str, ...], ...]  # the phones of each word


class _Cell(NamedTuple):
    state: int
    run_on_state: int
    kind: int
    phones: int
    phrase: int


class WakeSearch:
    kind = "wake"

    def __init__(self, model: AcousticModel, phrases: list[list[str]], lexicon: Lexicon) -> None:
        if len(phrases) > MOST_PHRASES:
            raise InputError(f"give at most {MOST_PHRASES} wake phrases")
        self._model = model
        self._network = PhoneNetwork(model)
        # The last sound is not drawn out when a command follows at once. A stop stands for whatever that starts with.
        self._stop = next((phone for phone in model.phones if phone.lower() == "k"), model.silences.end)
        self._phrases = [" ".join(words) for words in phrases]
        self._cells = [
            cell
            for number, words in enumerate(phrases)
            for way in self._ways(words, lexicon)
            for cell in self._row(way, number)
        ]
        self.monophones = self._network.monophones

    def _ways(self, words: list[str], lexicon: Lexicon) -> list[_Way]:
        silent = self._model.silences.phones
        spoken = [[tuple(p for p in way.phones if p not in silent) for way in lexicon[word]] for word in words]
        ways = [tuple(filter(None, way)) for way in islice(product(*spoken), _MOST_WAYS)]
        lengths, phrase = [sum(map(len, way)) for way in ways], " ".join(words)
        if not min(lengths) or max(lengths) > _MOST_PHONES:
            raise InputError(f"a wake phrase must have from 1 to {_MOST_PHONES} phones; '{phrase}' has not")
        if min(lengths) < SAFE_PHONES:
            reason = f"the wake phrase '{phrase}' has only {min(lengths)} phones, so other talk will set it off"
            warn(f"{reason}; choose one of {SAFE_PHONES} or more, which is about three syllables")
        return ways

    def _row(self, way: _Way, phrase: int) -> Iterator[_Cell]:
        silences = self._model.silences
        phones = [silences.start, *(phone for word in way for phone in word), silences.end]
        pauses = self._network.hmm(silences.between_words, silences.end, silences.end, "single").states
        pause = pauses[len(pauses) // 2]
        marked: list[tuple[int, int, int]] = []
        at = 0
        for word in way:
            kind = SKIPS_PAUSE if marked else FIRST_CELL
            marked += [(pause, pause, PAUSE_CELL)] if marked else []
            for index, phone in enumerate(word):
                at += 1
                rights = phones[at + 1], self._stop if at + 2 == len(phones) else phones[at + 1]
                position = position_in_word(index, len(word))
                own, run_on = (self._network.hmm(phone, phones[at - 1], right, position).states for right in rights)
                for state, run_on_state in zip(own, run_on if len(run_on) == len(own) else own, strict=True):
                    marked.append((state, run_on_state, kind))
                    kind = 0
        for number, (state, run_on_state, kind) in enumerate(marked, 1):
            yield _Cell(state, run_on_state, kind | LAST_CELL * (number == len(marked)), at, phrase)

    def most_requests(self, settings: Settings) -> int:
        return 2 * len(self._cells)

    def describe(self) -> dict[str, object]:
        return {"kind": self.kind, "grammars": self._phrases, "words": len(self._phrases), "nodes": len(self._cells)}

    def parts(self, state_numbers: dict[int, int], settings: Settings) -> dict[str, Part]:
        features = self._model.features
        _, _, kinds, phones, phrases = np.array(self._cells).T.astype(np.uint8)
        return {
            "wake": {"phrases": SEPARATOR.join(self._phrases).encode(), "window_ms": settings.rejection.wake_window_ms},
            "spotter": {
                "cells": len(self._cells),
                "states": np.array([state_numbers[state] for cell in self._cells for state in cell[:2]], np.uint16),
                "kinds": kinds,
                "phones": phones,
                "phrases": phrases,
                "stride": settings.search.stride,
                "longest": round(_LONGEST_PHONE_S * features.sample_rate / features.shift_samples),
            },
        }
