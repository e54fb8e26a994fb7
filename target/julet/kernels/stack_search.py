"""Pass 2 of dictation: stack decoding from the end backwards, with the full N-gram and exact cross-word triphones.

The trellis proposes each word to put in front, and its cost is the estimate for what is still to be decoded. That
estimate drifts with length, so hypotheses are kept in one stack for each time and expanded from the latest down.
"""

from julet.kernels.backward_scan import BackwardScan
from julet.kernels.hypotheses import ROOT, Hypotheses
from julet.kernels.lexicon import TRANSPARENT, Lexicon
from julet.kernels.ngram import Ngram
from julet.kernels.trellis import Trellis
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_WORST = const(0x3FFFFFFF)
MAX_CONTEXT = const(10)
_MIDDLE = const(MAX_CONTEXT)  # of `words`: a context fits before it, and a hypothesis's first words after
_LANGUAGE_BIAS = const(1 << 22)  # keeps costs positive when a user's function lowers them
MAX_CANDIDATES = const(256)
_LAST_HOPE_BEAMS = const(3)
_RESCORED_PER_EXPANDED = const(3)


class StackSearch:
    hypotheses: Hypotheses
    scan: BackwardScan
    trellis: Trellis
    lexicon: Lexicon
    ngram: Ngram
    beam: int  # how far behind the best estimate a hypothesis may be
    word_envelope: int  # hypotheses expanded from each stack, at most
    boundary_frames: int  # how far a word's end may move from where the trellis has it
    context_words: int  # the N-gram's order less one, and at least one
    keeps_rivals: int  # for N-best lists
    history: ptr16  # the words before the piece
    history_words: int

    last_row: int
    kept: int  # hypotheses expanded, and their rivals
    overflows: int  # hypotheses lost because a pool was full
    best_waiting: int  # the best estimate in the stacks below the one being expanded
    words: ptr16
    other_words: ptr16
    candidate_count: int
    candidate_slots: ptr16  # by a hash of the item: 1 + its index in the next two, or 0
    candidate_entries: ptr16
    candidate_costs: ptr32

    @micropython.viper
    def begin(self, ends_sentence: int):
        """Fill the first stack, with the words that end the trellis."""
        hypotheses = self.hypotheses
        row = int(self.trellis.last_filled_row())
        self.last_row = row
        self.kept = 0
        self.best_waiting = _WORST
        hypotheses.begin(row, ends_sentence)
        self.scan.begin(row)
        self.scan.ceiling = _WORST
        ptr32(hypotheses.scans)[int(ROOT)] = int(self.scan.save())
        self._propose_words(int(ROOT), row + 1, _LANGUAGE_BIAS)

    @micropython.viper
    def run(self, first_row: int, last_row: int):
        """Expand the stacks from `last_row` down to `first_row`. Stack 0 is left with the whole sentences."""
        hypotheses = self.hypotheses
        while last_row >= first_row:
            if ptr16(hypotheses.stacks)[last_row] != 0:
                self.best_waiting = int(hypotheses.best_estimate(last_row))
                self._rescore_stack(last_row)
                if last_row > 0:
                    self._expand_stack(last_row)
            last_row -= 1

    @micropython.viper
    def _best_with(self, hypothesis: int) -> int:
        estimate = ptr32(self.hypotheses.estimates)[hypothesis]
        return estimate if estimate < int(self.best_waiting) else int(self.best_waiting)

    @micropython.viper
    def _set_ceiling(self, best: int):
        """When no other stack has anything in it, a narrow scan could end the search."""
        widths = _LAST_HOPE_BEAMS if int(self.best_waiting) == _WORST else 1
        self.scan.ceiling = best + widths * int(self.beam)

    @micropython.viper
    def _scan_junction(self, hypothesis: int, first_frame: int):
        """Scan the first phone of its parent, whose left context is now known."""
        hypotheses = self.hypotheses
        parents = ptr16(hypotheses.parents)
        parent = parents[hypothesis]
        scan = self.scan
        scan.restore(ptr32(hypotheses.scans)[parent])
        scan.language_cost = ptr32(hypotheses.language_costs)[hypothesis]
        if parent != int(ROOT):
            before = int(hypotheses.item(hypothesis))
            after = int(hypotheses.item(parents[parent]))
            scan.scan(int(self.lexicon.hmm(int(hypotheses.item(parent)), 0, before, after)), first_frame)

    @micropython.viper
    def _rescore_stack(self, row: int):
        """Correct the estimates that matter for the exact triphone after their first word, and drop the rest."""
        hypotheses = self.hypotheses
        estimates = ptr32(hypotheses.estimates)
        acoustic_costs = ptr32(hypotheses.acoustic_costs)
        frame = row * int(self.trellis.stride)
        hypothesis = int(hypotheses.take_stack(row))
        limit = int(self._best_with(hypothesis)) + int(self.beam)
        self._set_ceiling(int(self._best_with(hypothesis)))
        room = _RESCORED_PER_EXPANDED * int(self.word_envelope) if row > 0 else _WORST
        while hypothesis:
            following = ptr16(hypotheses.below)[hypothesis]
            cost = -1
            if room > 0 and estimates[hypothesis] <= limit:
                self._scan_junction(hypothesis, frame)
                cost = int(self.scan.cost_at(frame))
            if cost >= 0:
                estimates[hypothesis] += cost - acoustic_costs[hypothesis]
                acoustic_costs[hypothesis] = cost
                hypotheses.push(hypothesis)
                room -= 1
            else:
                hypotheses.discard(hypothesis)
            hypothesis = following

    @micropython.viper
    def _expand_stack(self, row: int):
        hypotheses = self.hypotheses
        estimates = ptr32(hypotheses.estimates)
        below = ptr16(hypotheses.below)
        hypothesis = int(hypotheses.take_stack(row))
        best = int(self._best_with(hypothesis))
        # The pool is spent evenly along the piece, so that the search always gets to its start.
        last_row = int(self.last_row)
        allowance = (int(hypotheses.capacity) >> 3) * (2 * last_row + 4 * (last_row - row)) // last_row
        expanded = 0
        while hypothesis:
            following = below[hypothesis]
            regret = estimates[hypothesis] - best
            if regret > int(self.beam) or (int(self.kept) >= allowance and regret > 0):
                hypotheses.discard(hypothesis)
            elif int(self._merge(hypothesis, row)) == 0:
                if expanded < int(self.word_envelope):
                    ptr16(hypotheses.regrets)[hypothesis] = regret if regret < 0xFFFF else 0xFFFF
                    hypotheses.push(hypothesis)
                    self.kept = int(self.kept) + 1
                    self._set_ceiling(best)
                    self._expand(hypothesis, row)
                    expanded += 1
                else:
                    hypotheses.discard(hypothesis)
            hypothesis = following

    @micropython.viper
    def _merge(self, hypothesis: int, row: int) -> int:
        """Whether a better one has been expanded that nothing further to the left can tell from it."""
        hypotheses = self.hypotheses
        below = ptr16(hypotheses.below)
        rivals = ptr16(hypotheses.rivals)
        better = ptr16(hypotheses.stacks)[row]
        while better != 0 and int(self._look_alike(hypothesis, better)) == 0:
            better = below[better]
        if better == 0:
            return 0
        if int(self.keeps_rivals):
            below[hypothesis] = rivals[better]
            rivals[better] = hypothesis
            self.kept = int(self.kept) + 1
        else:
            hypotheses.discard(hypothesis)
        return 1

    @micropython.viper
    def _look_alike(self, one: int, other: int) -> int:
        hypotheses = self.hypotheses
        parents = ptr16(hypotheses.parents)
        first_phones = ptr8(self.lexicon.first_phones)
        if ptr16(hypotheses.entries)[one] != ptr16(hypotheses.entries)[other]:
            return 0
        if first_phones[int(hypotheses.item(parents[one]))] != first_phones[int(hypotheses.item(parents[other]))]:
            return 0
        count = int(hypotheses.first_words(one, self.words, 0, int(self.context_words)))
        if count != int(hypotheses.first_words(other, self.other_words, 0, int(self.context_words))):
            return 0
        for index in range(count):
            if ptr16(self.words)[index] != ptr16(self.other_words)[index]:
                return 0
        return 1

    @micropython.viper
    def _expand(self, hypothesis: int, row: int):
        """Scan its first word, and put the words that may come before it in their stacks."""
        hypotheses = self.hypotheses
        lexicon = self.lexicon
        trellis = self.trellis
        scan = self.scan
        item = int(hypotheses.item(hypothesis))
        after = int(hypotheses.item(ptr16(hypotheses.parents)[hypothesis]))
        # Until the word before is chosen, the one that pass 1 had stands in as the context.
        before = ptr32(trellis.items)[ptr16(trellis.previous)[ptr16(hypotheses.entries)[hypothesis]]]
        frame = row * int(trellis.stride)
        slack = int(self.boundary_frames)
        self._scan_junction(hypothesis, frame - slack if frame > slack else 0)
        scan.narrow(0, frame + slack)
        index = int(lexicon.length(item)) - 1
        while index > 0:
            scan.scan(int(lexicon.hmm(item, index, before, after)), 0)
            index -= 1
        if int(scan.high) >= int(scan.low):
            ptr32(hypotheses.scans)[hypothesis] = int(scan.save())
            scan.scan(int(lexicon.hmm(item, 0, before, after)), 0)
            language_cost = ptr32(hypotheses.language_costs)[hypothesis] + ptr16(lexicon.costs)[item]
            self._propose_words(hypothesis, row, language_cost)

    @micropython.viper
    def _gather_candidates(self, end_row: int, limit: int):
        """For each item that ends where the scan has reached, find the entry that joins it best."""
        trellis = self.trellis
        scan = self.scan
        items = ptr32(trellis.items)
        costs = ptr32(trellis.costs)
        slots = ptr16(self.candidate_slots)
        entries = ptr16(self.candidate_entries)
        candidate_costs = ptr32(self.candidate_costs)
        stride = int(trellis.stride)
        for pair in range(MAX_CANDIDATES):
            ptr32(self.candidate_slots)[pair] = 0
        count = 0
        row = int(scan.low) // stride
        while row < end_row and row * stride <= int(scan.high):
            rest = int(scan.cost_at(row * stride))
            entry = row * int(trellis.width)
            end = entry + ptr16(trellis.counts)[row] if rest >= 0 else entry
            while entry < end and costs[entry] + rest <= limit:
                slot = items[entry] & (2 * MAX_CANDIDATES - 1)
                while slots[slot] != 0 and items[entries[slots[slot] - 1]] != items[entry]:
                    slot = (slot + 1) & (2 * MAX_CANDIDATES - 1)
                if slots[slot] == 0 and count < MAX_CANDIDATES:
                    candidate_costs[count] = _WORST
                    count += 1
                    slots[slot] = count
                if slots[slot] != 0 and costs[entry] + rest < candidate_costs[slots[slot] - 1]:
                    entries[slots[slot] - 1] = entry
                    candidate_costs[slots[slot] - 1] = costs[entry] + rest
                entry += 1
            row += 1
        self.candidate_count = count

    @micropython.viper
    def _propose_words(self, parent: int, end_row: int, language_cost: int):
        """A word in front changes the context of the next few, whose costs are therefore taken again."""
        hypotheses = self.hypotheses
        ngram = self.ngram
        words = ptr16(self.words)
        self._gather_candidates(end_row, int(self.scan.ceiling) - language_cost)
        end = int(hypotheses.first_words(parent, self.words, _MIDDLE, _MIDDLE + int(self.context_words)))
        settled_cost = language_cost
        for last in range(_MIDDLE + 1, end):
            settled_cost -= int(ngram.cost(self.words, _MIDDLE, last))
        for candidate in range(int(self.candidate_count)):
            entry = ptr16(self.candidate_entries)[candidate]
            first = _MIDDLE - 1
            words[first] = ptr16(self.trellis.histories)[entry]
            if entry == 0:
                first = _MIDDLE - int(self.history_words)
                for index in range(int(self.history_words)):
                    words[first + index] = ptr16(self.history)[index]
            joined_cost = ptr32(self.candidate_costs)[candidate]
            limit = int(self.best_waiting) + int(self.beam) - joined_cost
            cost = settled_cost
            last = _MIDDLE
            while last < end and cost <= limit:
                cost += int(ngram.cost(self.words, first, last))
                last += 1
            if cost <= limit:
                word = ptr16(self.lexicon.words)[ptr32(self.trellis.items)[entry]]
                self._push(entry, parent, joined_cost, cost, language_cost if word == int(TRANSPARENT) else cost)

    @micropython.viper
    def _push(self, entry: int, parent: int, joined_cost: int, estimated_cost: int, language_cost: int):
        hypotheses = self.hypotheses
        hypothesis = int(hypotheses.create(entry, parent))
        if hypothesis == 0:
            self.overflows = int(self.overflows) + 1
            return
        ptr32(hypotheses.estimates)[hypothesis] = joined_cost + estimated_cost
        ptr32(hypotheses.acoustic_costs)[hypothesis] = joined_cost - ptr32(self.trellis.costs)[entry]
        ptr32(hypotheses.language_costs)[hypothesis] = language_cost
        hypotheses.push(hypothesis)
        if parent != int(ROOT):
            self.best_waiting = int(self._best_with(hypothesis))
