"""A quantised back-off N-gram, searched where it lies in flash."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

START_WORD = const(0)
END_WORD = const(1)
FIRST_WORD = const(2)  # words are numbered from the likeliest down

_STEP_SHIFT = const(4)  # the step between two codes is in sixteenths
_BLOCK_SHIFT = const(4)  # an item of `is_context` has the bits of 16 entries
_IN_BLOCK = const(15)


class Ngram:
    """A trie whose levels lie end to end, unigrams first, so that a word is its own entry and its own context.

    A code stands for the cost `floor + (code * step >> _STEP_SHIFT)`, in 1/64 nat times the language weight.
    """

    order: int
    last_words: ptr16  # of each entry; ascending among the entries of one context
    codes: ptr8
    code_step: int
    code_floor: int
    is_context: ptr16  # a bit for each entry below the top level: it has children or a back-off weight
    contexts_before: ptr32  # for each 16 entries
    first_children: ptr32  # of each context, and one more
    backoff_codes: ptr8
    backoff_step: int
    backoff_floor: int

    @micropython.viper
    def _child(self, context: int, word: int) -> int:
        """The entry for `word` after a context, or -1."""
        first_children = ptr32(self.first_children)
        last_words = ptr16(self.last_words)
        low = first_children[context]
        high = first_children[context + 1]
        if high - low > word:
            high = low + word + 1
        while low < high:
            middle = (low + high) >> 1
            found = last_words[middle]
            if found == word:
                return middle
            if found < word:
                low = middle + 1
            else:
                high = middle
        return -1

    @micropython.viper
    def _as_context(self, entry: int) -> int:
        """An entry's number among the contexts, or -1."""
        bits = ptr16(self.is_context)[entry >> _BLOCK_SHIFT]
        if (bits >> (entry & _IN_BLOCK)) & 1 == 0:
            return -1
        bits &= (1 << (entry & _IN_BLOCK)) - 1
        # Count the bits: in pairs, in fours, in bytes, and then both bytes.
        bits -= (bits >> 1) & 0x5555
        bits = (bits & 0x3333) + ((bits >> 2) & 0x3333)
        bits = (bits + (bits >> 4)) & 0x0F0F
        return ptr32(self.contexts_before)[entry >> _BLOCK_SHIFT] + ((bits + (bits >> 8)) & 31)

    @micropython.viper
    def _entry_cost(self, entry: int) -> int:
        return int(self.code_floor) + ((ptr8(self.codes)[entry] * int(self.code_step)) >> _STEP_SHIFT)

    @micropython.viper
    def _backoff_cost(self, context: int) -> int:
        return int(self.backoff_floor) + ((ptr8(self.backoff_codes)[context] * int(self.backoff_step)) >> _STEP_SHIFT)

    @micropython.viper
    def bigram_cost(self, previous: int, word: int) -> int:
        entry = int(self._child(previous, word))
        if entry >= 0:
            return int(self._entry_cost(entry))
        return int(self._backed_off(int(self._backoff_cost(previous)), word))

    @micropython.viper
    def first_bigram_costs(self, previous: int, count: int, results: object):
        """Of the `count` likeliest words, which come first among any context's children."""
        costs = ptr32(results)
        last_words = ptr16(self.last_words)
        backoff = int(self._backoff_cost(previous))
        entry = ptr32(self.first_children)[previous]
        end = ptr32(self.first_children)[previous + 1]
        while entry < end and last_words[entry] < FIRST_WORD:
            entry += 1
        for index in range(count):
            if entry < end and last_words[entry] == FIRST_WORD + index:
                costs[index] = int(self._entry_cost(entry))
                entry += 1
            else:
                costs[index] = int(self._backed_off(backoff, FIRST_WORD + index))

    @micropython.viper
    def _backed_off(self, backoff: int, entry: int) -> int:
        """Never below zero, even if the model's back-off weights make more than a certainty."""
        cost = backoff + int(self._entry_cost(entry))
        return cost if cost > 0 else 0

    @micropython.viper
    def cost(self, sequence: object, first: int, last: int) -> int:
        """Of the word at `last` after those from `first` on."""
        words = ptr16(sequence)
        if first <= last - int(self.order):
            first = last + 1 - int(self.order)
        backoffs = 0
        while first < last:
            context = words[first]
            at = first + 1
            while at < last and context >= 0:
                context = int(self._child(context, words[at]))
                if context >= 0:
                    context = int(self._as_context(context))
                at += 1
            if context >= 0:
                entry = int(self._child(context, words[last]))
                if entry >= 0:
                    return int(self._backed_off(backoffs, entry))
                backoffs += int(self._backoff_cost(context))
            first += 1
        return int(self._backed_off(backoffs, words[last]))
