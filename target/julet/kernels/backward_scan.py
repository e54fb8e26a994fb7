"""Viterbi from the end of a piece of speech towards its start, one phone at a time."""

from julet.kernels.score_log import ScoreLog
from julet.kernels.trellis import Trellis
from julet.kernels.viper import const, micropython, ptr16, ptr32

_UNREACHED = const(0x3FFFFFFF)
_LAST_ARC = const(0x8000)


class BackwardScan:
    """`costs[t]`, for t from `low` to `high`, is the acoustic cost from frame t to the end, of the phones scanned.

    A state is dropped when the best path of pass 1 up to its frame would still not bring it under `ceiling`, or when
    it is `envelope_width` behind the best that any scan has reached that frame with (the score envelope).
    """

    log: ScoreLog
    trellis: Trellis
    hmm_width: int
    hmms: ptr16  # for each: where its shape starts in `shapes`, then its states
    # The number of states; then for each state, and last for the entry, its arcs as pairs of a target (plus 0x8000
    # on the last) and a cost. The target one past the states is the exit.
    shapes: ptr16
    envelope_width: int

    costs: ptr32
    low: int
    high: int  # below `low` when nothing has survived
    ceiling: int
    language_cost: int  # of the words scanned; it counts in the envelope
    floors: ptr32  # for each frame, pass 1's best cost up to it
    envelope: ptr32
    state_costs: ptr32  # two rows of `hmm_width`: this frame's, and the next's

    cache_mask: int
    cached_keys: ptr32  # 1 + step * 65536 + state
    cached_costs: ptr16

    ring: ptr32  # saved stretches of `costs`; the oldest are overwritten
    ring_mask: int
    saved: int  # values put in the ring so far

    @micropython.viper
    def begin(self, last_row: int):
        """Start with nothing scanned, at the frame where that trellis row ends."""
        row_floors = ptr32(self.trellis.floors)
        stride = int(self.trellis.stride)
        floors = ptr32(self.floors)
        envelope = ptr32(self.envelope)
        frames = last_row * stride
        for frame in range(frames):
            row = frame // stride
            floors[frame] = row_floors[row]
            if frame % stride:
                share = row_floors[row + 1] // stride - row_floors[row] // stride
                floors[frame] += share * (frame % stride)
            envelope[frame] = _UNREACHED
        cached_keys = ptr32(self.cached_keys)
        for slot in range(int(self.cache_mask) + 1):
            cached_keys[slot] = 0
        ptr32(self.costs)[frames] = 0
        self.low = frames
        self.high = frames
        self.saved = 0

    @micropython.viper
    def scan(self, hmm: int, first_frame: int):
        """Put a phone before what has been scanned, starting no earlier than `first_frame`."""
        hmms = ptr16(self.hmms)
        shapes = ptr16(self.shapes)
        costs = ptr32(self.costs)
        state_costs = ptr32(self.state_costs)
        width = int(self.hmm_width)
        first_state = hmm * width + 1
        shape = hmms[first_state - 1]
        states = shapes[shape]
        for state in range(states):
            state_costs[state] = _UNREACHED
        later = 0  # the row of `state_costs` that holds the frame after this one
        low = int(self.low)
        frame = int(self.high)
        self.high = -1
        self.low = 0
        following = costs[frame] if frame >= low else _UNREACHED
        best = _UNREACHED
        while frame > first_frame and (frame >= low or best < _UNREACHED):
            state_costs[later + states] = following
            frame -= 1
            following = costs[frame] if frame >= low else _UNREACHED
            now = width - later
            limit = int(self._limit(frame))
            best = _UNREACHED
            arc = shape + 1
            for state in range(states + 1):
                row = later if state < states else now
                cost = _UNREACHED
                target = 0
                while target < _LAST_ARC:
                    target = shapes[arc]
                    through = state_costs[row + (target & (_LAST_ARC - 1))] + shapes[arc + 1]
                    if through < cost:
                        cost = through
                    arc += 2
                if state == states:
                    costs[frame] = cost
                    break
                if cost <= limit:
                    cost += int(self._state_cost(hmms[first_state + state], frame))
                if cost > limit:
                    cost = _UNREACHED
                state_costs[now + state] = cost
                if cost < best:
                    best = cost
            later = now
            if best < _UNREACHED:
                self._survive(frame, best)

    @micropython.viper
    def _limit(self, frame: int) -> int:
        limit = int(self.ceiling) - ptr32(self.floors)[frame]
        enveloped = ptr32(self.envelope)[frame] + int(self.envelope_width)
        return (limit if limit < enveloped else enveloped) - int(self.language_cost)

    @micropython.viper
    def _survive(self, frame: int, best: int):
        envelope = ptr32(self.envelope)
        if best + int(self.language_cost) < envelope[frame]:
            envelope[frame] = best + int(self.language_cost)
        if ptr32(self.costs)[frame] < _UNREACHED:
            self.low = frame
            if int(self.high) < 0:
                self.high = frame

    @micropython.viper
    def _state_cost(self, state: int, frame: int) -> int:
        step = frame // int(self.trellis.stride)
        slot = (state * 83 + step) & int(self.cache_mask)
        key = 1 + (step << 16) + state
        if ptr32(self.cached_keys)[slot] != key:
            ptr32(self.cached_keys)[slot] = key
            ptr16(self.cached_costs)[slot] = int(self.log.cost(state, step))
        return ptr16(self.cached_costs)[slot]

    @micropython.viper
    def cost_at(self, frame: int) -> int:
        """Or -1, if nothing has survived there."""
        if frame < int(self.low) or frame > int(self.high) or ptr32(self.costs)[frame] == _UNREACHED:
            return -1
        return ptr32(self.costs)[frame]

    @micropython.viper
    def narrow(self, low: int, high: int):
        if low > int(self.low):
            self.low = low
        if high < int(self.high):
            self.high = high

    @micropython.viper
    def save(self) -> int:
        """Returns what `restore` takes. Something must have survived."""
        ring = ptr32(self.ring)
        costs = ptr32(self.costs)
        mask = int(self.ring_mask)
        start = int(self.saved)
        ring[start & mask] = (int(self.high) << 16) + int(self.low)
        at = start + 1
        for frame in range(int(self.low), int(self.high) + 1):
            ring[at & mask] = costs[frame]
            at += 1
        self.saved = at
        return start

    @micropython.viper
    def restore(self, at: int):
        """Nothing survives if it has been overwritten since."""
        ring = ptr32(self.ring)
        costs = ptr32(self.costs)
        mask = int(self.ring_mask)
        self.low = 0
        self.high = -1
        if int(self.saved) - at <= mask + 1:
            self.low = ring[at & mask] & 0xFFFF
            self.high = ring[at & mask] >> 16
        for frame in range(int(self.low), int(self.high) + 1):
            at += 1
            costs[frame] = ring[at & mask]
