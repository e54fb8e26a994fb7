"""Gaussian mixtures: rank a codebook's Gaussians, then mix the best of them for each state that shares it."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from julet.kernels.gaussian_pruning import GaussianPruner

_RUN = const(13)  # lanes summed at once: MFCC streams come in thirteens
_CODEWORDS = const(64)
_BANK = const(4 * _CODEWORDS)  # a code byte reaches the terms of four lanes
_GAUSSIAN_BITS = const(8)
_GAUSSIAN_MASK = const(0xFF)
_PLACE_BITS = const(12)
_PLACE_MASK = const(0xFFF)
_EXPONENT_BITS = const(8)
_NIBBLE_MASK = const(0xF)
_BYTE_MASK = const(0xFF)
_WORST = const(0x3FFFFFFF)
_COST_MAX = const(0x7FFF)
_END = const(0xFFFF)


class Mixtures:
    """A set of states and their codebooks. A `book` is one stream of one codebook."""

    terms: ptr16
    streams: int
    stream_term: ptr16  # where each stream's terms start
    stream_lanes: ptr16
    book_codes: ptr32  # where each book's Gaussians start in `codes`
    book_size: ptr16
    codes: ptr8  # for each Gaussian and lane: its codeword, plus 64 * (lane in its run % 4)
    in_order: ptr8  # 0, 1, 2 ...: the candidates when all Gaussians are
    neighbour_count: int
    book_neighbours: ptr32  # where each book's lists start in `neighbours`
    neighbours: ptr8  # for each pre-selection Gaussian, the book's Gaussians that matter near it
    prunes: int
    pruner: "GaussianPruner"

    state_codebook: ptr16
    state_weights: ptr32  # where each state's row starts in `weights`
    weights: ptr8  # indices into `weight_costs`, the streams one after another
    nibbles: int  # 1 when a weight has 4 bits, 0 when it has 8
    weight_costs: ptr16
    has_exponents: int  # whether streams are weighted
    exponents: ptr16  # for each state and stream, times 256
    exponent_costs: ptr16  # for each state: what its exponents make of the constant that costs leave out
    addlog: ptr8  # ln(1 + exp(-difference))
    addlog_size: int

    top_size: int  # Gaussians mixed in each stream, at most
    top_beam: int  # nor are those mixed that cost this much more than the best
    top: ptr32  # for each stream, best first: the cost, and below it the Gaussian
    picks: ptr32  # the same for `mix`, all streams in a row: the cost, and below it a place in a row of weights
    stream_picks: ptr16  # where each stream's picks end

    @micropython.viper
    def rank(self, codebook: int, nearest: object, nearest_at: int):
        """Find the best Gaussians of each stream, for `mix`.

        From `nearest_at`, `nearest` holds the best pre-selection Gaussian of each stream. Where there are neighbour
        lists, only its neighbours are measured.
        """
        book_size = ptr16(self.book_size)
        top = ptr32(self.top)
        picks = ptr32(self.picks)
        stream_picks = ptr16(self.stream_picks)
        streams = int(self.streams)
        top_size = int(self.top_size)
        listed = int(self.neighbour_count)
        prunes = int(self.prunes)
        picked = 0
        place = 0
        for stream in range(streams):
            book = codebook * streams + stream
            size = book_size[book]
            first = 0
            count = size
            if listed > 0 and listed < size:
                first = ptr32(self.book_neighbours)[book] + ptr8(nearest)[nearest_at + stream] * listed
                count = listed
            if prunes:
                self._rank_pruned(book, stream, first, count)
            else:
                self._rank_stream(book, stream, first, count)
            at = stream * top_size
            end = at + top_size
            limit = (top[at] >> _GAUSSIAN_BITS) + int(self.top_beam)
            while at < end and top[at] >> _GAUSSIAN_BITS <= limit:
                picks[picked] = ((top[at] >> _GAUSSIAN_BITS) << _PLACE_BITS) + place + (top[at] & _GAUSSIAN_MASK)
                picked += 1
                at += 1
            stream_picks[stream] = picked
            place += size

    @micropython.viper
    def _rank_stream(self, book: int, stream: int, first: int, count: int):
        """Sort the best of `count` Gaussians into the stream's part of `top`: all, or those listed from `first`."""
        candidates = ptr8(self.in_order)
        if count < ptr16(self.book_size)[book]:
            candidates = ptr8(self.neighbours)
        codes = ptr8(self.codes)
        terms = ptr16(self.terms)
        top = ptr32(self.top)
        first_code = ptr32(self.book_codes)[book]
        first_term = ptr16(self.stream_term)[stream]
        lanes = ptr16(self.stream_lanes)[stream]
        best = stream * int(self.top_size)
        last = best + int(self.top_size) - 1
        for slot in range(best, last + 1):
            top[slot] = _WORST
        for at in range(first, first + count):
            code = first_code + candidates[at] * lanes
            cost = 0
            bank = first_term
            end_code = code + lanes
            while code < end_code:
                cost += terms[bank + codes[code]] + terms[bank + codes[code + 1]]
                cost += terms[bank + codes[code + 2]] + terms[bank + codes[code + 3]]
                cost += terms[bank + _BANK + codes[code + 4]] + terms[bank + _BANK + codes[code + 5]]
                cost += terms[bank + _BANK + codes[code + 6]] + terms[bank + _BANK + codes[code + 7]]
                cost += terms[bank + 2 * _BANK + codes[code + 8]] + terms[bank + 2 * _BANK + codes[code + 9]]
                cost += terms[bank + 2 * _BANK + codes[code + 10]] + terms[bank + 2 * _BANK + codes[code + 11]]
                cost += terms[bank + 3 * _BANK + codes[code + 12]]
                code += _RUN
                bank += _RUN * _CODEWORDS
            entry = (cost << _GAUSSIAN_BITS) + candidates[at]
            if entry < top[last]:
                slot = last
                while slot > best and top[slot - 1] > entry:
                    top[slot] = top[slot - 1]
                    slot -= 1
                top[slot] = entry

    @micropython.viper
    def _rank_pruned(self, book: int, stream: int, first: int, count: int):
        """The same, with Gaussian pruning."""
        pruner = self.pruner
        top = ptr32(self.top)
        lanes = ptr16(self.stream_lanes)[stream]
        listed = count < ptr16(self.book_size)[book]
        best = stream * int(self.top_size)
        last = best + int(self.top_size) - 1
        for slot in range(best, last + 1):
            top[slot] = _WORST
        pruner.begin(ptr16(self.stream_term)[stream], lanes)
        for at in range(first, first + count):
            gaussian = ptr8(self.neighbours)[at] if listed else at
            cost = int(pruner.cost(ptr32(self.book_codes)[book] + gaussian * lanes, top[last] >> _GAUSSIAN_BITS))
            entry = (cost << _GAUSSIAN_BITS) + gaussian
            for slot in range(best, last + 1):
                if entry < top[slot]:
                    displaced = top[slot]
                    top[slot] = entry
                    entry = displaced

    @micropython.viper
    def mix(self, state: int, state_costs: object) -> int:
        """Score a chain of states from the codebook just ranked; return the first that has another codebook.

        Until it is scored, a state's cost is the next state of the chain, or 0xFFFF at its end.
        """
        costs = ptr16(state_costs)
        state_codebook = ptr16(self.state_codebook)
        state_weights = ptr32(self.state_weights)
        weights = ptr8(self.weights)
        weight_costs = ptr16(self.weight_costs)
        picks = ptr32(self.picks)
        stream_picks = ptr16(self.stream_picks)
        addlog = ptr8(self.addlog)
        addlog_size = int(self.addlog_size)
        streams = int(self.streams)
        nibbles = int(self.nibbles)
        has_exponents = int(self.has_exponents)
        mask = _NIBBLE_MASK if nibbles else _BYTE_MASK
        codebook = state_codebook[state]
        while state != _END and state_codebook[state] == codebook:
            row = state_weights[state]
            total = ptr16(self.exponent_costs)[state] if has_exponents else 0
            pick = 0
            for stream in range(streams):
                mixed = _WORST
                end = stream_picks[stream]
                while pick < end:
                    place = picks[pick] & _PLACE_MASK
                    weight = (weights[row + (place >> nibbles)] >> ((place & nibbles) << 2)) & mask
                    cost = (picks[pick] >> _PLACE_BITS) + weight_costs[weight]
                    difference = cost - mixed
                    if difference < 0:
                        difference = 0 - difference
                        mixed = cost
                    if difference < addlog_size:
                        mixed -= addlog[difference]
                    pick += 1
                if has_exponents:
                    mixed = (mixed * ptr16(self.exponents)[state * streams + stream]) >> _EXPONENT_BITS
                total += mixed
            following = costs[state]
            costs[state] = 0 if total < 0 else total if total < _COST_MAX else _COST_MAX
            state = following
        return state
