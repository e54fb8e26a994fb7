"""From a microphone's own samples to 16-bit PCM: delay-and-sum over an array, DC removal and gain."""

from julet.kernels.viper import const, micropython, ptr16, ptr32

_HISTORY = const(64)  # samples kept of each channel
_ZERO = const(1 << 19)  # samples have 20 bits here: what lies below is a microphone's own noise
_DC_SHIFT = const(9)  # the offset follows with a time constant of 512 samples


class Conditioner:
    halves: int  # 16-bit halves in a slot: 1 or 2
    channels: int
    gain: int  # in 1/64
    limit: int  # the largest sample that still fits 16 bits after the gain
    delays: ptr16  # of each channel, in whole samples
    taps: ptr16  # four a channel, signed, in 1/1024: its fraction of a delay and its share of the sum
    history: ptr32
    position: int
    dc: int  # (_ZERO + the offset) << _DC_SHIFT, or -1 before the first sample

    @micropython.viper
    def convert(self, block: object, first: int, end: int, pcm: object, at: int):
        """Turn the interleaved frames from `first` to `end` into the samples from `at`. `pcm` may be `block` itself."""
        slots = ptr16(block)
        samples = ptr16(pcm)
        halves = int(self.halves)
        channels = int(self.channels)
        gain = int(self.gain)
        limit = int(self.limit)
        dc = int(self.dc)
        for index in range(first, end):
            if channels > 1:
                value = int(self._sum_channels(block, index * channels * halves))
            elif halves == 2:
                value = ((slots[2 * index + 1] ^ 0x8000) << 4) | (slots[2 * index] >> 12)
            else:
                value = (slots[index] ^ 0x8000) << 4
            if dc < 0:
                dc = value << _DC_SHIFT
            value -= dc >> _DC_SHIFT
            dc += value
            if value > limit:
                value = 32767
            elif value < -limit:
                value = -32768
            else:
                value = (value * gain + 512) >> 10
            samples[at] = value & 0xFFFF
            at += 1
        self.dc = dc

    @micropython.viper
    def _sum_channels(self, block: object, at: int) -> int:
        slots = ptr16(block)
        delays = ptr16(self.delays)
        taps = ptr16(self.taps)
        history = ptr32(self.history)
        halves = int(self.halves)
        is_first = int(self.position) < 0
        position = (int(self.position) + 1) & (_HISTORY - 1)
        self.position = position
        total = 0
        for channel in range(int(self.channels)):
            at += halves
            value = ((slots[at - 1] ^ 0x8000) << 4) | (slots[at - 2] >> 12 if halves == 2 else 0)
            row = channel * _HISTORY
            for index in range(row + position, row + (_HISTORY if is_first else position + 1)):
                history[index] = value
            for tap in range(4):
                value = history[row + ((position - delays[channel] - tap) & (_HISTORY - 1))] - _ZERO
                total += value * ((taps[4 * channel + tap] ^ 0x8000) - 0x8000)
        total = _ZERO + (total >> 10)
        return 0 if total < 0 else (total if total < 2 * _ZERO else 2 * _ZERO - 1)
