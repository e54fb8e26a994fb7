"""The on-board application: an I2S microphone in, one line of JSON out for each command."""

import json
from time import ticks_diff, ticks_us  # type: ignore[attr-defined]

import julet
from julet.microphone import Microphone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_SAMPLES = 256
_I2S_BYTES_PER_SAMPLE = 8  # in the driver's buffer, whatever the format
_RELEASE_BLOCKS = 6  # about 0.1 s: rides out a bouncing contact, and keeps the end of the last word
_CLOCK_TOLERANCE = 256  # the microphone's clock may be slow by one part in this


class Listener:
    """Read 32-bit mono I2S into `frames`, and pass the byte count to `take`.

    `output` has `write`, as a UART does. `button` is a push-to-talk pin that reads 0 while it is held; without one,
    pauses end the commands. `buffer_ms` of audio can wait while a result is worked out: give the I2S driver
    `ibuf=buffer_bytes`. The default gain suits an INMP441.
    """

    def __init__(
        self, image: "Any", output: "Any", button: "Any" = None, gain_db: float | None = None, buffer_ms: int = 250
    ) -> None:
        self.recognizer = julet.Recognizer(image, split=button is None)
        self.sample_rate = self.recognizer.sample_rate
        self.buffer_bytes = self.sample_rate * buffer_ms // 1000 * _I2S_BYTES_PER_SAMPLE
        self.frames = bytearray(4 * _BLOCK_SAMPLES)
        self.overruns = 0  # times that the driver's buffer filled, and audio was lost
        self._output = output
        self._button = button
        self._microphone = Microphone(32, gain_db)
        self._pcm = bytearray(2 * _BLOCK_SAMPLES)
        self._buffer_us = buffer_ms * 1000
        self._waiting_us = 0
        self._read_at: int | None = None
        self._blocks_to_go = 0

    def take(self, byte_count: int) -> None:
        """Recognise the start of `frames`. A whole block allocates nothing unless it ends a command."""
        frames = self.frames if byte_count == len(self.frames) else self.frames[:byte_count]
        count = self._microphone.convert(frames, self._pcm)
        self._count_overruns(count)
        pcm = self._pcm if count == _BLOCK_SAMPLES else self._pcm[: 2 * count]
        if self._button is None:
            self._report(self.recognizer.feed(pcm))
        else:
            self._push_to_talk(pcm)

    def _push_to_talk(self, pcm: bytearray) -> None:
        if not self._button.value():
            self._blocks_to_go = _RELEASE_BLOCKS
        if self._blocks_to_go:
            self._blocks_to_go -= 1
            self._report(self.recognizer.feed(pcm))
            if not self._blocks_to_go:
                self._report(self.recognizer.flush())

    def _count_overruns(self, count: int) -> None:
        """The driver drops audio without a word, so follow how much is waiting in it: time passed less time read."""
        now = ticks_us()
        if self._read_at is not None:
            self._waiting_us += ticks_diff(now, self._read_at)
        self._read_at = now
        if self._waiting_us > self._buffer_us:
            self.overruns += 1
            self._waiting_us = self._buffer_us
        read_us = count * 1000000 // self.sample_rate
        self._waiting_us = max(0, self._waiting_us - read_us - read_us // _CLOCK_TOLERANCE)

    def _report(self, result: "Any") -> None:
        while result is not None:
            # Whoever pressed the button is waiting for an answer; an open microphone keeps quiet about other sounds.
            if self._button is not None or not result.rejected:
                line = {name: getattr(result, name) for name in ("text", "slots", "confidence", "rejected")}
                line["overruns"] = self.overruns
                self._output.write(json.dumps(line) + "\n")
            result = self.recognizer.poll()
