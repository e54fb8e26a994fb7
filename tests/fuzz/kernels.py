"""Turns the fuzzer's bytes into audio for the sanitized kernels, whose branches guide it."""

import ctypes
import struct

import numpy as np
import soundfile

from julet import Recognizer
from julet_host.model.english import bundled_folder
from tools.sanitized import separate_buffers

SEED = bytes([0, 6, 0, 0, 3, 60, 16, 0, 0, 60, 0, 0]) + bytes(range(0, 256, 8))
_SEGMENT = struct.Struct("4B")  # kind, length, level, detail
_MAX_SEGMENTS = 6
_SAMPLES_PER_LENGTH = 97
_COUNTERS = 1 << 16  # as in coverage.c


def report_coverage_to(libfuzzer_path):
    import _julet_kernels

    counters = ctypes.addressof(ctypes.c_uint8.in_dll(ctypes.CDLL(_julet_kernels.__file__), "julet_coverage"))
    libfuzzer = ctypes.CDLL(libfuzzer_path)
    # libFuzzer insists on a table of addresses as long as the counters, and on its staying alive.
    table = report_coverage_to.table = (ctypes.c_size_t * (2 * _COUNTERS))()
    for name, start, size in (
        ("__sanitizer_cov_8bit_counters_init", counters, _COUNTERS),
        ("__sanitizer_cov_pcs_init", ctypes.addressof(table), ctypes.sizeof(table)),
    ):
        libfuzzer[name](ctypes.c_void_p(start), ctypes.c_void_p(start + size))


class Listening:
    """The input is a few segments of sound, each fed as a block, and then raw samples for them to repeat."""

    def __init__(self, image):
        separate_buffers()
        self._recognizers = [Recognizer(image, "compiled", split=split, nbest=3) for split in (False, True)]
        clips = sorted((bundled_folder() / "clips").glob("*.flac"))
        self._speech = np.concatenate([soundfile.read(clip)[0] for clip in clips])

    def _sound(self, kind, count, detail, raw):
        time = np.arange(count)
        match kind % 6:
            case 0:
                return np.full(count, detail / 128 - 1)
            case 1:
                return np.sin(time * (detail + 0.5) * np.pi / 256)
            case 2:
                return np.random.default_rng(detail).uniform(-1, 1, count)
            case 3:
                return np.resize(self._speech[len(self._speech) * detail // 256 :], 2 * count)
            case 4:
                return np.where(time % (detail + 2), 0.0, 1.0)
        return np.resize(np.frombuffer(raw[: len(raw) & ~1] or b"\0\0", "<i2"), count) / 32768

    def __call__(self, data):
        recognizer = self._recognizers[len(data) % 2]
        recognizer.reset()
        size = min(len(data) // _SEGMENT.size, _MAX_SEGMENTS) * _SEGMENT.size
        for kind, length, level, detail in _SEGMENT.iter_unpack(data[:size]):
            sound = self._sound(kind, length * _SAMPLES_PER_LENGTH, detail, data[size:]) * 2.0 ** (level % 24)
            recognizer.feed(np.clip(sound, -32768, 32767).astype(np.int16).tobytes())
        recognizer.flush().to_dict()
