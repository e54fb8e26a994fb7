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
_RELEASE_US = 100000  # rides out a bouncing contact, and keeps the end of the last word
_CLOCK_TOLERANCE = 256  # the microphone's clock may be slow by one part in this


class Listener:
    """Read 32-bit mono I2S into `frames`, and pass the byte count to `take`.

    `output` has `write`, as a UART does, and may bring an open list's names. `button` is a push-to-talk pin that reads
    0 while it is held; without one, pauses end the commands. `buffer_ms` of audio can wait while a result is worked
    out: give the I2S driver `ibuf=buffer_bytes`. The default gain suits an INMP441. `on_command` is called with each
    accepted line, as a dict. Commands with an intent in `confirm` wait for a spoken yes. Each line has an
    `event` from `julet.dialogue`, and only a `command` is for acting on.
    """

    def __init__(
        self,
        image: "Any",
        output: "Any",
        button: "Any" = None,
        gain_db: float | None = None,
        buffer_ms: int = 250,
        on_command: "Any" = None,
        confirm: tuple = (),
    ) -> None:
        self.recognizer = julet.Recognizer(image, split=button is None)
        self.sample_rate = self.recognizer.sample_rate
        self.buffer_bytes = self.sample_rate * buffer_ms // 1000 * _I2S_BYTES_PER_SAMPLE
        self.frames = bytearray(4 * _BLOCK_SAMPLES)
        self.overruns = 0  # times that the driver's buffer filled, and audio was lost
        self._output = output
        self._button = button
        self._on_command = on_command
        self._microphone = Microphone(32, gain_db)
        self._pcm = bytearray(2 * _BLOCK_SAMPLES)
        self._filled = 0  # samples of `_pcm`
        self._block_us = _BLOCK_SAMPLES * 1000000 // self.sample_rate
        self._buffer_us = buffer_ms * 1000
        self._waiting_us = 0
        self._read_at: int | None = None
        self._blocks_to_go = 0
        self._blocks = 0
        self._dialogue = None
        if confirm or self.recognizer.wake:
            from julet.dialogue import Dialogue

            self._dialogue = Dialogue(self.recognizer, confirm)
        self._lists = None
        names = {name for search in self.recognizer.searches for name in getattr(search, "lists", ())}
        if names:
            from julet_lists import ListPort

            self._lists = ListPort(self.recognizer, sorted(names), output)

    def take(self, byte_count: int) -> None:
        """Recognise the start of `frames`, however short. It allocates nothing unless a command ends."""
        first, count = 0, min(byte_count >> 2, _BLOCK_SAMPLES)
        while first < count:
            end = min(count, first + _BLOCK_SAMPLES - self._filled)
            self._microphone.convert_part(self.frames, first, end, self._pcm, self._filled)
            self._filled = (self._filled + end - first) % _BLOCK_SAMPLES
            first = end
            if not self._filled:
                self._take_block()

    def _take_block(self) -> None:
        self._blocks += 1
        self._count_overruns()
        if self._lists:
            self._lists.poll()
        if self._button is None:
            self._report(self.recognizer.feed(self._pcm))
        else:
            self._push_to_talk()

    def _push_to_talk(self) -> None:
        if not self._button.value():
            if self.recognizer.wake and not self._blocks_to_go:
                self.recognizer.wake.open()
            # What is waiting in the driver was also spoken while the button was held.
            self._blocks_to_go = 2 + (self._waiting_us + _RELEASE_US) // self._block_us
        if self._blocks_to_go:
            self._blocks_to_go -= 1
            self._report(self.recognizer.feed(self._pcm))
            if not self._blocks_to_go:
                self._report(self.recognizer.flush())

    def _count_overruns(self) -> None:
        """The driver drops audio without a word, so follow how much is waiting in it: time passed less time read."""
        now = ticks_us()
        if self._read_at is not None:
            self._waiting_us += ticks_diff(now, self._read_at)
        self._read_at = now
        if self._waiting_us > self._buffer_us:
            self.overruns += 1
            self._waiting_us = self._buffer_us
        self._waiting_us = max(0, self._waiting_us - self._block_us - self._block_us // _CLOCK_TOLERANCE)

    def _report(self, result: "Any") -> None:
        while result is not None:
            if self._dialogue:
                event, result = self._dialogue.hear(result, self._blocks * _BLOCK_SAMPLES // self.sample_rate)
            elif result.rejected:
                # Whoever pressed the button awaits an answer; an open microphone keeps quiet about other sounds.
                event = None if self._button is None else "repeat"
            else:
                event = "command"
            if event:
                # Not a comprehension, whose closure would make every call allocate.
                line = {"event": event, "text": result.text, "slots": result.slots, "confidence": result.confidence}
                line.update(rejected=result.rejected, doubt=result.doubt, overruns=self.overruns)
                self._output.write(json.dumps(line) + "\n")
                if self._on_command and event == "command":
                    self._on_command(line)
            result = self.recognizer.poll()
