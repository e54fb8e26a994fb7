"""Pass 1 of dictation: a beam search of one lexicon tree, with 2-grams, that fills the word trellis.

The tree is entered from the best word end alone, and charges each word's 1-gram as early as it can be known. When a
word ends, that charge is exchanged for the 2-gram from whichever of the words before it then does best. The likeliest
words stay out of the tree and are entered with their 2-gram.

With 2-gram factoring or word pairs, the tree is entered from several word ends. The first charges their 2-grams early;
the second keeps their paths apart, so that each has the word boundary that suits it.
"""

from julet.kernels.lexicon import TRANSPARENT, Lexicon
from julet.kernels.ngram import END_WORD, FIRST_WORD, Ngram
from julet.kernels.tokens import ALIVE, LAST_SLOT, SLOTS, Tokens
from julet.kernels.trellis import Trellis
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from julet.kernels.factoring import Factoring

REMEMBERED_WORDS = const(512)

_LINK_SPREAD = const(61)  # odd, so that one word's links lie apart among the remembered
_BETTER_SHIFT = const(2)  # the better paths are those in the first quarter of the beam
_LIMIT_PACE_SHIFT = const(4)  # the entry limit moves by a sixteenth in a step


class TreeSearch:
    """A node's label is the item that ends there, and a token's link is the trellis entry before its word."""

    tokens: Tokens
    trellis: Trellis
    lexicon: Lexicon
    ngram: Ngram
    factors_pairs: int
    factoring: "Factoring"
    word_pairs: int  # a token's context is the word before its own
    word_beam: int
    entry_limit: int  # for entering a node in the next step
    predecessors: int  # the best of a trellis row that a word may follow
    tree_arcs: ptr32  # for each phone that may come before
    pause_arcs: int
    lookaheads: ptr16  # what the tree charges each word
    linear_words: int
    linear_arcs: ptr32  # for each phone that may come before, and each linear word
    bigram_costs: ptr32  # these three are for each linear word, while it is being entered
    linear_costs: ptr32
    linear_links: ptr16
    # A word goes on ending for several steps with the same link, so its best predecessor is remembered.
    remembered_words: ptr16
    remembered_links: ptr16
    remembered_entries: ptr16
    remembered_costs: ptr32

    @micropython.viper
    def begin(self):
        self.tokens.clear()
        self.trellis.begin()
        self.entry_limit = self.tokens.beam
        self._clear_remembered()

    @micropython.viper
    def forget(self, rows: int, item: int, history: int):
        tokens = self.tokens
        links = ptr16(tokens.links)
        width = int(self.trellis.width)
        base = int(self.trellis.forget(rows, item, history))
        tokens.total = int(tokens.total) - base if int(tokens.total) > base else 0
        for slot in range(int(SLOTS) * int(tokens.count)):
            links[slot] = links[slot] - rows * width if links[slot] >= (rows + 1) * width else 0
        self._clear_remembered()

    @micropython.viper
    def _clear_remembered(self):
        remembered_words = ptr16(self.remembered_words)
        for slot in range(REMEMBERED_WORDS):
            remembered_words[slot] = 0

    @micropython.viper
    def expand(self, frame: int):
        """Move paths on to the nodes that they may be in at `frame`, and request those nodes' states."""
        tokens = self.tokens
        trellis = self.trellis
        row = int(trellis.last_row)
        ptr32(trellis.frames)[row] = frame
        count = int(tokens.count)
        limit = int(tokens.limit) if int(tokens.limit) < int(self.entry_limit) else int(self.entry_limit)
        tokens.limit = limit
        # The better paths go first, so that it is the worse that find the pool full.
        self._leave_nodes(count, -1, limit >> _BETTER_SHIFT)
        if ptr16(trellis.counts)[row] > 0:
            self._enter_words(row * int(trellis.width))
        self._leave_nodes(count, limit >> _BETTER_SHIFT, limit)
        # A full pool turns good paths away with the bad, so the limit tightens before that happens.
        if 2 * int(tokens.count) > int(tokens.max_active) + int(tokens.capacity):
            self.entry_limit = limit - (limit >> _LIMIT_PACE_SHIFT)
        else:
            self.entry_limit = limit + (limit >> _LIMIT_PACE_SHIFT) + 1
        tokens.request()

    @micropython.viper
    def _leave_nodes(self, count: int, above: int, limit: int):
        tokens = self.tokens
        node_label = ptr32(tokens.network.node_label)
        node_arcs = ptr32(tokens.network.node_arcs)
        nodes = ptr32(tokens.nodes)
        costs = ptr32(tokens.costs)
        slots = int(SLOTS)
        last_slot = int(LAST_SLOT)
        for token in range(count):
            last = slots * token + last_slot
            if costs[last] > above and costs[last] <= limit and node_label[nodes[token]] == 0:
                link = ptr16(tokens.links)[last]
                cost = int(self._exit_cost(token, link))
                self._enter_nodes(node_arcs[nodes[token]], ptr32(tokens.contexts)[token], cost, link)

    @micropython.viper
    def _exit_cost(self, token: int, link: int) -> int:
        """With the node's 1-gram charge, whatever the factoring."""
        tokens = self.tokens
        cost = int(tokens.exit_cost(token))
        if int(self.factors_pairs):
            cost -= int(self.factoring.correction(ptr16(self.trellis.histories)[link], ptr32(tokens.nodes)[token]))
        return cost

    @micropython.viper
    def _enter_nodes(self, arc: int, context: int, cost: int, link: int):
        if int(self.factors_pairs):
            self.factoring.enter(arc, context, cost, link, ptr16(self.trellis.histories)[link])
        else:
            self.tokens.enter(arc, context, cost, link)

    @micropython.viper
    def _predecessors_end(self, first: int) -> int:
        trellis = self.trellis
        count = ptr16(trellis.counts)[first // int(trellis.width)]
        return first + (count if count < int(self.predecessors) else int(self.predecessors))

    @micropython.viper
    def _enter_words(self, first: int):
        tokens = self.tokens
        trellis = self.trellis
        costs = ptr32(trellis.costs)
        histories = ptr16(trellis.histories)
        total = int(tokens.total)
        end = int(self._predecessors_end(first))
        # A pause keeps paths with different histories apart, since the next word's 2-gram depends on them.
        for entry in range(first, end):
            tokens.enter(int(self.pause_arcs), histories[entry], costs[entry] - total, entry)
        word_pairs = int(self.word_pairs)
        if word_pairs == 0:
            self._enter_linear_words(first, end, 0)
        for entry in range(first, end if word_pairs | int(self.factors_pairs) else first + 1):
            if word_pairs:
                self._enter_linear_words(entry, entry + 1, histories[entry])
            phone = ptr8(self.lexicon.last_phones)[ptr32(trellis.items)[entry]]
            self._enter_nodes(ptr32(self.tree_arcs)[phone], histories[entry] * word_pairs, costs[entry] - total, entry)

    @micropython.viper
    def _enter_linear_words(self, first: int, end: int, context: int):
        tokens = self.tokens
        trellis = self.trellis
        bigram_costs = ptr32(self.bigram_costs)
        linear_costs = ptr32(self.linear_costs)
        linear_links = ptr16(self.linear_links)
        count = int(self.linear_words)
        limit = int(tokens.limit)
        for word in range(count):
            linear_costs[word] = limit + 1
        for entry in range(first, end):
            cost = ptr32(trellis.costs)[entry] - int(tokens.total)
            self.ngram.first_bigram_costs(ptr16(trellis.histories)[entry], count, self.bigram_costs)
            for word in range(count):
                if cost + bigram_costs[word] < linear_costs[word]:
                    linear_costs[word] = cost + bigram_costs[word]
                    linear_links[word] = entry
        for word in range(count):
            if linear_costs[word] <= limit:
                phone = ptr8(self.lexicon.last_phones)[ptr32(trellis.items)[linear_links[word]]]
                arc = ptr32(self.linear_arcs)[phone * count + word]
                tokens.enter(arc, context, linear_costs[word], linear_links[word])

    @micropython.viper
    def advance(self):
        """Finish the step, and add the words that end with it to the trellis."""
        tokens = self.tokens
        trellis = self.trellis
        tokens.advance()
        tokens.prune(int(tokens.max_active))
        trellis.add_row()
        node_label = ptr32(tokens.network.node_label)
        nodes = ptr32(tokens.nodes)
        costs = ptr32(tokens.costs)
        word_beam = int(self.word_beam)
        slots = int(SLOTS)
        last_slot = int(LAST_SLOT)
        for token in range(int(tokens.count)):
            last = slots * token + last_slot
            if costs[last] <= word_beam and node_label[nodes[token]] != 0:
                link = ptr16(tokens.links)[last]
                self._end_word(node_label[nodes[token]], int(tokens.total) + int(self._exit_cost(token, link)), link)
        row = int(trellis.last_row)
        if ptr16(trellis.counts)[row] > 0:
            self._rebase(ptr32(trellis.costs)[row * int(trellis.width)])
        ptr32(trellis.floors)[row] = int(tokens.total)

    @micropython.viper
    def _end_word(self, item: int, cost: int, link: int):
        trellis = self.trellis
        word = ptr16(self.lexicon.words)[item]
        if word == int(TRANSPARENT):
            word = ptr16(trellis.histories)[link]
        elif word >= int(FIRST_WORD) + int(self.linear_words):
            slot = (word + link * _LINK_SPREAD) & (REMEMBERED_WORDS - 1)
            if ptr16(self.remembered_words)[slot] != word or ptr16(self.remembered_links)[slot] != link:
                self._choose_predecessor(word, link, slot)
            cost += ptr32(self.remembered_costs)[slot] - ptr32(trellis.costs)[link] - ptr16(self.lookaheads)[word]
            link = ptr16(self.remembered_entries)[slot]
        trellis.add(item, cost if cost > 0 else 0, word, link)

    @micropython.viper
    def _choose_predecessor(self, word: int, link: int, slot: int):
        costs = ptr32(self.trellis.costs)
        histories = ptr16(self.trellis.histories)
        first = link
        end = link + 1
        if int(self.word_pairs) == 0:
            first -= link % int(self.trellis.width)
            end = int(self._predecessors_end(first))
        best = first
        best_cost = costs[first] + int(self.ngram.bigram_cost(histories[first], word))
        for entry in range(first + 1, end):
            if costs[entry] >= best_cost:
                break
            cost = costs[entry] + int(self.ngram.bigram_cost(histories[entry], word))
            if cost < best_cost:
                best = entry
                best_cost = cost
        ptr16(self.remembered_words)[slot] = word
        ptr16(self.remembered_links)[slot] = link
        ptr16(self.remembered_entries)[slot] = best
        ptr32(self.remembered_costs)[slot] = best_cost

    @micropython.viper
    def _rebase(self, word_cost: int):
        """A good 2-gram can put a word end ahead of every token, and tokens' costs may not be negative."""
        tokens = self.tokens
        lead = int(tokens.total) - word_cost
        if lead > 0:
            costs = ptr32(tokens.costs)
            slots = int(SLOTS)
            for token in range(int(tokens.count)):
                for slot in range(slots * token + 1, slots * token + slots):
                    costs[slot] += lead
            tokens.total = word_cost
            tokens.limit = int(tokens.limit) + lead
            self.entry_limit = int(self.entry_limit) + lead

    @micropython.viper
    def best_entry(self, ends_sentence: int) -> int:
        """Where the best path ends, in the last row that has any words."""
        trellis = self.trellis
        row = int(trellis.last_filled_row())
        first = row * int(trellis.width)
        best = first
        best_cost = int(ALIVE) * 4
        for entry in range(first, first + ptr16(trellis.counts)[row]):
            cost = ptr32(trellis.costs)[entry]
            if ends_sentence:
                cost += int(self.ngram.bigram_cost(ptr16(trellis.histories)[entry], int(END_WORD)))
            if cost < best_cost:
                best = entry
                best_cost = cost
        return best

    @micropython.viper
    def leader(self) -> int:
        """The entry of the last word that the best path has finished."""
        tokens = self.tokens
        if int(tokens.count) == 0:
            return 0
        return ptr16(tokens.links)[int(tokens.best_slot(int(tokens.best)))]

    @micropython.viper
    def acoustic_cost(self, entry: int) -> int:
        """Of an entry's own word."""
        trellis = self.trellis
        item = ptr32(trellis.items)[entry]
        before = ptr16(trellis.previous)[entry]
        cost = ptr32(trellis.costs)[entry] - ptr32(trellis.costs)[before] - ptr16(self.lexicon.costs)[item]
        word = ptr16(self.lexicon.words)[item]
        if word == int(TRANSPARENT):
            return cost
        return cost - int(self.ngram.bigram_cost(ptr16(trellis.histories)[before], word))
