"""Listens for one phrase anywhere in the audio, with a few dozen states and no pool of tokens."""

from julet.kernels.experts import CERTAIN, OF_WAKE_PHRASE, Experts
from julet.kernels.requests import Requests
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

FIRST_CELL = const(1)  # the kinds of cell
LAST_CELL = const(2)
PAUSE_CELL = const(4)
SKIPS_PAUSE = const(8)  # it may also be reached from the cell before the pause

# What a cell keeps of the best path into it. A frame's excess is what it costs beyond a well-spoken one.
PATH_FRAMES = const(0)  # 0 if there is no path
PATH_EXCESS = const(1)  # plus NO_EXCESS
PATH_MISFIT = const(2)  # the excess of the frames that had any
PATH_WORST = const(3)  # the highest that the stretch has been
PATH_CLARITY = const(4)
PATH_STRETCH = const(5)  # the excess of the latest run of poor frames
PATH_TALK = const(6)  # before it began
PATH_FIELDS = const(7)
NO_EXCESS = const(1 << 28)

_NAT_SHIFT = const(6)
_ALL_TALK = const(1 << 10)
_TALK_SHIFT = const(4)  # talk is remembered for about 16 frames
_MOST_SPENT = const(1 << 28)
_BEGUN_FRAMES = const(15)  # a path so long, and with less excess than this, may be the start of a phrase
_BEGUN_EXCESS = const(10 << _NAT_SHIFT)


class Spotter:
    """Each way to say the phrase is a row of cells, one for each HMM state. A path may start in any frame."""

    requests: Requests
    experts: Experts
    cells: int
    states: ptr16  # two for each cell, of which the better counts: before a pause, and before more speech
    kinds: ptr8
    phones: ptr8  # of each cell's row
    phrases: ptr8  # the number of each cell's
    paths: ptr32
    stride: int
    longest: int  # frames for each phone

    expected: int  # the cost of a well-spoken frame in this step
    clarity: int
    is_speech: int  # in this step, as the caller finds
    talk: int  # the share of the latest frames that were speech, out of _ALL_TALK
    spent: int  # what well-spoken frames have cost since the caller cleared it
    # Of what `advance` has found:
    phrase: int
    frames: int
    excess: int

    @micropython.viper
    def clear(self):
        self.experts.clear()
        self.expected = 0
        self.clarity = 0
        self.is_speech = 0
        self.talk = 0
        self.spent = 0
        self.phrase = 0
        self.frames = 0
        self.excess = 0
        for cell in range(int(self.cells)):
            ptr32(self.paths)[PATH_FIELDS * cell + PATH_FRAMES] = 0

    @micropython.viper
    def expand(self, garbage_cost: int, clarity: int):
        """Request the states that a path can reach in this step. The garbage model's cost is the step's own."""
        requests = self.requests
        listed = ptr8(requests.listed)
        states = ptr16(self.states)
        kinds = ptr8(self.kinds)
        paths = ptr32(self.paths)
        stride = int(self.stride)
        self.expected = garbage_cost // stride + int(self.experts.allowed_lag(clarity, 1))
        self.clarity = clarity
        reach = 0
        for cell in range(int(self.cells)):
            if kinds[cell] & FIRST_CELL:
                reach = stride
            if paths[PATH_FIELDS * cell + PATH_FRAMES]:
                reach = stride + 1
            for at in range(2 * cell, 2 * cell + 2 if reach > 0 else 0):
                if listed[states[at]] == 0:
                    listed[states[at]] = 1
                    ptr16(requests.states)[int(requests.count)] = states[at]
                    requests.count = int(requests.count) + 1
            if kinds[cell] & PAUSE_CELL == 0:
                reach -= 1

    @micropython.viper
    def _pass_frame(self):
        state_costs = ptr16(self.requests.costs)
        states = ptr16(self.states)
        kinds = ptr8(self.kinds)
        phones = ptr8(self.phones)
        paths = ptr32(self.paths)
        expected = int(self.expected)
        longest = int(self.longest)
        beam = int(self.experts.wake_beam)
        for cell in range(int(self.cells) - 1, -1, -1):
            kind = kinds[cell]
            to = PATH_FIELDS * cell
            source = -1
            lowest = NO_EXCESS if kind & FIRST_CELL else 2 * NO_EXCESS
            for back in range(1 if kind & FIRST_CELL else 3 if kind & SKIPS_PAUSE else 2):
                at = to - PATH_FIELDS * back
                if paths[at + PATH_FRAMES] and paths[at + PATH_EXCESS] < lowest:
                    source = at
                    lowest = paths[at + PATH_EXCESS]
            if source < 0 and kind & FIRST_CELL == 0:
                continue
            if source != to:
                for field in range(PATH_FIELDS):
                    paths[to + field] = paths[source + field] if source >= 0 else 0
            if source < 0:
                paths[to + PATH_TALK] = int(self.talk)
            cost = state_costs[states[2 * cell]]
            run_on_cost = state_costs[states[2 * cell + 1]]
            excess = (cost if cost < run_on_cost else run_on_cost) - expected
            if excess > 0:
                paths[to + PATH_MISFIT] += excess
            elif kind & PAUSE_CELL:
                excess = 0  # silence is no evidence of the phrase
            paths[to + PATH_EXCESS] = lowest + excess
            paths[to + PATH_CLARITY] += int(self.clarity)
            stretch = paths[to + PATH_STRETCH] + excess
            paths[to + PATH_STRETCH] = stretch if stretch > 0 else 0
            if stretch > paths[to + PATH_WORST]:
                paths[to + PATH_WORST] = stretch
            is_over = 1 if stretch > beam or paths[to + PATH_FRAMES] >= longest * phones[cell] else 0
            paths[to + PATH_FRAMES] = 0 if is_over else paths[to + PATH_FRAMES] + 1
        talk = int(self.talk)
        self.talk = talk + (((_ALL_TALK if int(self.is_speech) else 0) - talk) >> _TALK_SHIFT)
        if int(self.spent) < _MOST_SPENT:
            self.spent = int(self.spent) + expected

    @micropython.viper
    def rate(self, cell: int) -> int:
        """The chance, in thousandths, that the path in a last cell is the phrase."""
        experts = self.experts
        paths = ptr32(self.paths)
        at = PATH_FIELDS * cell
        experts.clear()
        experts.put(ptr8(self.phones)[cell])
        experts.put(paths[at + PATH_FRAMES])
        experts.put((paths[at + PATH_EXCESS] - NO_EXCESS) >> _NAT_SHIFT)
        experts.put(paths[at + PATH_MISFIT] >> _NAT_SHIFT)
        experts.put(paths[at + PATH_WORST] >> _NAT_SHIFT)
        experts.put(paths[at + PATH_CLARITY] >> _NAT_SHIFT)
        experts.put(paths[at + PATH_TALK] >> _TALK_SHIFT)
        return int(experts.chance(int(OF_WAKE_PHRASE))) * 1000 // int(CERTAIN)

    @micropython.viper
    def hears_other_talk(self) -> int:
        """Whether there is speech, and nothing so far of a phrase."""
        paths = ptr32(self.paths)
        for at in range(0, PATH_FIELDS * int(self.cells), PATH_FIELDS):
            if paths[at + PATH_FRAMES] >= _BEGUN_FRAMES and paths[at + PATH_EXCESS] < NO_EXCESS + _BEGUN_EXCESS:
                return 0
        return 1 if int(self.talk) >= _ALL_TALK >> 1 else 0

    @micropython.viper
    def advance(self) -> int:
        """Finish the step. Returns the chance, in thousandths, that the phrase ends with it."""
        kinds = ptr8(self.kinds)
        paths = ptr32(self.paths)
        for _frame in range(int(self.stride)):
            self._pass_frame()
        best = 0
        for cell in range(int(self.cells)):
            if kinds[cell] & LAST_CELL and paths[PATH_FIELDS * cell + PATH_FRAMES]:
                chance = int(self.rate(cell))
                if chance > best:
                    best = chance
                    self.phrase = ptr8(self.phrases)[cell]
                    self.frames = paths[PATH_FIELDS * cell + PATH_FRAMES]
                    self.excess = paths[PATH_FIELDS * cell + PATH_EXCESS]
        return best
