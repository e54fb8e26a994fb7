import numpy as np
import pytest

from julet.microphone import Microphone, steering_delays

RATE = 16000


def converted(microphone, frames, block_frames=None):
    content = np.ascontiguousarray(frames).tobytes()
    step = (block_frames or len(frames)) * microphone.frame_bytes
    pcm = bytearray(step)
    pieces = []
    for at in range(0, len(content), step):
        count = microphone.convert(content[at : at + step], pcm)
        pieces.append(bytes(pcm[: 2 * count]))
    return np.frombuffer(b"".join(pieces), np.int16).astype(float)


def tone(hz, count, late_samples=0.0):
    return np.sin(2 * np.pi * hz * (np.arange(count) - late_samples) / RATE)


def test_quiet_i2s_audio_gains_level_and_loses_its_offset():
    slots = ((tone(1000, 4000) * 20 - 9000) * 65536).astype("<i4")
    pcm = converted(Microphone(gain_db=24), slots)[2000:]
    assert np.abs(pcm - tone(1000, 2000) * 20 * 10 ** (24 / 20)).max() < 3


def test_loud_audio_saturates_instead_of_wrapping():
    slots = np.tile(np.array([0, 2**31 - 1, -(2**31)], "<i4"), 20)
    pcm = converted(Microphone(gain_db=48), slots)
    assert set(pcm[1::3]) == {32767} and set(pcm[2::3]) == {-32768}


def test_steered_array_keeps_the_talker_and_averages_the_noise_away():
    random = np.random.default_rng(1)
    positions_m = [0, 0.04, 0.08, 0.12]
    early = [at * np.sin(np.radians(50)) / 343 * RATE for at in positions_m]
    talker = np.stack([3000 * tone(2000, 4000, -samples) for samples in early], axis=1).astype("<i2")
    noise = random.normal(0, 1000, talker.shape).astype("<i2")

    def level(frames, degrees):
        return converted(Microphone(16, delays=steering_delays(positions_m, degrees)), frames)[1000:].std()

    assert level(talker, 50) == pytest.approx(3000 / np.sqrt(2), rel=0.02)
    assert level(talker, -30) < 600
    assert level(noise, 50) < 520


def test_unused_half_of_a_stereo_bus_is_left_out():
    frames = np.stack([np.random.default_rng(2).normal(0, 9000, 500), 1000 * tone(500, 500)], axis=1).astype("<i2")
    assert np.abs(converted(Microphone(16, delays=[None, 0]), frames)[1:] - frames[:-1, 1]).max() < 25


@pytest.mark.parametrize("delays", [(0,), (0, 2.5, 60)])
def test_block_size_and_back_end_do_not_change_the_samples(delays):
    frames = np.random.default_rng(3).integers(-(2**31), 2**31, (300, len(delays))).astype("<i4")
    whole = converted(Microphone(32, 0, delays, "compiled"), frames)
    assert np.array_equal(whole, converted(Microphone(32, 0, delays, "python"), frames, block_frames=7))


@pytest.mark.parametrize("wrong", [{"bits": 24}, {"gain_db": 90}, {"delays": [0, 99]}, {"delays": [None]}])
def test_impossible_microphone_is_refused(wrong):
    with pytest.raises(ValueError):
        Microphone(**wrong)
