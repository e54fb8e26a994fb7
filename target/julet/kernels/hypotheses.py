"""The hypotheses of pass 2: word sequences that reach to the end of a piece of speech, in a fixed pool."""

from julet.kernels.lexicon import TRANSPARENT, Lexicon
from julet.kernels.ngram import END_WORD
from julet.kernels.trellis import Trellis
from julet.kernels.viper import const, micropython, ptr16, ptr32

ROOT = const(1)  # the hypothesis at the end of the piece

_WORST = const(0x3FFFFFFF)
_LONGEST_RIVAL_ROWS = const(150)
_BEST_WEIGHT_BITS = const(14)
_FRACTION_BITS = const(4)  # of a halving of the weight
_MOST_TOTAL = const(1 << 20)  # a thousand times as much still fits 31 bits


class Hypotheses:
    """A hypothesis is a word of the trellis put before its parent. 0 is none.

    Each trellis row has a stack, best first, of the hypotheses whose first word ends there. Once the search has
    passed a row, its stack holds those that were expanded.
    """

    trellis: Trellis
    lexicon: Lexicon
    capacity: int
    count: int  # ever used in this piece
    free: int  # a list of those given back
    ends_sentence: int
    confidence_scale: int  # a hypothesis that is this much worse is half as likely

    stacks: ptr16
    lowest_row: int  # the stacks below are empty
    below: ptr16  # the next in its stack, or in its list of rivals
    entries: ptr16
    parents: ptr16
    estimates: ptr32  # of the whole piece: pass 1's cost up to the end of the first word, and these two
    acoustic_costs: ptr32  # of the words after the first
    language_costs: ptr32  # the same, as far as the hypothesis gives their context
    scans: ptr32  # of one that was expanded: where the scan of all but its first phone is saved
    rivals: ptr16  # and those that differ from it only further on, and so need no expansion of their own
    regrets: ptr16  # and how far it was behind the best

    @micropython.viper
    def begin(self, last_row: int, ends_sentence: int):
        stacks = ptr16(self.stacks)
        for row in range(last_row + 1):
            stacks[row] = 0
        self.lowest_row = last_row
        self.ends_sentence = ends_sentence
        self.count = ROOT + 1
        self.free = 0

    @micropython.viper
    def create(self, entry: int, parent: int) -> int:
        """A new hypothesis, or 0 if the pool is full."""
        hypothesis = int(self.free)
        if hypothesis:
            self.free = ptr16(self.below)[hypothesis]
        elif int(self.count) < int(self.capacity):
            hypothesis = int(self.count)
            self.count = hypothesis + 1
        else:
            return 0
        ptr16(self.entries)[hypothesis] = entry
        ptr16(self.parents)[hypothesis] = parent
        ptr16(self.rivals)[hypothesis] = 0
        return hypothesis

    @micropython.viper
    def discard(self, hypothesis: int):
        ptr16(self.below)[hypothesis] = int(self.free)
        self.free = hypothesis

    @micropython.viper
    def is_root(self, hypothesis: int) -> bool:
        return hypothesis == ROOT

    @micropython.viper
    def item(self, hypothesis: int) -> int:
        return ptr32(self.trellis.items)[ptr16(self.entries)[hypothesis]]

    @micropython.viper
    def row(self, hypothesis: int) -> int:
        return ptr16(self.entries)[hypothesis] // int(self.trellis.width)

    @micropython.viper
    def charge(self, hypothesis: int, language_cost: int):
        ptr32(self.estimates)[hypothesis] += language_cost
        ptr32(self.language_costs)[hypothesis] += language_cost

    @micropython.viper
    def push(self, hypothesis: int):
        stacks = ptr16(self.stacks)
        below = ptr16(self.below)
        estimates = ptr32(self.estimates)
        row = int(self.row(hypothesis))
        if row < int(self.lowest_row):
            self.lowest_row = row
        above = 0
        after = stacks[row]
        while after != 0 and estimates[after] <= estimates[hypothesis]:
            above = after
            after = below[after]
        below[hypothesis] = after
        if above:
            below[above] = hypothesis
        else:
            stacks[row] = hypothesis

    @micropython.viper
    def take_stack(self, row: int) -> int:
        """Empty a stack, and return what was its top."""
        top = ptr16(self.stacks)[row]
        ptr16(self.stacks)[row] = 0
        return top

    @micropython.viper
    def best_estimate(self, end_row: int) -> int:
        """In the stacks below that row."""
        stacks = ptr16(self.stacks)
        estimates = ptr32(self.estimates)
        best = _WORST
        for row in range(int(self.lowest_row), end_row):
            if stacks[row] != 0 and estimates[stacks[row]] < best:
                best = estimates[stacks[row]]
        return best

    @micropython.viper
    def first_words(self, hypothesis: int, sequence: object, at: int, end: int) -> int:
        """Write the first words that are not transparent to `sequence[at:end]`, and return where they end."""
        words = ptr16(sequence)
        while at < end and hypothesis != ROOT:
            words[at] = ptr16(self.lexicon.words)[int(self.item(hypothesis))]
            if words[at] != int(TRANSPARENT):
                at += 1
            hypothesis = ptr16(self.parents)[hypothesis]
        if at < end and int(self.ends_sentence):
            words[at] = int(END_WORD)
            at += 1
        return at

    @micropython.viper
    def confidence(self, hypothesis: int, first_row: int, last_row: int) -> int:
        """In thousandths: the share of the hypotheses expanded around the middle of its first word that agree."""
        labels = ptr32(self.lexicon.labels)
        previous = ptr16(self.trellis.previous)
        label = labels[int(self.item(hypothesis))]
        middle = (first_row + int(self.row(hypothesis))) >> 1
        starts_after = (middle + 1) * int(self.trellis.width)
        if last_row > middle + _LONGEST_RIVAL_ROWS:
            last_row = middle + _LONGEST_RIVAL_ROWS
        agreeing = int(self._weight(hypothesis))
        total = agreeing
        for row in range(middle + 1, last_row + 1):
            other = ptr16(self.stacks)[row]
            while other:
                if other != hypothesis and previous[ptr16(self.entries)[other]] < starts_after:
                    total += int(self._weight(other))
                    if labels[int(self.item(other))] == label:
                        agreeing += int(self._weight(other))
                other = ptr16(self.below)[other]
        while total >= _MOST_TOTAL:
            total >>= 1
            agreeing >>= 1
        return 1000 * agreeing // total

    @micropython.viper
    def _weight(self, hypothesis: int) -> int:
        """2 ** (_BEST_WEIGHT_BITS - regret / scale), in straight lines between the whole powers, and at least 1."""
        behind = (ptr16(self.regrets)[hypothesis] << _FRACTION_BITS) // int(self.confidence_scale)
        halvings = behind >> _FRACTION_BITS
        if halvings >= _BEST_WEIGHT_BITS:
            return 1
        fraction = behind - (halvings << _FRACTION_BITS)
        return ((1 << _BEST_WEIGHT_BITS) - (fraction << (_BEST_WEIGHT_BITS - 1 - _FRACTION_BITS))) >> halvings
