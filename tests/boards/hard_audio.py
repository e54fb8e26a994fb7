"""Feeds an image the audio most likely to overflow a kernel: `python -m tests.boards.hard_audio APP.jlt`."""

import sys

import _julet_kernels
import numpy as np
import soundfile

from julet import Recognizer
from tests.command_line import CLIPS
from tools.sanitized import separate_buffers


def signals(rate):
    rng = np.random.default_rng(9)
    time = np.arange(2 * rate)
    speech = soundfile.read(CLIPS / "tune-radio.flac", dtype="int16")[0].astype(float)
    yield from (np.full(len(time), level) for level in (0, 32767, -32768))
    yield from (np.where(time // half % 2, 32767, -32768) for half in (1, 2, 8, 100, 4000))
    yield 32767 * np.sin(np.pi * time**2 / (2 * len(time)))
    yield np.where(time % 997, 0, -32768)
    yield rng.choice([-32768, 32767], len(time))
    yield from (rng.integers(-peak, peak, len(time)) for peak in (1, 300, 32768))
    yield rng.integers(-32768, 32768, len(time)) * (time // 3000 % 2)
    yield from (speech, speech * 1000, speech / 3000, speech / 8 + 28000, np.tile(speech, 12), speech[:1], speech[:0])


if __name__ == "__main__":
    separate_buffers()
    for split in (False, True):
        recognizer = Recognizer(sys.argv[1], "compiled", split=split, nbest=3)
        quiet = np.zeros(recognizer.sample_rate // 2)  # so that a steady signal counts as speech when it starts
        for signal in signals(recognizer.sample_rate):
            for lead_in in (quiet[:0], quiet):
                if not split:
                    recognizer.reset()
                recognizer.feed(np.clip(np.append(lead_in, signal), -32768, 32767).astype(np.int16).tobytes())
                print(recognizer.flush().to_dict()["text"])
    print(_julet_kernels.__file__)
