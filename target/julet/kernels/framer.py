"""Cuts PCM into overlapping frames, and measures what needs the waveform."""

from julet.kernels.viper import const, micropython, ptr16

SAMPLE_ZERO = const(32768)
_DC_FRAMES = const(64)  # the time constant of the DC estimate
_RAIL_MARGIN = const(8)  # samples this close to full scale count as clipped


class Framer:
    """Holds one frame, with the sample before it, as SAMPLE_ZERO + value."""

    window_samples: int
    shift_samples: int
    samples: ptr16  # [0] precedes the frame
    filled: int
    fresh_from: int  # the first sample that no earlier frame held
    dc_frames: int
    dc: int  # SAMPLE_ZERO + the offset, in 1/256
    # Of the frame's fresh samples:
    peak: int  # half of the distance between the extremes; 0 is digital silence
    crossings: int
    clipped: int

    @micropython.viper
    def reset(self):
        self.dc_frames = 0
        self.dc = SAMPLE_ZERO << 8
        self.peak = 0
        self.crossings = 0
        self.clipped = 0
        self.restart()

    @micropython.viper
    def restart(self):
        self.filled = 1
        self.fresh_from = 1

    @micropython.viper
    def take(self, pcm: object, at: int, end: int) -> int:
        """Copy samples until the frame is full, and return the index of the first one left."""
        source = ptr16(pcm)
        samples = ptr16(self.samples)
        filled = int(self.filled)
        room = int(self.window_samples) + 1 - filled
        if end > at + room:
            end = at + room
        while at < end:
            samples[filled] = source[at] ^ SAMPLE_ZERO
            filled += 1
            at += 1
        self.filled = filled
        return at

    @micropython.viper
    def measure(self):
        """Find the peak, zero crossings and clipping of a full frame, and track the DC offset."""
        samples = ptr16(self.samples)
        first = int(self.fresh_from)
        end = int(self.filled)
        dc = int(self.dc)
        centre = dc >> 8
        if first == 1:
            samples[0] = samples[1]
        total = 0
        low = 65535
        high = 0
        crossings = 0
        side = 0
        for index in range(first, end):
            sample = samples[index]
            total += sample
            if sample < low:
                low = sample
            if sample > high:
                high = sample
            is_below = (sample - centre) >> 31
            crossings -= is_below ^ side
            side = is_below
        clipped = 0
        if high > low and (low < _RAIL_MARGIN or high > 65535 - _RAIL_MARGIN):
            for index in range(first, end):
                if samples[index] < _RAIL_MARGIN or samples[index] > 65535 - _RAIL_MARGIN:
                    clipped += 1
        if high > low:
            # A muted stretch says nothing about the microphone's offset.
            frames = int(self.dc_frames)
            if frames < _DC_FRAMES:
                frames += 1
            mean = ((total << 3) // (end - first)) << 5
            self.dc = (dc * (frames - 1) + mean) // frames
            self.dc_frames = frames
        self.peak = (high - low + 1) >> 1
        self.crossings = crossings
        self.clipped = clipped

    @micropython.viper
    def mean(self) -> int:
        """SAMPLE_ZERO + the mean of the frame."""
        samples = ptr16(self.samples)
        count = int(self.window_samples)
        total = count >> 1
        for index in range(1, count + 1):
            total += samples[index]
        return total // count

    @micropython.viper
    def advance(self):
        samples = ptr16(self.samples)
        shift = int(self.shift_samples)
        kept = int(self.filled) - shift
        for index in range(kept):
            samples[index] = samples[index + shift]
        self.filled = kept
        self.fresh_from = kept
