"""The names of the open lists. Their ways of being said are kept in order, which makes a prefix tree with no nodes.

A record is each way to say a name with a 0 after it, a further 0, and the name's line of text. A way is symbols:
twice a phone's number, plus 1 at the end of a word. Phone 0 is silence, which no way holds.

A node of the tree is a depth and a rank: that of the first way with the same symbols up to the one after that depth.
"""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

SHARED_BITS = const(8)
_SHARED_MASK = const(0xFF)
_NEWLINE = const(10)


class NameTree:
    phones: int
    records: ptr8
    # By rank: where a way starts in `records`, and below SHARED_BITS how many symbols it has in common with the one
    # before, its final 0 included. Each list ends with a 0.
    ways: ptr32
    first_ranks: ptr16  # for each list, where the ways that start with each phone begin, and where the last ones end

    @micropython.viper
    def _shared(self, one: int, other: int) -> int:
        records = ptr8(self.records)
        count = 0
        while records[one + count] == records[other + count]:
            count += 1
            if records[one + count - 1] == 0:
                break
        return count

    @micropython.viper
    def _insert(self, way: int, first: int, end: int):
        """Among equal ways it goes last, so that the earlier entry of a list wins."""
        records = ptr8(self.records)
        ways = ptr32(self.ways)
        low = first
        high = end
        while low < high:
            middle = (low + high) >> 1
            other = ways[middle] >> SHARED_BITS
            at = 0
            while records[way + at] != 0 and records[way + at] == records[other + at]:
                at += 1
            if records[way + at] < records[other + at]:
                high = middle
            else:
                low = middle + 1
        for rank in range(end, low, -1):
            ways[rank] = ways[rank - 1]
        ways[low] = way << SHARED_BITS

    @micropython.viper
    def index(self, list_number: int, first: int, at: int, records_end: int):
        """Make the records from `at` a list's names, with ranks from `first`."""
        records = ptr8(self.records)
        ways = ptr32(self.ways)
        end = first
        while at < records_end:
            while records[at] != 0:
                self._insert(at, first, end)
                end += 1
                while records[at] != 0:
                    at += 1
                at += 1
            at = int(self.line_end(at)) + 1
        ways[end] = 0
        for rank in range(first + 1, end):
            ways[rank] += int(self._shared(ways[rank - 1] >> SHARED_BITS, ways[rank] >> SHARED_BITS))
        first_ranks = ptr16(self.first_ranks)
        phones = int(self.phones)
        for phone in range(phones + 1):
            while first < end and records[ways[first] >> SHARED_BITS] >> 1 < phone:
                first += 1
            first_ranks[list_number * (phones + 1) + phone] = first

    @micropython.viper
    def first_alike(self, rank: int, depth: int) -> int:
        """The first way with the same symbols up to `depth`, so that one word has one label whatever follows it."""
        ways = ptr32(self.ways)
        while ways[rank] & _SHARED_MASK > depth:
            rank -= 1
        return rank

    @micropython.viper
    def line_start(self, rank: int) -> int:
        records = ptr8(self.records)
        at = ptr32(self.ways)[rank] >> SHARED_BITS
        while records[at] != 0 or records[at + 1] != 0:
            at += 1
        return at + 2

    @micropython.viper
    def line_end(self, at: int) -> int:
        records = ptr8(self.records)
        while records[at] != _NEWLINE:
            at += 1
        return at

    @micropython.viper
    def sounds_like_next(self, rank: int) -> bool:
        ways = ptr32(self.ways)
        shared = ways[rank + 1] & _SHARED_MASK
        if shared == 0:
            return False
        return ptr8(self.records)[(ways[rank] >> SHARED_BITS) + shared - 1] == 0
