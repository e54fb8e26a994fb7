"""The board's end of `julet board` and `julet emulate`: recognises the audio that it is sent, and measures that."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Clock:
    """What any board can tell, in the shape of the emulated boards' `_meter`: microseconds, and the heap held."""

    microseconds = 0

    def watch(self, is_profiling: bool) -> int:
        return self.peaks()[0]

    def run(self, function: "Any", *arguments: "Any") -> "Any":
        start = time.ticks_us()
        result = function(*arguments)
        self.microseconds += time.ticks_diff(time.ticks_us(), start)
        return result

    def spent(self) -> int:
        microseconds, self.microseconds = self.microseconds, 0
        return microseconds

    def peaks(self) -> tuple:
        gc.collect()
        return gc.mem_alloc(), 0


class Run:
    """Each step returns the work that it took in all and in its last call, the RAM it needed, and its results."""

    def __init__(self, meter: "Any", block_bytes: int, is_profiling: bool) -> None:
        self.meter = meter
        self.block = bytearray(block_bytes)
        self.is_profiling = is_profiling
        self.recognizer: Any = None
        self.heap_before = 0
        self.text: Any = None
        self.text_bytes = 0

    def open(self, *arguments: "Any") -> tuple:
        self.heap_before = self.meter.watch(False)
        julet = self.meter.run(__import__, "julet")
        self.meter.spent()  # importing counts towards the RAM, but is no part of opening an image
        self.recognizer = self.meter.run(julet.Recognizer, *arguments)
        work = self.meter.spent()
        return self._report(work, work, None)

    def make_room(self, size: int) -> None:
        """For the text of a list. Like a file, it is not counted as RAM that julet needs."""
        before = self.meter.watch(False)
        self.text = bytearray(size)
        self.text_bytes = self.meter.watch(False) - before

    def put_text(self, at: int, piece: bytes) -> None:
        self.text[at : at + len(piece)] = piece

    def set_list(self, name: str) -> tuple:
        """Returns the work, the RAM in all, and how much of that the call added."""
        held = self.meter.watch(False)
        self.meter.run(self.recognizer.set_list, name, self.text)
        work = self.meter.spent()
        peak = sum(self.meter.peaks())
        self.text = None
        return work, peak - self.heap_before - self.text_bytes, peak - held

    def feed(self, audio: "Any", at: int) -> tuple:
        """Feed the audio from byte `at` to its end, or to a result. Also returns how far that was."""
        meter, block, feed = self.meter, self.block, self.recognizer.feed
        audio = memoryview(audio)
        meter.watch(self.is_profiling)
        work = last = 0
        result = None
        while at < len(audio) and result is None:
            if at + len(block) <= len(audio):
                block[:] = audio[at : at + len(block)]
            else:
                block = audio[at:]
            at += len(block)
            result = meter.run(feed, block)
            last = meter.spent()
            work += last
        return self._report(work, last, result), at

    def flush(self) -> tuple:
        self.meter.watch(self.is_profiling)
        result = self.meter.run(self.recognizer.flush)
        work = self.meter.spent()
        return self._report(work, work, result)

    def _report(self, work: int, last: int, result: "Any") -> tuple:
        heap, stack = self.meter.peaks()
        results = []
        while result is not None:
            results.append(result.to_dict())
            result = self.recognizer.poll()
        return work, last, heap - self.heap_before + stack, results
