"""Links searches, the acoustic model and the front end into one image."""

import json
from collections.abc import Sequence
from typing import Protocol

from julet_host.compile.acoustic import compile_states
from julet_host.compile.front_end import compile_front_end
from julet_host.compile.grammar_search import GrammarSearch
from julet_host.compile.image import Part, write_image
from julet_host.compile.mixture_set import Monophone
from julet_host.compile.rejection import rejection_parts
from julet_host.compile.settings import Settings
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
    return [GrammarSearch(model, group, settings) for group in groups if group]


def _plain_settings(settings: Settings) -> dict[str, object]:
    chosen = vars(settings.acoustic) | vars(settings.search) | vars(settings.rejection)
    return {name: value for name, value in chosen.items() if isinstance(value, int | float | str)}


def link(model: AcousticModel, searches: Sequence[Search], settings: Settings) -> bytes:
    """The image. All its searches share one front end and one set of acoustic scores."""
    monophones = {state: monophone for search in searches for state, monophone in search.monophones.items()}
    states = compile_states(model, monophones, settings, sum(search.most_requests(settings) for search in searches))
    about = {
        "model": model.name,
        "states": len(monophones),
        "searches": [search.describe() for search in searches],
        "settings": _plain_settings(settings),
    }
    parts: dict[str, Part] = {
        "application": {
            "searches": " ".join(search.kind for search in searches).encode(),
            "frame_millinats": round(1000 * states.frame_nats),  # what each frame's cost leaves out of the likelihood
            "about": json.dumps(about, ensure_ascii=False).encode(),
        },
        **compile_front_end(model.features, settings.front_end, model),
        **states.parts,
        **rejection_parts(model, settings.rejection),
    }
    for number, search in enumerate(searches):
        parts |= {f"s{number}_{name}": part for name, part in search.parts(states.numbers, settings).items()}
    return write_image(parts)
