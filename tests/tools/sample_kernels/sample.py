"""Every construct of the kernel subset, for the translator's tests."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_SIGN = const(0x8000)
LIMIT = const(1 << 12)
PLAIN = 7


@micropython.viper
def _clamp(value: int, limit: int) -> int:
    if value > limit:
        return limit
    elif value < -limit:
        return -limit
    return value


@micropython.viper
def fill(buffer: object, count: int, value: int):
    items = ptr16(buffer)
    for at in range(count):
        items[at] = value


class Counter:
    count: int

    @micropython.viper
    def next(self) -> int:
        self.count = int(self.count) + 1
        return int(self.count)


class Sample:
    signed: int  # a C keyword
    table: ptr16
    work: ptr32
    counter: Counter

    @micropython.viper
    def dot(self, pcm: object, count: int) -> int:
        samples = ptr16(pcm)
        table = ptr16(self.table)
        total = 0
        for at in range(count):
            raw = table[at]
            total += (((samples[at] ^ _SIGN) - _SIGN) * ((raw ^ 0x8000) - 0x8000)) >> 8
        return total

    @micropython.viper
    def operators(self, a: int, b: int) -> int:
        size = a if a >= 0 else -a
        total = (a << 3) + (a >> 2) + (~a & b) + (a | b) - (a ^ b) + size // 7 + size % 5 + ((a ^ 0x8000) - 0x8000)
        if 0 <= a < b or not (b > 5 and a != 3):
            total += int(PLAIN) + int(a < b)
        return total + int(_clamp(a * 3, LIMIT)) + (int(0x7FFFFFFF) >> 28)

    @micropython.viper
    def loops(self, count: int) -> int:
        total = 0
        at = -1
        for at in range(count, 0, -2):
            count = 0
            if at == 5:
                continue
            total += at
        while True:
            total += 3
            if total & 4:
                break
        return total * 100 + at

    @micropython.viper
    def order(self) -> int:
        counter = self.counter
        work = ptr32(self.work)
        counter.count = 0
        work[int(counter.next())] = int(counter.next())
        work[int(counter.next())] += int(counter.count) * 10 + int(counter.next())
        self.signed = ptr8(self.work)[8]
        return int(counter.count) * 100 + int(self.counter.next()) * 10 + int(counter.count)

    @micropython.viper
    def divide(self, a: int, b: int) -> int:
        return a // b
