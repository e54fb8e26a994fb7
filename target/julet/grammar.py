"""The search of a set of grammars, and the sentences that it finds."""

from julet.backend import kernels
from julet.labels import Labels
from julet.rejection import STRETCH_ALLOWANCE
from julet.tables import u16, u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image
    from julet.result import Result, Sentence

# Each sentence of an N-best list needs tokens of its own, and the runners-up lie further behind than a beam reaches.
_NBEST_POOLS = 4
_NBEST_BEAMS = 3
_MOST_TOKENS = 0x7FFF
_MOST_LINKS = 0xFFFF


def _enlarge(pool: "Any", tables: tuple, most: int) -> int:
    """Give a pool larger tables, outside the arena, if its indices allow. Returns how many times as large."""
    if pool.capacity * _NBEST_POOLS > most:
        return 1
    pool.capacity *= _NBEST_POOLS
    for name in tables:
        setattr(pool, name, bytearray(_NBEST_POOLS * len(getattr(pool, name))))
    return _NBEST_POOLS


def open_tokens(image: "Image", backend: str, prefix: str, requests: "Any") -> "Any":
    module = kernels("tokens", backend)
    tokens = image.bind(prefix + "tokens", module.Tokens())
    tokens.network = image.bind(prefix + "network", module.Network())
    tokens.requests = requests
    tokens.clear()
    return tokens


class Search:
    """Every kind of search has these methods, and a `kernel` with `begin`, `expand` and `advance`."""

    rates_itself = False  # its confidence and rejection come from the garbage model

    def __init__(self, image: "Image", backend: str, prefix: str, acoustics: "Any", nbest: int) -> None:
        self.kernel = kernel = image.bind(prefix + "search", kernels("grammar_search", backend).GrammarSearch())
        kernel.tokens = self._tokens = open_tokens(image, backend, prefix, acoustics.scorer.requests)
        kernel.history = self._history = image.bind(prefix + "history", kernels("history", backend).History())
        self._history.tokens = self._tokens
        kernel.separates_sentences = kernel.has_lists = 0
        if nbest > 1:
            self._make_room_for_rivals()
        kernel.allowance = STRETCH_ALLOWANCE * self._tokens.stride
        kernel.history_full = 0
        kernel.begin()
        self._nbest = nbest
        self._labels = Labels(image.fields(prefix + "labels"))
        self.grammars = self._labels.grammars

    def _make_room_for_rivals(self) -> None:
        kernel, tokens = self.kernel, self._tokens
        kernel.separates_sentences = 1
        kernel.word_beam *= _NBEST_BEAMS
        tokens.beam *= _NBEST_BEAMS
        tokens.max_active *= _enlarge(tokens, ("nodes", "contexts", "costs", "links", "table"), _MOST_TOKENS)
        tokens.table_mask = len(tokens.table) // 2 - 1
        tokens.requests.states = bytearray(len(tokens.requests.costs))
        _enlarge(self._history, ("previous", "labels", "end_frames", "costs", "garbage_costs", "moved_to"), _MOST_LINKS)

    def enable(self, grammar: str, enabled: bool) -> None:
        self.kernel.disabled[self.grammars.index(grammar)] = int(not enabled)

    def is_enabled(self, grammar: str) -> bool:
        return not self.kernel.disabled[self.grammars.index(grammar)]

    def _sentence(self, link: int, last: tuple | None) -> "Sentence":
        """The path back from `link`. `last` is a further word's label, end frame, cost and garbage cost."""
        history = self._history
        ends = [last] if last else []
        while link:
            tables = history.labels, history.end_frames, history.costs, history.garbage_costs
            ends.append(tuple([u32(table, link) for table in tables]))
            link = u16(history.previous, link)
        spans = []
        frame, cost, garbage_cost = u32(history.end_frames, 0), 0, 0
        while ends:
            label, end_frame, end_cost, end_garbage_cost = ends.pop()
            spans.append((label, frame, end_frame, cost - end_cost, garbage_cost - end_garbage_cost))
            frame, cost, garbage_cost = end_frame, end_cost, end_garbage_cost
        return self._labels.sentence(spans, -cost)

    def partial(self) -> "Sentence":
        """The words that the best path has finished."""
        tokens = self._tokens
        return self._sentence(u16(tokens.links, tokens.best_slot(tokens.best)) if tokens.count else 0, None)

    def is_in_sentence(self) -> bool:
        """Whether the best path has begun a sentence and not finished it."""
        tokens, history = self._tokens, self._history
        if not tokens.count or tokens.best == tokens.closing:
            return False
        link = u16(tokens.links, tokens.best_slot(tokens.best))
        if link and u32(history.labels, link) & 1:
            link = u16(history.previous, link)
        return link != 0 or not u32(tokens.network.node_label, u32(tokens.nodes, tokens.best)) & 1

    def _last_label(self, token: int) -> int:
        return u32(self._tokens.network.node_label, u32(self._tokens.nodes, token))

    def finish(self, end_frame: int, garbage_cost: int) -> list:
        """The best whole sentences, best first. There are none if no path has reached the end of one."""
        kernel, tokens = self.kernel, self._tokens
        sentences: list = []
        token = kernel.next_final(-1)
        while token >= 0 and len(sentences) < self._nbest:
            last = self._last_label(token), end_frame, tokens.total + kernel.final_cost(token), garbage_cost
            sentence = self._sentence(u16(tokens.links, 4 * token + 3), last)
            sentence.shortfall, sentence.worst_stretch = kernel.final_cost(token), kernel.worst_stretch
            if not any([sentence.text == other.text and sentence.grammar == other.grammar for other in sentences]):
                sentences.append(sentence)
            token = kernel.next_final(token)
        return sentences

    def annotate(self, result: "Result") -> None:
        result.overflows = self._tokens.overflows
