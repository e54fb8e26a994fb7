import gzip
import io
import struct

import numpy as np
import pytest
import soundfile
import soxr

from julet_host.errors import InputError
from julet_host.formats import audio
from julet_host.formats.audio import read_audio
from tests.listening import RATE, clip, heard

SAMPLES = (8000 * np.sin(np.arange(3000) / 5)).astype(np.int16)


def encoded(samples, rate=RATE, kind="WAV", subtype="PCM_16"):
    content = io.BytesIO()
    soundfile.write(content, samples, rate, subtype, format=kind)
    return content.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, name="clip.wav"):
        (tmp_path / name).write_bytes(content)
        return read_audio(tmp_path / name, RATE)

    return read


@pytest.mark.parametrize(
    "rate, kind, subtype, channels",
    [
        (8000, "WAV", "ULAW", 1),
        (22050, "FLAC", "PCM_24", 1),
        (44100, "WAV", "FLOAT", 2),
        (48000, "WAVEX", "PCM_24", 2),
        (16000, "NIST", "PCM_16", 1),
    ],
)
def test_any_rate_and_encoding_gives_the_same_words_at_the_same_times(read, capsys, rate, kind, subtype, channels):
    (expected,) = heard(clip("find-fuel"))
    samples = soxr.resample(clip("find-fuel") / 32768, RATE, rate)
    (result,) = heard(read(encoded(np.column_stack([samples] * channels), rate, kind, subtype)), reject=False)
    assert result.text == expected.text
    assert result.words[2].start == pytest.approx(expected.words[2].start, abs=0.035)
    assert ("less bandwidth" in capsys.readouterr().err) == (rate < RATE)


def with_lengths(content, length):
    return content[:4] + struct.pack("<I", length) + content[8:40] + struct.pack("<I", length) + content[44:]


@pytest.mark.parametrize(
    "change",
    [
        lambda wav: wav[:12] + b"JUNK\x03\0\0\0abc\0" + wav[12:],
        lambda wav: wav[:12] + b"LIST\x04\0\0\0INFO" + wav[12:],
        lambda wav: wav + b"LIST\x04\0\0\0INFO",
        lambda wav: with_lengths(wav, 0),
        lambda wav: with_lengths(wav, 0xFFFFFFFF),
        lambda wav: encoded(SAMPLES, kind="WAVEX"),
        gzip.compress,
    ],
)
def test_odd_headers_give_the_samples_of_the_clean_file(read, capsys, change):
    assert np.array_equal(read(change(encoded(SAMPLES))), SAMPLES)
    assert not capsys.readouterr().err


def test_truncated_wav_gives_what_is_there_and_says_so(read, capsys):
    assert np.array_equal(read(encoded(SAMPLES)[:2045]), SAMPLES[:1000])
    assert "cut short" in capsys.readouterr().err


def test_headerless_pcm_is_known_by_its_name(read):
    assert np.array_equal(read(SAMPLES.tobytes(), "clip.raw"), SAMPLES)


def test_float_samples_past_full_scale_saturate(read):
    assert read(encoded(np.array([1e30, -3, 0.5]), subtype="FLOAT")).tolist() == [32767, -32768, 16384]


@pytest.mark.parametrize(
    "content, reason",
    [
        (b"", "empty"),
        (b"a.wav\nclips/b.flac\n", "list of audio files"),
        ("a.wav\r\n".encode("utf-16"), "list of audio files"),
        (b"turn left\n", "text, not audio"),
        (b"version https://git-lfs.github.com/spec/v1\n", "LFS"),
        (encoded(SAMPLES)[:20], "damaged"),
        (encoded(SAMPLES, kind="FLAC")[:700], "damaged"),
        (encoded(SAMPLES, rate=1), "sample rate of 1 Hz"),
        (encoded(np.array([0, np.nan]), subtype="FLOAT"), "not numbers"),
        (SAMPLES.tobytes(), r"\*\.raw"),
    ],
    ids=range(10),
)
def test_what_is_not_audio_is_named(read, content, reason):
    with pytest.raises(InputError, match=f"clip.wav: .*{reason}"):
        read(content)


def test_a_small_file_of_endless_silence_is_refused(read, monkeypatch):
    monkeypatch.setattr(audio, "MAX_SECONDS", 10)
    with pytest.raises(InputError, match="longer than the limit"):
        read(encoded(np.zeros(20 * RATE, np.int16), kind="FLAC"))
