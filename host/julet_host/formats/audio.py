"""Audio files of any common kind, as the 16-bit mono PCM that the decoder takes."""

import io
import struct
from os import PathLike
from pathlib import Path

import numpy as np
import soundfile
import soxr

from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.text import read_bytes

MAX_SECONDS = 6 * 3600
MAX_DECODED_SAMPLES = 1 << 30  # over all channels; a small FLAC file can hold days of silence
SAMPLE_RATES = range(2000, 768001)
RAW_SUFFIXES = (".raw", ".pcm")  # headerless: 16-bit little-endian mono, at the model's rate
AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".au", ".sph", *RAW_SUFFIXES)

_BLOCK_FRAMES = 1 << 16
_AUDIO_MAGICS = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"FORM", b".snd", b"NIST_1A", b"ID3\x03", b"ID3\x04")


def is_audio(content: bytes) -> bool:
    """Whether this is the start of an audio file with a header."""
    return content.startswith(_AUDIO_MAGICS) and not _is_text(content)


def _is_text(content: bytes) -> bool:
    start = content[:4096]
    return start.startswith((b"\xff\xfe", b"\xfe\xff")) or all(byte >= 32 or byte in b"\t\r\n" for byte in start)


def _mend_wav_lengths(content: bytes, path: str | PathLike[str]) -> bytes:
    """A WAV file that was written to a pipe does not know its length: the samples go on to the end of the file."""
    if content[:4] != b"RIFF" or content[8:12] != b"WAVE":
        return content
    at = 12
    while at + 8 <= len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        at += 8
        if name == b"data":
            left = len(content) - at
            if left < size < 0x7FFF0000:
                warn(f"{path}: it is cut short, with {left:,} of {size:,} bytes of audio")
            size = size if 0 < size <= left else left
            lengths = struct.pack("<I", len(content) - 8), struct.pack("<I", size)
            return b"".join([b"RIFF", lengths[0], content[8 : at - 4], lengths[1], content[at:]])
        at += size + size % 2
    return content


def _not_audio(content: bytes, reason: str) -> str:
    if _is_text(content):
        lines = content[:4096].decode("latin-1").lower().replace("\0", "").splitlines()
        if any(line.strip().endswith(AUDIO_SUFFIXES) for line in lines):
            return "it is a list of audio files, not audio; give the files that it names"
        return "it is text, not audio"
    if (len(content) - 4) / 4 in (int.from_bytes(content[:4], "little"), int.from_bytes(content[:4], "big")):
        return "it holds Sphinx cepstra, and julet reads only HTK's feature files; give the audio"
    if is_audio(content):
        return f"the audio file is damaged or uses an unknown encoding ({reason})"
    return "it is not audio of a known kind; convert it to WAV or FLAC, or name headerless 16-bit PCM *.raw"


def _decode(file: soundfile.SoundFile, sample_rate: int, path: str | PathLike[str]) -> np.ndarray:
    if file.samplerate not in SAMPLE_RATES:
        raise InputError(f"its header is damaged: it gives a sample rate of {file.samplerate} Hz", path)
    if file.samplerate < sample_rate:
        warn(
            f"{path}: at {file.samplerate} Hz it has less bandwidth than the model's {sample_rate} Hz, "
            "which costs accuracy"
        )
    resampler = soxr.ResampleStream(file.samplerate, sample_rate, 1) if file.samplerate != sample_rate else None
    limit_frames = min(MAX_SECONDS * file.samplerate, MAX_DECODED_SAMPLES // file.channels)
    pieces, frames, is_last = [], 0, False
    while not is_last:
        block = file.read(_BLOCK_FRAMES, "float32", always_2d=True)
        is_last = len(block) < _BLOCK_FRAMES
        frames += len(block)
        if frames > limit_frames:
            raise InputError(f"it is longer than the limit of {limit_frames / file.samplerate / 3600:.1f} hours", path)
        if not np.isfinite(block).all():
            raise InputError("it is damaged: some samples are not numbers", path)
        mono = np.clip(block, -1, 1).mean(axis=1)
        if resampler:
            mono = resampler.resample_chunk(mono, last=is_last)
        pieces.append(np.clip(np.rint(mono * 32768), -32768, 32767).astype(np.int16))
    return np.concatenate(pieces)


def read_audio(path: str | PathLike[str], sample_rate: int) -> np.ndarray:
    """The file's samples at `sample_rate`, with its channels averaged."""
    return decode_audio(read_bytes(path), path, sample_rate)


def decode_audio(content: bytes, path: str | PathLike[str], sample_rate: int) -> np.ndarray:
    """What `read_audio` gives, for content that has already been read."""
    if not content:
        raise InputError("the file is empty", path)
    if Path(path).suffix.lower() in RAW_SUFFIXES and not is_audio(content):
        return np.frombuffer(content, "<i2", len(content) // 2).astype(np.int16)
    if _is_text(content) and not content.startswith(b"NIST_1A"):
        raise InputError(_not_audio(content, ""), path)
    try:
        with soundfile.SoundFile(io.BytesIO(_mend_wav_lengths(content, path))) as file:
            return _decode(file, sample_rate, path)
    except soundfile.LibsndfileError as error:
        raise InputError(_not_audio(content, error.error_string.rstrip(".")), path) from error


def write_wav(path: str | Path, samples: np.ndarray, sample_rate: int) -> None:
    content = io.BytesIO()
    soundfile.write(content, samples, sample_rate, "PCM_16", format="WAV")
    write_file(path, content.getvalue())
