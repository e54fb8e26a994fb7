"""2-gram factoring: a node of the lexicon tree charges the best 2-gram of any word that it leads to.

The tree's arcs carry the best 1-gram. A path also holds the difference between the two, its correction, which depends
on the word before and is exchanged at each branch.
"""

from julet.kernels.tokens import ARC_COST_MASK, ARC_NODE_SHIFT, Tokens
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

CACHE_BITS = const(12)
MOST_BRANCHES = const(1 << 18)  # so that a cache entry fits 31 bits

_NAT_SHIFT = const(6)  # a cost has 64 to the nat
_NATS_BITS = const(8)
_HISTORY_BITS = const(16)
_HISTORY_SPREAD = const(1237)  # odd, so that the roots of different histories lie apart in the cache


class Factoring:
    """Costs in tables are whole nats. Words are ranked in the tree's order, so that a branch holds few runs of them.

    Nodes that lead to the same words are one branch. Branch 0 is all that lies outside the tree.
    """

    tokens: Tokens
    node_branches: ptr32
    single_arcs: int  # from here on, the network's arcs hold a list for each node, of that node alone
    branch_charges: ptr8  # the best 1-gram
    branch_runs: ptr32  # where each branch starts in `runs`, and one more
    runs: ptr16  # the first and the last rank of each
    backoffs: ptr8  # for each word before
    first_pairs: ptr32  # where its 2-grams start in the next two tables, and one more
    pair_ranks: ptr16  # ascending
    pair_charges: ptr8
    cache: ptr32  # the branch's high bits, the history + 1, and the charge

    @micropython.viper
    def correction(self, history: int, node: int) -> int:
        branch = ptr32(self.node_branches)[node]
        if branch == 0:
            return 0
        cache = ptr32(self.cache)
        slot = (branch + history * _HISTORY_SPREAD) & ((1 << CACHE_BITS) - 1)
        key = ((branch >> CACHE_BITS) << _HISTORY_BITS) + history + 1
        if cache[slot] >> _NATS_BITS != key:
            cache[slot] = (key << _NATS_BITS) + int(self._best_pair(history, branch))
        return ((cache[slot] & ((1 << _NATS_BITS) - 1)) - ptr8(self.branch_charges)[branch]) * (1 << _NAT_SHIFT)

    @micropython.viper
    def _best_pair(self, history: int, branch: int) -> int:
        runs = ptr16(self.runs)
        ranks = ptr16(self.pair_ranks)
        charges = ptr8(self.pair_charges)
        best = ptr8(self.backoffs)[history] + ptr8(self.branch_charges)[branch]
        pair = ptr32(self.first_pairs)[history]
        end = ptr32(self.first_pairs)[history + 1]
        for run in range(ptr32(self.branch_runs)[branch], ptr32(self.branch_runs)[branch + 1]):
            high = end
            while pair < high:
                middle = (pair + high) >> 1
                if ranks[middle] < runs[2 * run]:
                    pair = middle + 1
                else:
                    high = middle
            last_rank = runs[2 * run + 1]
            while pair < end and ranks[pair] <= last_rank:
                if charges[pair] < best:
                    best = charges[pair]
                pair += 1
        return best if best < 1 << _NATS_BITS else (1 << _NATS_BITS) - 1

    @micropython.viper
    def enter(self, arc: int, context: int, cost: int, link: int, history: int):
        """As `Tokens.enter`, for a path that holds no correction. The arcs' order says nothing of the 2-grams."""
        tokens = self.tokens
        arcs = ptr32(tokens.network.arcs)
        arc_shift = int(tokens.network.arc_shift)
        limit = int(tokens.limit)
        node_shift = int(ARC_NODE_SHIFT)
        cost_mask = int(ARC_COST_MASK)
        packed = 0
        while packed & 1 == 0:
            packed = arcs[arc]
            arc += 1
            node = packed >> node_shift
            reached = cost + (((packed >> 1) & cost_mask) << arc_shift) + int(self.correction(history, node))
            if reached <= limit:
                tokens.enter(int(self.single_arcs) + node, context, reached if reached > 0 else 0, link)
