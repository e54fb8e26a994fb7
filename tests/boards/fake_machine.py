"""Runs on MicroPython as `machine`: an I2S microphone that plays frames.i2s in a time of its own, a pin and a UART.

As in MicroPython's driver, audio arrives 16 samples at a time, and once it has been polled a read gives what is there.
"""

import asyncio
import io
import sys

import julet_app

now_us = 0  # as the application sees it
stall_us = 0  # how long each line written keeps the program away from the microphone
sleep_share = 1  # of the time asked for that a sleep lasts
pressed_us = []  # when the button's contact closes and opens
arriving = []  # on the UART: each piece comes once the one before has been answered
julet_app.ticks_us = lambda: now_us


def _sleep_ms(milliseconds, sleep=asyncio.sleep_ms):
    global now_us
    now_us += 1000 * milliseconds * sleep_share
    return sleep(0)


asyncio.sleep_ms = _sleep_ms


class Pin:
    IN = OUT = PULL_UP = 0

    def __init__(self, name, *modes):
        pass

    def value(self, level=None):
        return int(not any(start <= now_us < end for start, end in pressed_us))


class UART:
    def __init__(self, number, baud):
        self._waiting = arriving.pop(0) if arriving else b""

    def write(self, text):
        global now_us
        now_us += stall_us
        print(text, end="")
        if arriving and not self._waiting:
            self._waiting = arriving.pop(0)

    def any(self):
        return min(len(self._waiting), 7)  # the rest is still on the wire

    def read(self, size):
        piece, self._waiting = self._waiting[: min(size, 7)], self._waiting[min(size, 7) :]
        return piece or None


class I2S(io.IOBase):
    RX = MONO = 0

    def __init__(self, number, sck, ws, sd, mode, bits, format, rate, ibuf):
        assert bits == 32
        self._piece_us = 16 * 1003000 // rate  # a clock that is 0.3% slow
        self._frames = open("frames.i2s", "rb")
        self._read_us = 0
        self._was_polled = False

    def ioctl(self, request, flags):
        global now_us
        self._was_polled = True
        now_us = max(now_us, self._read_us + self._piece_us)
        return flags if request == 3 else -1

    def readinto(self, buffer):
        global now_us
        waiting = (now_us - self._read_us) // self._piece_us * 64
        count = self._frames.readinto(buffer, min(waiting, len(buffer)) if self._was_polled else len(buffer))
        if not count:
            sys.exit()
        self._read_us += count // 64 * self._piece_us
        now_us = max(now_us, self._read_us)
        return count
