"""Variance normalisation, over the utterance so far and the frames that are waiting."""

from julet.kernels.viper import const, micropython, ptr16, ptr32

_ZERO = const(1 << 24)  # of the vector, whose values have 12 fractional bits
_COARSE_SHIFT = const(4)  # the sums are of values with 8
_COARSE_LARGEST = const(32767)
_SPLIT_BITS = const(15)
_DEVIATION_BITS = const(10)
_TARGET_BITS = const(12)
_FINER_BITS = const(2)  # that the root of a small variance has room for
_SMALL_VARIANCE = const(1 << 26)
_HIGHEST_ROOT_BIT = const(1 << 14)
_MOST_FRAMES = const(30000)
_VALUE_LARGEST = const((1 << 21) - 1)
_RATIO_LARGEST = const(32767)  # 8 standard deviations


class Variance:
    size: int
    measured: ptr16  # for each value, the one whose deviation scales it
    targets: ptr16  # the deviation that it should have, in the vector's unit
    vector: ptr32
    sums: ptr32
    high_squares: ptr32  # the sum of squares, above and below _SPLIT_BITS
    low_squares: ptr32
    deviations: ptr32  # with _DEVIATION_BITS fractional bits
    frames: int

    @micropython.viper
    def begin_utterance(self):
        for index in range(int(self.size)):
            ptr32(self.sums)[index] = 0
            ptr32(self.high_squares)[index] = 0
            ptr32(self.low_squares)[index] = 0
            ptr32(self.deviations)[index] = _COARSE_LARGEST
        self.frames = 0

    @micropython.viper
    def add(self):
        """Count the present vector in."""
        if int(self.frames) == _MOST_FRAMES:
            return
        vector = ptr32(self.vector)
        sums = ptr32(self.sums)
        high_squares = ptr32(self.high_squares)
        low_squares = ptr32(self.low_squares)
        for index in range(int(self.size)):
            value = (vector[index] - _ZERO + (1 << (_COARSE_SHIFT - 1))) >> _COARSE_SHIFT
            if value > _COARSE_LARGEST or value < -_COARSE_LARGEST:
                value = _COARSE_LARGEST if value > 0 else -_COARSE_LARGEST
            sums[index] = sums[index] + value + _COARSE_LARGEST
            high_squares[index] = high_squares[index] + ((value * value) >> _SPLIT_BITS)
            low_squares[index] = low_squares[index] + ((value * value) & ((1 << _SPLIT_BITS) - 1))
        self.frames = int(self.frames) + 1

    @micropython.viper
    def estimate(self):
        count = int(self.frames)
        for index in range(int(self.size) if count else 0):
            high = ptr32(self.high_squares)[index]
            mean = (ptr32(self.sums)[index] + (count >> 1)) // count - _COARSE_LARGEST
            low = ((high % count) << _SPLIT_BITS) + ptr32(self.low_squares)[index]
            variance = ((high // count) << _SPLIT_BITS) + low // count
            variance = variance - mean * mean if variance > mean * mean else 0
            finer = _FINER_BITS if variance < _SMALL_VARIANCE else 0
            variance <<= 2 * finer
            root = 0
            bit = _HIGHEST_ROOT_BIT
            while bit:
                if (root + bit) * (root + bit - 1) < variance:
                    root += bit
                bit >>= 1
            ptr32(self.deviations)[index] = root << (_FINER_BITS - finer) if root > 0 else 1

    @micropython.viper
    def scale(self):
        vector = ptr32(self.vector)
        measured = ptr16(self.measured)
        targets = ptr16(self.targets)
        deviations = ptr32(self.deviations)
        for index in range(int(self.size)):
            value = vector[index] - _ZERO
            size = value if value > 0 else -value
            ratio = ((size if size < _VALUE_LARGEST else _VALUE_LARGEST) << _DEVIATION_BITS) // deviations[
                measured[index]
            ]
            scaled = ((ratio if ratio < _RATIO_LARGEST else _RATIO_LARGEST) * targets[index]) >> _TARGET_BITS
            vector[index] = _ZERO + scaled if value > 0 else _ZERO - scaled
