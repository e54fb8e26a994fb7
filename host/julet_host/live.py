"""Audio as it arrives: from this computer's microphone, or as raw PCM on a pipe."""

from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any

import numpy as np
import soxr

from julet.microphone import Microphone
from julet_host.errors import InputError, warn
from julet_host.formats.audio import is_audio

_BLOCK_S = 0.05
_MAX_HEADER_BYTES = 1 << 20


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError as error:
        raise InputError("the microphone needs sounddevice: pip install 'julet[listen]'") from error
    except OSError as error:
        raise InputError("the microphone needs the PortAudio library (on Debian: libportaudio2)") from error
    return sounddevice


def list_devices() -> str:
    return str(_sounddevice().query_devices())


def resampled(blocks: Iterator[np.ndarray], from_rate: int, to_rate: int) -> Iterator[np.ndarray]:
    if from_rate == to_rate:
        yield from blocks
        return
    resampler = soxr.ResampleStream(from_rate, to_rate, 1, "int16")
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.zeros(0, np.int16), last=True)


class HostMicrophone:
    """Iterating gives blocks of 16-bit samples at `sample_rate`, without end."""

    def __init__(self, sample_rate: int, device: str | None = None) -> None:
        self._sample_rate = sample_rate
        self._device = int(device) if device and device.isdecimal() else device
        self.overruns = 0  # times that audio was lost because it came faster than it was taken

    def _read(self, stream: Any, block_samples: int) -> Iterator[np.ndarray]:
        while True:
            block, has_overflowed = stream.read(block_samples)
            self.overruns += bool(has_overflowed)
            yield np.frombuffer(bytes(block), np.int16)

    def __iter__(self) -> Iterator[np.ndarray]:
        sounddevice = _sounddevice()
        try:
            # Many devices have one rate only, so record at theirs.
            rate = round(sounddevice.query_devices(self._device, "input")["default_samplerate"])
            with sounddevice.RawInputStream(rate, device=self._device, channels=1, dtype="int16") as stream:
                yield from resampled(self._read(stream, round(rate * _BLOCK_S)), rate, self._sample_rate)
        except (sounddevice.PortAudioError, ValueError) as error:
            raise InputError(f"cannot record ({error}); `julet listen --list-devices` shows the microphones") from error


def _skip_wav_header(pipe: BufferedIOBase, rate: int, frame_bytes: int) -> None:
    """Move on from the RIFF chunk's own header to the samples, which must be as the caller expects them."""
    left_bytes = _MAX_HEADER_BYTES
    while len(header := pipe.read(8)) == 8 and header[:4] != b"data":
        size = int.from_bytes(header[4:], "little")
        left_bytes -= size + 8
        if left_bytes < 0:
            raise InputError("its WAV header is damaged", "standard input")
        chunk = pipe.read(size + size % 2)
        code, stated_rate, stated_bytes = (int.from_bytes(chunk[a:b], "little") for a, b in ((0, 2), (4, 8), (12, 14)))
        if header[:4] == b"fmt " and (code not in (1, 0xFFFE) or (stated_rate, stated_bytes) != (rate, frame_bytes)):
            raise InputError(
                f"it is WAV of format {code} at {stated_rate} Hz with {stated_bytes} bytes a frame, not integers at "
                f"{rate} Hz with {frame_bytes}; give --rate, --bits and --delays to match, or use `julet recognize`",
                "standard input",
            )


def pipe_blocks(pipe: BufferedIOBase, rate: int, microphone: Microphone | None = None) -> Iterator[np.ndarray]:
    """Blocks of raw little-endian PCM, or of a WAV stream, as soon as they come. Without `microphone`: 16-bit mono."""
    frame_bytes = microphone.frame_bytes if microphone else 2
    pending = pipe.read(12)
    if not pending:
        warn("standard input is empty; for the microphone, give --device")
    elif pending[:4] == b"RIFF" and pending[8:] == b"WAVE":
        _skip_wav_header(pipe, rate, frame_bytes)
        pending = b""
    elif is_audio(pending):
        raise InputError("it is an audio file, not raw PCM; use `julet recognize --split`", "standard input")
    while True:
        more = pipe.read1(round(rate * _BLOCK_S) * frame_bytes)
        pending += more
        whole = len(pending) - len(pending) % frame_bytes
        frames, pending = bytearray(pending[:whole]), pending[whole:]
        count = microphone.convert(frames, frames) if microphone else whole // 2
        yield np.frombuffer(frames, "<i2", count)
        if not more:
            break
    if pending:
        warn("standard input ends in the middle of a sample")
