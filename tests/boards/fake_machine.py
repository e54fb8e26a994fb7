"""Runs on MicroPython as `machine`: an I2S microphone that plays frames.i2s in a time of its own, a pin and a UART."""

import io
import sys

import julet_app

now_us = 0  # as the application sees it
stall_us = 0  # how long each line written keeps the program away from the microphone
pressed_us = 0, 0
julet_app.ticks_us = lambda: now_us


class Pin:
    IN = OUT = PULL_UP = 0

    def __init__(self, name, *modes):
        pass

    def value(self, level=None):
        return int(not pressed_us[0] <= now_us < pressed_us[1])


class UART:
    def __init__(self, number, baud):
        pass

    def write(self, text):
        global now_us
        now_us += stall_us
        print(text, end="")


class I2S(io.IOBase):
    RX = MONO = 0

    def __init__(self, number, sck, ws, sd, mode, bits, format, rate, ibuf):
        assert bits == 32
        self._rate = rate
        self._frames = open("frames.i2s", "rb")
        self._read_us = 0

    def ioctl(self, request, flags):
        return flags if request == 3 else -1  # always ready when polled

    def readinto(self, buffer):
        global now_us
        count = self._frames.readinto(buffer)
        if not count:
            sys.exit()
        self._read_us += count // 4 * 1003000 // self._rate  # a clock that is 0.3% slow
        now_us = max(now_us, self._read_us)
        return count
