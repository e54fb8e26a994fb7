"""Token passing in a fixed pool, whatever the size of the network.

A step is: the search `enter`s nodes, `request` lists the states needed, the scorer scores them, `advance` runs
Viterbi inside each node, and `prune` applies the beam.
"""

from julet.kernels.scorer import Requests
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_DEAD = const(0x10000000)
_ALIVE = const(0x0F000000)  # no live cost reaches this, and no dead one falls to it
_BINS = const(64)


class Network:
    """Nodes in flash. Each is a chain of up to three HMM states, with a list of arcs to other nodes.

    Node 0 is no node: an arc to it ends the sentence.
    """

    node_chain: ptr16
    node_label: ptr32  # 0 inside a word; else what leaving the node means, which is the search's business
    node_arcs: ptr32  # where the node's list starts in `arcs`
    arcs: ptr32  # node * 512 + cost * 2 + (1 on the last of a list)
    arc_shift: int  # an arc's cost is in steps of 2**shift
    closing_nodes: int  # nodes below this are the silence after a whole sentence
    chain_states: ptr16  # four for each chain: its row of `moves`, then its three states
    # Eight costs a row: from each slot to the next (the last leaves the node), the three self-loops, and the entry
    # slot. A chain of fewer than three states uses the last slots, and is entered in the slot before its first.
    moves: ptr16


class Tokens:
    """A token is a node in use, with a cost and a link to its history for each of four slots.

    Slot 0 is the entry, and slots 1 to 3 are the states. Costs are relative to the best of the step before.
    Two tokens may share a node if their contexts differ.
    """

    network: Network
    requests: Requests
    capacity: int
    max_active: int  # pruning leaves about this many, so that the next step has room to enter nodes
    beam: int
    stride: int  # frames a step; all have the state costs of one

    nodes: ptr32
    contexts: ptr32
    costs: ptr32
    links: ptr16
    table: ptr16  # open addressing by node and context: token + 1, or 0
    table_mask: int
    histogram: ptr16

    count: int
    limit: int  # the beam of this step, after narrowing
    total: int  # what has been taken off the costs since the utterance began
    best: int  # the best token
    closing: int  # the best token in a closing node, or -1; it is never pruned
    overflows: int  # entries refused because the pool was full

    @micropython.viper
    def clear(self):
        self.count = 0
        self.limit = self.beam
        self.total = 0
        self.best = 0
        self.closing = -1
        self.overflows = 0
        self._clear_table()

    @micropython.viper
    def _clear_table(self):
        pairs = ptr32(self.table)
        for index in range((int(self.table_mask) + 1) >> 1):
            pairs[index] = 0

    @micropython.viper
    def enter(self, arc: int, context: int, cost: int, link: int):
        """Pass a path along each arc of the list that starts at `arc`, as far as the beam allows."""
        network = self.network
        arcs = ptr32(network.arcs)
        node_chain = ptr16(network.node_chain)
        chain_states = ptr16(network.chain_states)
        moves = ptr16(network.moves)
        arc_shift = int(network.arc_shift)
        nodes = ptr32(self.nodes)
        contexts = ptr32(self.contexts)
        costs = ptr32(self.costs)
        links = ptr16(self.links)
        table = ptr16(self.table)
        mask = int(self.table_mask)
        limit = int(self.limit)
        packed = 0
        while packed & 1 == 0:
            packed = arcs[arc]
            arc += 1
            node = packed >> 9
            reached = cost + (((packed >> 1) & 0xFF) << arc_shift)
            if reached > limit:
                return  # a list is sorted by cost
            if node == 0:
                continue
            bucket = (node * 157 + (node >> 7) + (context & 0xFFFFF) * 599) & mask
            token = table[bucket] - 1
            while token >= 0 and (nodes[token] != node or contexts[token] != context):
                bucket = (bucket + 1) & mask
                token = table[bucket] - 1
            if token < 0:
                token = int(self.count)
                if token == int(self.capacity):
                    self.overflows = int(self.overflows) + 1
                    continue
                self.count = token + 1
                table[bucket] = token + 1
                nodes[token] = node
                contexts[token] = context
                for slot in range(4 * token, 4 * token + 4):
                    costs[slot] = _DEAD
                    links[slot] = 0
            slot = 4 * token + moves[8 * chain_states[4 * node_chain[node]] + 7]
            if reached < costs[slot]:
                costs[slot] = reached
                links[slot] = link

    @micropython.viper
    def request(self):
        """List the states that a live path can be in at the end of this step."""
        network = self.network
        node_chain = ptr16(network.node_chain)
        chain_states = ptr16(network.chain_states)
        requests = self.requests
        states = ptr16(requests.states)
        listed = ptr8(requests.listed)
        count = int(requests.count)
        nodes = ptr32(self.nodes)
        costs = ptr32(self.costs)
        stride = int(self.stride)
        for token in range(int(self.count)):
            chain = 4 * node_chain[nodes[token]]
            reach = stride if costs[4 * token] < _ALIVE else 0  # the furthest slot that a live path can get to
            for slot in range(1, 4):
                if costs[4 * token + slot] < _ALIVE:
                    reach = slot + stride
                if slot <= reach:
                    state = chain_states[chain + slot]
                    if listed[state] == 0:
                        listed[state] = 1
                        states[count] = state
                        count += 1
        requests.count = count

    @micropython.viper
    def advance(self):
        """Viterbi inside each node. Until `prune`, slot 0 holds the token's best cost."""
        network = self.network
        node_chain = ptr16(network.node_chain)
        chain_states = ptr16(network.chain_states)
        moves = ptr16(network.moves)
        state_costs = ptr16(self.requests.costs)
        nodes = ptr32(self.nodes)
        costs = ptr32(self.costs)
        links = ptr16(self.links)
        stride = int(self.stride)
        for token in range(int(self.count)):
            chain = 4 * node_chain[nodes[token]]
            move = 8 * chain_states[chain]
            at = 4 * token
            entry = costs[at]
            first = costs[at + 1]
            second = costs[at + 2]
            third = costs[at + 3]
            frames = stride
            while frames > 0:
                third += moves[move + 6]
                if second + moves[move + 2] < third:
                    third = second + moves[move + 2]
                    links[at + 3] = links[at + 2]
                third += state_costs[chain_states[chain + 3]]
                second += moves[move + 5]
                if first + moves[move + 1] < second:
                    second = first + moves[move + 1]
                    links[at + 2] = links[at + 1]
                second += state_costs[chain_states[chain + 2]]
                first += moves[move + 4]
                if entry < first:
                    first = entry
                    links[at + 1] = links[at]
                first += state_costs[chain_states[chain + 1]]
                entry = _DEAD
                frames -= 1
            costs[at + 1] = first
            costs[at + 2] = second
            costs[at + 3] = third
            if second < first:
                first = second
            costs[at] = third if third < first else first

    @micropython.viper
    def _find_best(self) -> int:
        """Set `best` and `closing`, and return the best cost."""
        closing_nodes = int(self.network.closing_nodes)
        nodes = ptr32(self.nodes)
        costs = ptr32(self.costs)
        best_cost = _ALIVE
        closing_cost = _ALIVE
        self.closing = -1
        for token in range(int(self.count)):
            cost = costs[4 * token]
            if cost < best_cost:
                best_cost = cost
                self.best = token
            if nodes[token] < closing_nodes and cost < closing_cost:
                closing_cost = cost
                self.closing = token
        return best_cost

    @micropython.viper
    def _narrowed_beam(self, best_cost: int, most: int) -> int:
        """The widest beam that leaves no more than `most` tokens, to the nearest bin of a histogram."""
        costs = ptr32(self.costs)
        histogram = ptr16(self.histogram)
        beam = int(self.beam)
        shift = 0
        while beam >> shift >= _BINS:
            shift += 1
        for index in range(_BINS):
            histogram[index] = 0
        for token in range(int(self.count)):
            behind = costs[4 * token] - best_cost
            if behind <= beam:
                histogram[behind >> shift] += 1
        kept = histogram[0]
        for index in range(1, _BINS):
            kept += histogram[index]
            if kept > most:
                return (index << shift) - 1
        return beam

    @micropython.viper
    def prune(self, most: int):
        """Keep what is within the beam, `most` tokens or so, and take the best cost off every cost."""
        nodes = ptr32(self.nodes)
        contexts = ptr32(self.contexts)
        costs = ptr32(self.costs)
        links = ptr16(self.links)
        table = ptr16(self.table)
        mask = int(self.table_mask)
        best_cost = int(self._find_best())
        best = int(self.best)
        closing = int(self.closing)
        beam = int(self._narrowed_beam(best_cost, most)) if int(self.count) > most else int(self.beam)
        self.limit = beam
        if best_cost == _ALIVE:
            self.count = 0
        elif int(self.total) < _ALIVE * 2:
            self.total = int(self.total) + best_cost
        self._clear_table()
        kept = 0
        for token in range(int(self.count)):
            limit = best_cost + beam
            if token == closing:
                limit = _ALIVE - 1
                self.closing = kept
            if costs[4 * token] > limit:
                continue
            if token == best:
                self.best = kept
            costs[4 * kept] = _DEAD
            links[4 * kept] = 0
            for slot in range(1, 4):
                cost = costs[4 * token + slot]
                costs[4 * kept + slot] = cost - best_cost if cost <= limit else _DEAD
                links[4 * kept + slot] = links[4 * token + slot]
            node = nodes[token]
            context = contexts[token]
            nodes[kept] = node
            contexts[kept] = context
            bucket = (node * 157 + (node >> 7) + (context & 0xFFFFF) * 599) & mask
            while table[bucket] != 0:
                bucket = (bucket + 1) & mask
            kept += 1
            table[bucket] = kept
        self.count = kept

    @micropython.viper
    def exit_cost(self, token: int) -> int:
        """The cost of the path that leaves the token's node now."""
        network = self.network
        row = ptr16(network.chain_states)[4 * ptr16(network.node_chain)[ptr32(self.nodes)[token]]]
        return ptr32(self.costs)[4 * token + 3] + ptr16(network.moves)[8 * row + 3]

    @micropython.viper
    def best_slot(self, token: int) -> int:
        """The index in `costs` and `links` of the token's best state."""
        costs = ptr32(self.costs)
        best = 4 * token + 1
        for slot in range(best + 1, best + 3):
            if costs[slot] < costs[best]:
                best = slot
        return best
