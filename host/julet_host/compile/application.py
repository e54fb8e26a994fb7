"""Links searches, the acoustic model and the front end into one image."""

import json
from collections.abc import Sequence
from typing import Protocol

from julet_host.compile.network import GARBAGE_STATE
from julet_host.compile.open_list.search import search_of
from julet_host.compile.rejection import judging_parts
from julet_host.compile.scorer.gaussian import GaussianScorer
from julet_host.compile.scorer.interface import MAX_STATES, Scorer, requests_part
from julet_host.compile.scorer.mixture_set import Monophone
from julet_host.compile.scorer.neural import NeuralScorer
from julet_host.compile.settings import Settings
from julet_host.errors import InputError
from julet_host.image.writer import Part, write_image
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon


class Search(Protocol):
    """A language model, compiled as far as it can be before the states have their numbers."""

    kind: str  # the module of `julet` whose `Search` runs it
    monophones: dict[int, Monophone]  # the states that it can reach

    def most_requests(self, settings: Settings) -> int:
        """How many states it may need in one step."""

    def describe(self) -> dict[str, object]:
        """What `julet info` says of it."""

    def parts(self, state_numbers: dict[int, int], settings: Settings) -> dict[str, Part]: ...


def grammar_searches(model: AcousticModel, grammars: list[tuple[Grammar, Lexicon]], settings: Settings) -> list[Search]:
    groups = [[grammar] for grammar in grammars] if settings.search.parallel else [grammars]
    return [search_of(model, group, settings) for group in groups if group]


def _plain_settings(settings: Settings, dictates: bool) -> dict[str, object]:
    neural = settings.neural
    scoring = vars(neural) | {"weights": neural.weights.size} if neural else vars(settings.acoustic)
    chosen = scoring | vars(settings.search) | vars(settings.rejection)
    chosen |= vars(settings.dictation) if dictates else {}
    return {name: value for name, value in chosen.items() if isinstance(value, int | float | str)}


class Linker:
    """Makes images of some searches, which share one front end and one set of acoustic scores."""

    def __init__(self, model: AcousticModel, searches: Sequence[Search]) -> None:
        self._model = model
        self._searches = searches
        self._monophones = {state: monophone for search in searches for state, monophone in search.monophones.items()}
        if (count := len(self._monophones)) > MAX_STATES:
            raise InputError(f"the application uses {count} HMM states, over the limit of {MAX_STATES}; tie them")
        self._scorers: dict[str, Scorer] = {
            "gmm": GaussianScorer(model, self._monophones),
            "neural": NeuralScorer(model, self._monophones),
        }

    def _application_part(self, settings: Settings, frame_nats: float) -> Part:
        about = {
            "model": self._model.name,
            "scorer": settings.scorer,
            "states": len(self._monophones),
            "searches": [search.describe() for search in self._searches],
            "settings": _plain_settings(settings, any(search.kind == "dictation" for search in self._searches)),
        }
        return {
            "searches": " ".join(search.kind for search in self._searches).encode(),
            "stride": settings.search.stride,
            "frame_millinats": round(1000 * frame_nats),  # what each frame's cost leaves out of the likelihood
            "about": json.dumps(about, ensure_ascii=False).encode(errors="replace"),
        }

    def _state_slots(self) -> int:
        """A vocabulary that reaches most states gets room for all, so that more words never need more RAM."""
        kept, whole = len(self._monophones), len(self._model.states)
        return whole if 3 * kept > 2 * whole else kept

    def link(self, settings: Settings) -> bytes:
        states = self._scorers[settings.scorer].compile(settings)
        slots = self._state_slots()
        numbers = states.numbers | {GARBAGE_STATE: slots}
        most_requests = sum(search.most_requests(settings) for search in self._searches)
        parts = {
            "application": self._application_part(settings, states.frame_nats),
            **states.parts,
            "requests": requests_part(slots + 1, most_requests),
            **judging_parts(self._model, settings, states),
        }
        for number, search in enumerate(self._searches):
            parts |= {f"s{number}_{name}": part for name, part in search.parts(numbers, settings).items()}
        return write_image(parts)
