"""Tells speech from noise, frame by frame, by level and zero crossings."""

from julet.kernels.framer import Framer
from julet.kernels.viper import const, micropython, ptr16, ptr32

NOT_SPEECH = const(0)
SPEECH = const(1)
SPEECH_FROM_START = const(2)  # what was taken for the noise at the start of the input was speech

_NEAR = const(1024)  # a channel this close above its floor is noise
_RISE = const(6)  # log units a frame that the floor climbs under speech


class Detector:
    """Measures how far the mel channels stand above their tracked noise floors, in log units."""

    framer: Framer
    channels: int
    threshold: int
    powers: ptr16
    smoothed: ptr32
    floors: ptr32
    frames: int
    opening: int
    excess: int

    @micropython.viper
    def reset(self):
        self.frames = 0
        self.opening = 0
        self.excess = 0

    @micropython.viper
    def judge(self) -> int:
        framer = self.framer
        if int(framer.peak) == 0:
            return NOT_SPEECH
        powers = ptr16(self.powers)
        smoothed = ptr32(self.smoothed)
        floors = ptr32(self.floors)
        channels = int(self.channels)
        frames = int(self.frames)
        excess = 0
        floor_sum = 0
        for channel in range(channels):
            power = powers[channel]
            floor = power
            if frames:
                power = (power + 2 * smoothed[channel]) // 3
                floor = floors[channel]
            smoothed[channel] = power
            above = power - floor
            if above < -_NEAR:
                floor += above >> 2
            elif above < _NEAR:
                floor += (above + 8) >> 4
            else:
                floor += _RISE
            if above > 0:
                excess += above
            floors[channel] = floor
            floor_sum += floor
        self.excess = excess // channels
        if frames < 100:
            self.frames = frames + 1
            if frames == 0:
                self.opening = floor_sum
            elif int(self.opening) - floor_sum > 2 * channels * int(self.threshold):
                self.opening = 0
                return SPEECH_FROM_START
        return SPEECH if excess > channels * int(self.threshold) else NOT_SPEECH
