"""Makes the PCM that `Recognizer.feed` takes from the frames of an I2S microphone, or of an array of them."""

import math
import struct

from julet.backend import FASTEST, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_CHANNELS = 16
MAX_DELAY_SAMPLES = 60
MAX_GAIN_DB = 48
I2S_GAIN_DB = 18  # a MEMS microphone gives speech at about -50 dBFS
_HISTORY_BYTES = 256  # of each channel
_SOUND_M_PER_S = 343


def steering_delays(positions_m: "Any", degrees: float, sample_rate: int = 16000) -> list:
    """Delays for microphones along a line. 0 degrees is square to it; 90 is along it, towards larger positions."""
    return [at * math.sin(math.radians(degrees)) / _SOUND_M_PER_S * sample_rate for at in positions_m]


def _fractional_taps(delay: float, total: int) -> list:
    """Cubic interpolation for a delay of 1 to 2 samples, as integers that sum to `total`."""
    taps = []
    for tap in range(4):
        weight = float(total)
        for other in range(4):
            if other != tap:
                weight *= (delay - other) / (tap - other)
        taps.append(round(weight))
    taps[1] += total - sum(taps)
    return taps


class Microphone:
    """For little-endian slots of 16 or 32 `bits`, with a slot in each frame for each of `delays`.

    `delays` are in samples and may be fractions; a channel whose delay is None is left out of the sum, as is the
    empty half of a stereo bus. The default gain is I2S_GAIN_DB for 32 bits, and none for 16.
    """

    def __init__(
        self, bits: int = 32, gain_db: float | None = None, delays: "Any" = (0,), backend: str | None = None
    ) -> None:
        used = [delay for delay in delays if delay is not None]
        if gain_db is None:
            gain_db = I2S_GAIN_DB if bits == 32 else 0
        if bits not in (16, 32):
            raise ValueError("a slot has 16 or 32 bits; 24-bit microphones use 32")
        if not 0 <= gain_db <= MAX_GAIN_DB:
            raise ValueError("the gain must be from 0 to %d dB" % MAX_GAIN_DB)
        if not used or len(delays) > MAX_CHANNELS or not max(used) - min(used) <= MAX_DELAY_SAMPLES:
            raise ValueError("give 1 to %d delays within %d samples" % (MAX_CHANNELS, MAX_DELAY_SAMPLES))
        self.frame_bytes = len(delays) * bits // 8
        wholes, taps = [], []
        for delay in delays:
            later = 0 if delay is None else delay - min(used)
            wholes.append(int(later))
            taps += _fractional_taps(1 + later % 1, 0 if delay is None else 1024 // len(used))
        self._kernel = kernel = kernels("microphone", backend or FASTEST).Conditioner()
        kernel.halves = bits // 16
        kernel.channels = len(delays)
        kernel.gain = gain = round(64 * 10 ** (gain_db / 20))
        kernel.limit = 32767 * 1024 // gain
        kernel.delays = struct.pack("<%dH" % len(wholes), *wholes)
        kernel.taps = struct.pack("<%dh" % len(taps), *taps)
        kernel.history = bytearray(_HISTORY_BYTES * len(delays) if len(delays) > 1 else 4)
        self.reset()

    def reset(self) -> None:
        self._kernel.position = self._kernel.dc = -1

    def convert(self, frames: "Any", pcm: "Any") -> int:
        """Write a sample into the bytes of `pcm` for each whole frame in the bytes of `frames`. Returns how many."""
        count = len(frames) // self.frame_bytes
        self.convert_part(frames, 0, count, pcm, 0)
        return count

    def convert_part(self, frames: "Any", first: int, end: int, pcm: "Any", at: int) -> None:
        """Write the frames from `first` to `end` as the samples from `at`. Unlike slicing, it allocates nothing."""
        if not 0 <= first <= end <= len(frames) // self.frame_bytes:
            raise ValueError("those frames are not in the buffer")
        if at < 0 or len(pcm) < 2 * (at + end - first):
            raise ValueError("pcm needs two bytes for each frame")
        self._kernel.convert(frames, first, end, pcm, at)
