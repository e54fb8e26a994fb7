"""A ring of static coefficients, and the feature vectors with their differences that are made from it."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

STATIC_ZERO = const(32768)
STATIC_BITS = const(7)
VECTOR_ZERO = const(1 << 24)
VECTOR_BITS = const(12)
BASIS_BITS = const(12)

_LOG_ZERO = const(16384)
_TAP_ZERO = const(128)
_SUM_ZERO = const((1 << 30) - 1)


class Cepstra:
    """Statics are STATIC_ZERO + value << STATIC_BITS, each in a unit of its own that makes its basis about 1 long."""

    capacity: int
    inputs: int
    statics: int
    blocks: int  # the statics themselves, then each kind of difference
    reach: int
    basis: ptr16  # signed, with BASIS_BITS: cosine transform and lifter, a row for each static
    # For each block: a filter over frames, run over the results of a second one, and their divisor. Each filter
    # repeats the first and last frame of the input, as HTK's do.
    outer_taps: ptr8
    inner_taps: ptr8
    divisors: ptr16
    ring: ptr16
    taps: ptr16  # scratch: STATIC_ZERO + the weight of each frame within reach
    vector: ptr32  # block after block, as VECTOR_ZERO + value << VECTOR_BITS

    @micropython.viper
    def store(self, slot: int, log_powers: object):
        powers = ptr16(log_powers)
        basis = ptr16(self.basis)
        ring = ptr16(self.ring)
        inputs = int(self.inputs)
        statics = int(self.statics)
        at = 0
        for index in range(slot * statics, (slot + 1) * statics):
            total = 1 << 14
            for channel in range(inputs):
                total += (powers[channel] - _LOG_ZERO) * ((basis[at] ^ 0x8000) - 0x8000)
                at += 1
            value = STATIC_ZERO + (total >> 15)
            ring[index] = 0 if value < 0 else (65535 if value > 65535 else value)

    @micropython.viper
    def weigh_frames(self, block: int, before: int, after: int):
        """Fill `taps` for a frame that has `before` frames of input before it and `after` after it."""
        outer = ptr8(self.outer_taps)
        inner = ptr8(self.inner_taps)
        taps = ptr16(self.taps)
        reach = int(self.reach)
        width = 2 * reach + 1
        for index in range(width):
            taps[index] = STATIC_ZERO
        low = reach - before
        high = reach + after
        for index in range(width):
            factor = outer[block * width + index] - _TAP_ZERO
            if factor:
                centre = low if index < low else (high if index > high else index)
                for offset in range(width):
                    weight = inner[block * width + offset] - _TAP_ZERO
                    if weight:
                        at = centre + offset - reach
                        at = low if at < low else (high if at > high else at)
                        taps[at] = taps[at] + factor * weight

    @micropython.viper
    def differentiate(self, frame: int, end: int):
        """Fill `vector` for a frame, where the input so far stops before frame `end`."""
        ring = ptr16(self.ring)
        taps = ptr16(self.taps)
        divisors = ptr16(self.divisors)
        vector = ptr32(self.vector)
        capacity = int(self.capacity)
        statics = int(self.statics)
        reach = int(self.reach)
        for block in range(int(self.blocks)):
            self.weigh_frames(block, frame, end - 1 - frame)
            first = block * statics
            for index in range(first, first + statics):
                vector[index] = _SUM_ZERO
            for offset in range(2 * reach + 1):
                weight = (taps[offset] - STATIC_ZERO) << (VECTOR_BITS - STATIC_BITS)
                if weight:
                    row = (frame + offset - reach) % capacity * statics - first
                    for index in range(first, first + statics):
                        vector[index] = vector[index] + weight * (ring[row + index] - STATIC_ZERO)
            divisor = divisors[block]
            for index in range(first, first + statics):
                value = vector[index] - _SUM_ZERO
                vector[index] = VECTOR_ZERO + value // divisor if value > 0 else VECTOR_ZERO - (-value) // divisor
