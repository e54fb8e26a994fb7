"""Tracks the noise in each mel channel, under speech as well as between utterances."""

from julet.kernels.viper import const, micropython, ptr16

_SETTLING_FRAMES = const(100)


class NoiseFloor:
    """All levels are log powers as `Spectrum` gives them, 1024 to the nat."""

    channels: int
    near: int
    busy: int
    busy_pace: int
    idle_pace: int
    rise: int
    margin: int
    calm: int
    calm_frames: int
    powers: ptr16
    smoothed: ptr16  # over about 3 frames
    averages: ptr16  # over about 16
    floors: ptr16
    frames: int  # since the reset, up to _SETTLING_FRAMES
    steady_frames: int
    level: int  # the mean of the smoothed channels
    floor: int  # and of their floors
    excess: int  # the mean of what they have above their floors and the margin
    flux: int

    @micropython.viper
    def reset(self):
        floors = ptr16(self.floors)
        for channel in range(int(self.channels)):
            floors[channel] = 0
        self.frames = 0
        self.steady_frames = 0
        self.level = 0
        self.floor = 0
        self.excess = 0
        self.flux = 0

    @micropython.viper
    def update(self):
        """A floor follows its channel while that is near, drops quickly to a lower one, and creeps up under speech.

        A spectrum that stays steady for longer than any vowel is a new noise, and the floors go to it at once.
        """
        powers = ptr16(self.powers)
        smoothed = ptr16(self.smoothed)
        averages = ptr16(self.averages)
        floors = ptr16(self.floors)
        channels = int(self.channels)
        frames = int(self.frames)
        if frames == 0:
            for channel in range(channels):
                smoothed[channel] = powers[channel]
                averages[channel] = powers[channel]
                floors[channel] = powers[channel]
        if frames < _SETTLING_FRAMES:
            self.frames = frames + 1
        pace = 256 // (frames + 1) if frames < 16 else 16  # the first frames are simply averaged
        is_steady = 1 if int(self.steady_frames) >= int(self.calm_frames) else 0
        floor_pace = pace
        if frames >= 16:
            floor_pace = int(self.busy_pace) if int(self.excess) > int(self.busy) else int(self.idle_pace)
        near = int(self.near)
        rise = int(self.rise)
        margin = int(self.margin)
        level = 0
        floor_sum = 0
        excess = 0
        flux = 0
        for channel in range(channels):
            power = smoothed[channel]
            power += ((powers[channel] - power) * (pace if pace > 85 else 85)) >> 8
            smoothed[channel] = power
            change = power - averages[channel]
            averages[channel] = averages[channel] + ((change * pace + 128) >> 8)
            flux += change if change > 0 else -change
            floor = floors[channel]
            above = power - floor
            if above < -near:
                floor += above >> 2
            elif above < near:
                floor += (above * floor_pace + 128) >> 8
            elif is_steady:
                floor += above >> 3
            else:
                floor += rise
            floors[channel] = floor
            if above > margin:
                excess += above - margin
            level += power
            floor_sum += floor
        self.level = level // channels
        self.floor = floor_sum // channels
        self.excess = excess // channels
        self.flux = flux // channels
        if flux > int(self.calm) * channels:
            self.steady_frames = 0
        elif is_steady == 0:
            self.steady_frames = int(self.steady_frames) + 1
