"""Compiles grammars with open lists, for `julet.open_list`."""

from julet_host.compile.costs import to_cost
from julet_host.compile.grammar.search import GrammarSearch
from julet_host.compile.grammar.spoken_graph import SpokenGraph
from julet_host.compile.network import PackedNetwork, PhoneNetwork
from julet_host.compile.open_list.records import ListRecords
from julet_host.compile.open_list.stand_ins import ListExpander
from julet_host.compile.settings import Settings
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon

_LONG_NAME = 8  # words


class OpenListSearch(GrammarSearch):
    """It can reach every state of the model, since any name may come."""

    kind = "open_list"

    def __init__(self, model: AcousticModel, grammars: list[tuple[Grammar, Lexicon]], settings: Settings) -> None:
        super().__init__(model, grammars, settings)
        self._most_words += _LONG_NAME
        self._lists = {key: each for grammar, _ in grammars for key, each in grammar.open_lists.items()}
        words = {word: ways for _, lexicon in grammars for word, ways in lexicon.items()}
        self._records = ListRecords(list(self._lists.values()), words, self._expander.triphones.numbers)

    def _expand(self, network: PhoneNetwork, graphs: list[SpokenGraph]) -> PackedNetwork:
        self._expander = ListExpander(network, graphs, self._labels.pause(network.model.silences.between_words))
        return self._expander.packed()

    def describe(self) -> dict[str, object]:
        return super().describe() | self._records.describe()

    def parts(self, state_numbers: dict[int, int], settings: Settings) -> dict[str, Part]:
        search = settings.search
        parts = super().parts(state_numbers, settings)
        parts["tokens"]["lends"] = 1
        parts["list_search"] = self._expander.part(list(self._lists)) | {
            "word_cost": to_cost(search.word_penalty),
            "gap_cost": to_cost(search.pause_penalty) if search.pauses else -1,
        }
        parts["triphones"] = self._expander.triphones.part(state_numbers)
        return parts | self._records.parts(self._expander.use_labels)


def search_of(model: AcousticModel, grammars: list[tuple[Grammar, Lexicon]], settings: Settings) -> GrammarSearch:
    is_open = any(grammar.open_lists for grammar, _ in grammars)
    return (OpenListSearch if is_open else GrammarSearch)(model, grammars, settings)
