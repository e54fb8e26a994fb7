"""The search of grammars with lists whose names are set on the board."""

from julet import grammar
from julet.backend import kernels
from julet.labels import _FIXED_FIELDS, BELONGS, SEPARATOR, Labels
from julet.tables import u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from julet.image import Image
    from julet.result import Sentence

# In the slot edits of a list's label, these stand for a name's value; the first for its words if it has none.
VALUE_OR_WORDS = "\x1c"
VALUE_ONLY = "\x1b"


class _ListLabels(Labels):
    """A name's words are made from the label of its list, and the name's line."""

    def __init__(self, fields: dict, lists: dict, kernel: "Any", module: "Any") -> None:
        super().__init__(fields)
        self._use_labels, self._kernel, self._module = lists["use_labels"], kernel, module
        self._made: list = []

    def _line(self, rank: int) -> list:
        tree = self._kernel.tree
        start = tree.line_start(rank)
        return (str(tree.records[start : tree.line_end(start)], "utf-8") + "\t").split("\t")

    def _values(self, rank: int, or_words: bool) -> str:
        """Of all the names that sound the same."""
        values: list = []
        while True:
            text, value = self._line(rank)[:2]
            value = value or text * or_words
            if value and value not in values:
                values.append(value)
            if not self._kernel.tree.sounds_like_next(rank):
                break
            rank += 1
        if len(values) < 2:
            return "".join(values)
        from julet.alternatives import as_one_value

        return as_one_value(values)

    def _name_fields(self, label: int, inner_words: int) -> list:
        """The fields of each word of a name. The last word takes the rest of the text."""
        module = self._module
        use, rank = divmod(label % module.INNER_WORD >> 1, module.MOST_RANKS)
        fields = super()._fields(u32(self._use_labels, use))
        edits: list = []
        part_of: list = []
        for at in range(_FIXED_FIELDS, len(fields), 2):
            edit = fields[at + 1].replace(VALUE_OR_WORDS, self._values(rank, True))
            if VALUE_ONLY not in edit or self._values(rank, False):
                edits += fields[at], edit.replace(VALUE_ONLY, self._values(rank, False))
                part_of += [fields[at], BELONGS] * (edits[-1] != fields[at + 1])
        words = self._line(rank)[0].split(" ", -1 if label & module.INNER_WORD else inner_words) + [""] * inner_words
        cost = str(self._kernel.word_cost)
        made = [[word, "", cost, fields[3], "", ""] + part_of for word in words[: inner_words + 1]]
        made[0][2] = fields[2]
        if not label & module.INNER_WORD:
            made[-1][_FIXED_FIELDS:] = edits
        return made

    def _fields(self, label: int) -> list:
        listed = label - self._module.LISTED_WORD
        return self._made[listed >> 1] if listed >= 0 else super()._fields(label)

    def sentence(self, spans: "Iterable[tuple]", score: int) -> "Sentence":
        """Names share their first words, so only the label of the last tells how those are spelled."""
        spans, first = list(spans), self._module.LISTED_WORD
        listed = [at for at in range(len(spans)) if spans[at][0] >= first]
        self._made = []
        for number, at in enumerate(listed):
            label = spans[at][0]
            if at == listed[-1] or not label & self._module.INNER_WORD:
                self._made += self._name_fields(label, number - len(self._made))
            spans[at] = (first + 2 * number,) + spans[at][1:]
        return super().sentence(spans, score)


class Search(grammar.Search):
    def __init__(self, image: "Image", backend: str, prefix: str, *others: "Any") -> None:
        super().__init__(image, backend, prefix, *others)
        module, tokens = kernels("list_search", backend), self._tokens
        self.kernel.lists = kernel = image.bind(prefix + "list_search", module.ListSearch())
        self.kernel.has_lists = 1
        kernel.search, kernel.tokens = self.kernel, tokens
        kernel.tree = self.tree = image.bind(prefix + "name_tree", kernels("name_tree", backend).NameTree())
        kernel.triphones = image.bind(prefix + "triphones", module.Triphones())
        if len(tokens.borrowed_states) < len(tokens.links) * 3 // 4:  # an N-best list has enlarged the pool
            tokens.borrowed_states = bytearray(len(tokens.links))
        self.letters = None
        if prefix + "letter_to_sound" in image.parts():
            self.letters = image.bind(prefix + "letter_to_sound", kernels("letter_to_sound", backend).LetterToSound())
        self.tables = tables = image.fields(prefix + "lists")
        self.lists = str(tables["names"], "utf-8").split(SEPARATOR)
        self._labels = _ListLabels(image.fields(prefix + "labels"), tables, kernel, module)
        for number in range(len(self.lists)):
            at, first, end = (
                self.room(number)[0],
                u32(tables["built_in_starts"], number),
                u32(tables["built_in_starts"], number + 1),
            )
            self.tree.records[at : at + end - first] = tables["built_in"][first:end]
            self.index(number, at + end - first)

    def room(self, number: int) -> tuple:
        """Where a list's records start, and how many bytes, ways to say names, and names it can hold."""
        starts, ranks = self.tables["record_starts"], self.tables["rank_starts"]
        start = u32(starts, number)
        ways = u32(ranks, number + 1) - u32(ranks, number) - 1
        return start, u32(starts, number + 1) - start, ways, u32(self.tables["most_names"], number)

    def index(self, number: int, records_end: int) -> None:
        """Listen for the records that have been written in a list's room."""
        self.tree.index(number, u32(self.tables["rank_starts"], number), self.room(number)[0], records_end)
        self.kernel.begin()

    def _last_label(self, token: int) -> int:
        return self.kernel.lists.label(token) or super()._last_label(token)
