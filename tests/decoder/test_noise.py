"""Noise reduction, and the cepstral mean that carries over between utterances."""

import numpy as np
import pytest

from julet import Recognizer
from julet_host.commands.mkss import mean_magnitudes
from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.train.extract import extract_features, make_front_end
from tests.listening import TEXTS, clip, english_features, heard, hiss, image, over, pcm, road


def features(samples, backend="compiled", **settings):
    listening = FrontEndSettings(**settings)
    return extract_features(make_front_end(english_features(), listening, backend), samples)


def level_error(noisy, **settings):
    """The root mean square distance of c0 from that of the clean clip."""
    clean, found = features(over(hiss(5), clip("find-fuel"), 1.5)), features(noisy, **settings)
    _, ours, theirs = np.intersect1d(found.frames, clean.frames, return_indices=True)
    assert len(ours) > clean.is_speech.sum()
    return np.sqrt(np.mean((found.vectors[ours, 0] - clean.vectors[theirs, 0]) ** 2))


def test_tracked_and_measured_noise_are_both_reduced():
    noisy = over(road(5, 1200), clip("find-fuel"), 1.5)
    measured = tuple(mean_magnitudes(road(3, 1200, seed=1), english_features()))
    too_faint = tuple(magnitude / 100 for magnitude in measured)
    untreated = level_error(noisy, denoise=False)
    assert level_error(noisy) < 0.65 * untreated
    assert level_error(noisy, noise_spectrum=measured) < 0.65 * untreated
    assert level_error(noisy, noise_spectrum=too_faint) > 0.9 * untreated


def test_commands_are_heard_in_road_noise():
    for seed, (name, text) in enumerate(TEXTS.items()):
        noise = road(6, clip(name).std() / 6, seed)
        assert [result.text for result in heard(over(noise, clip(name), 1.5), split=True)] == [text]


def test_float32_follows_the_integer_front_end_through_noise_and_endpoints():
    noisy = over(road(4, 600), clip("zoom-in"), 2)
    fixed, floating = features(noisy), features(noisy, "float32")
    assert np.array_equal(fixed.frames, floating.frames)
    assert ((fixed.vectors - floating.vectors).std(axis=0) / floating.vectors.std(axis=0)).mean() < 0.08


def score_after(recognizer, samples):
    recognizer.feed(samples.tobytes())
    return recognizer.flush().score


def muffled(name):
    return pcm(np.convolve(clip(name), np.ones(5) / 5))


def test_mean_learns_a_microphone_and_can_be_saved_restored_and_reset():
    taught = Recognizer(image(), split=False)
    cold = taught.save_mean()
    for name in ("find-fuel", "navigate-place"):
        score_after(taught, muffled(name))
    saved, scores = taught.save_mean(), []
    for state in (cold, saved):
        recognizer = Recognizer(image(), split=False)
        recognizer.restore_mean(state)
        scores.append(score_after(recognizer, muffled("zoom-in")))
    assert scores[1] > scores[0] == heard(muffled("zoom-in"))[0].score
    taught.reset_mean()
    assert taught.save_mean() == cold != saved


def test_a_rejected_sound_teaches_the_mean_nothing():
    recognizer = Recognizer(image(), split=False)
    cold = recognizer.save_mean()
    recognizer.feed(clip("navigate-address").tobytes())
    assert recognizer.flush().rejected and recognizer.save_mean() == cold


def test_damaged_or_foreign_mean_is_refused():
    recognizer = Recognizer(image())
    saved = recognizer.save_mean()
    for wrong in (b"", saved[:-4], b"ABCD" + saved[4:], saved[:4] + bytes(4) + saved[8:], saved[:-1] + b"\xff"):
        with pytest.raises(ValueError):
            recognizer.restore_mean(wrong)
