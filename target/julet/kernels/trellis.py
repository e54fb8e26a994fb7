"""The word trellis: the words that pass 1 saw end at each step of a piece of speech."""

from julet.kernels.ngram import START_WORD
from julet.kernels.viper import const, micropython, ptr16, ptr32

_HEADROOM = const(1 << 16)  # a 2-gram can take a cost below the floor of an earlier row, but not this far


class Trellis:
    """Row r holds the best words that end after r steps, best first. Entry `r * width + rank` is one of them.

    Row 0 holds only the item before the piece. Costs are of whole paths.
    """

    capacity: int  # rows
    width: int
    stride: int  # frames a step
    last_row: int
    counts: ptr16
    floors: ptr32  # for each row, the cost of the best path of all, in a word or not
    frames: ptr32  # for each row, the source's frame at which the next step starts

    items: ptr32
    costs: ptr32
    histories: ptr16  # the last word of the path that is not transparent
    previous: ptr16  # the entry before

    @micropython.viper
    def begin(self):
        self.last_row = 0
        ptr16(self.counts)[0] = 0
        ptr32(self.floors)[0] = 0
        self.add(0, 0, int(START_WORD), 0)

    @micropython.viper
    def add_row(self):
        row = int(self.last_row) + 1
        self.last_row = row
        ptr16(self.counts)[row] = 0

    @micropython.viper
    def add(self, item: int, cost: int, history: int, previous: int):
        """Sort a word into the last row. Of two with the same item and history, the better stays."""
        counts = ptr16(self.counts)
        items = ptr32(self.items)
        costs = ptr32(self.costs)
        histories = ptr16(self.histories)
        links = ptr16(self.previous)
        row = int(self.last_row)
        width = int(self.width)
        first = row * width
        end = first + counts[row]
        if counts[row] == width and cost >= costs[end - 1]:
            return
        at = first
        while at < end and (items[at] != item or histories[at] != history):
            at += 1
        if at < end:
            if cost >= costs[at]:
                return
        elif counts[row] == width:
            at -= 1
        else:
            counts[row] += 1
        while at > first and costs[at - 1] > cost:
            items[at] = items[at - 1]
            costs[at] = costs[at - 1]
            histories[at] = histories[at - 1]
            links[at] = links[at - 1]
            at -= 1
        items[at] = item
        costs[at] = cost
        histories[at] = history
        links[at] = previous

    @micropython.viper
    def last_filled_row(self) -> int:
        counts = ptr16(self.counts)
        row = int(self.last_row)
        while counts[row] == 0:
            row -= 1
        return row

    @micropython.viper
    def forget(self, rows: int, item: int, history: int) -> int:
        """Drop the first rows, and leave one item in the next. Returns what has been taken off all costs."""
        counts = ptr16(self.counts)
        floors = ptr32(self.floors)
        frames = ptr32(self.frames)
        items = ptr32(self.items)
        costs = ptr32(self.costs)
        histories = ptr16(self.histories)
        links = ptr16(self.previous)
        width = int(self.width)
        moved = rows * width
        base = floors[rows] - _HEADROOM if floors[rows] > _HEADROOM else 0
        self.last_row = int(self.last_row) - rows
        for row in range(int(self.last_row) + 1):
            counts[row] = counts[row + rows]
            floors[row] = floors[row + rows] - base if floors[row + rows] > base else 0
            frames[row] = frames[row + rows]
            for entry in range(row * width, row * width + counts[row]):
                items[entry] = items[entry + moved]
                costs[entry] = costs[entry + moved] - base if costs[entry + moved] > base else 0
                histories[entry] = histories[entry + moved]
                links[entry] = links[entry + moved] - moved if links[entry + moved] >= moved + width else 0
        if counts[0] == 0:
            costs[0] = floors[0]
        counts[0] = 1
        items[0] = item
        histories[0] = history
        links[0] = 0
        return base
