"""Finding speech in a stream, and what a recording's level, gaps and length must not change."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from julet import Recognizer
from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.train.extract import make_front_end, utterances
from tests.listening import RATE, TEXTS, clip, english_features, heard, hiss, image, over, pcm, road


def spans(samples, **settings):
    """The first and last second that the search would get, of each utterance."""
    front_end = make_front_end(english_features(), FrontEndSettings(**settings))
    return [tuple(each.frames[[0, -1]] / 100) for each in utterances(front_end, samples) if each.is_speech.any()]


def bare(name):
    """The clip without the silence around it."""
    loud = np.flatnonzero(np.abs(clip(name)) > 300)
    return clip(name)[loud[0] : loud[-1]]


def with_gap(first, gap_s, second):
    speech = np.concatenate([first, np.zeros(round(gap_s * RATE)), second])
    return over(hiss(len(speech) / RATE + 3), speech, 1)


def texts(results):
    return [result.rejected or result.text for result in results]


@pytest.mark.parametrize("endpointing", ["level", "gmm"])
def test_long_silence_is_skipped_and_no_phone_is_clipped(endpointing):
    speech = bare("set-temperature")
    ((start, end),) = spans(over(road(9, 200), speech, 4), endpointing=endpointing)
    assert 3.6 < start < 3.95 and 0 < end - 4 - len(speech) / RATE < 0.45


@pytest.mark.parametrize("name", TEXTS)
def test_clip_with_no_silence_at_all_is_kept_from_its_first_frame(name):
    (result,) = heard(bare(name))
    assert (result.text, result.rejected, result.start) == (TEXTS[name], None, 0)


def test_hiss_before_a_vowel_is_found_by_its_zero_crossings():
    noise = road(3, 300)
    noise[2 * RATE :][:3000] += np.diff(hiss(1, 150, seed=1), 3)[:3000]
    front_end = make_front_end(english_features(), FrontEndSettings(endpointing="level", threshold_db=3))
    with_crossings = sum(each.is_speech.sum() for each in utterances(front_end, pcm(noise)))
    front_end.detector.hiss_crossings = 1000
    assert with_crossings > sum(each.is_speech.sum() for each in utterances(front_end, pcm(noise)))


def test_clatter_wakes_the_level_detector_but_not_the_gmm():
    time = np.arange(4000) / RATE
    noise = hiss(6)
    for at, hz in enumerate([2300, 3100, 4400, 5200], 1):
        noise[at * RATE :][:4000] += 6000 * np.sin(2 * np.pi * hz * time) * np.exp(-time / 0.04)
        noise[at * RATE :][:4000] += np.diff(hiss(1, 2000, at))[:4000] * np.exp(-time / 0.02)
    assert len(spans(pcm(noise), endpointing="level")) == 4
    assert spans(pcm(noise), endpointing="gmm") == []


def test_synthetic_coughs_and_gusts_of_wind_are_never_taken_for_commands():
    time = np.arange(RATE // 2) / RATE
    voiced = np.sign(np.sin(2 * np.pi * 170 * time)) * 2000
    coughs = [(road(0.5, 7000, seed) + voiced * (seed % 2)) * np.exp(-time / 0.1) for seed in range(4)]
    gusts = [np.convolve(hiss(2, 500, seed), np.hanning(60), "same") * np.hanning(2 * RATE) for seed in range(3)]
    for sound in coughs + gusts:
        assert all(result.rejected for result in heard(over(hiss(4), sound, 1)))


def test_a_noise_that_starts_is_not_an_utterance_and_speech_is_heard_over_it():
    samples = over(np.concatenate([hiss(2), road(7, 600)]), clip("find-fuel"), 4)
    ((start, _),) = spans(samples, endpointing="level")
    assert start > 3.7
    assert texts(heard(samples, split=True)) == [TEXTS["find-fuel"]]


def test_faint_talk_before_a_command_is_left_out():
    samples = with_gap(bare("navigate-place") / 30, 0.3, bare("find-fuel"))
    assert texts(heard(samples)) == [TEXTS["find-fuel"]]
    assert spans(samples, background_db=0)[0][0] < 1 < 2 < spans(samples)[0][0]


def test_words_with_700_ms_gaps_are_one_utterance_when_the_end_pause_is_longer():
    samples = with_gap(bare("zoom-in"), 0.7, bare("zoom-in"))
    assert texts(heard(samples, split=True)) == ["zoom in", "zoom in"]
    assert texts(heard(samples, "--end-pause-ms", "900", split=True)) == ["zoom in zoom in"]


def test_the_decoder_keeps_an_unfinished_sentence_open_through_a_hesitation():
    whole = clip("find-fuel")
    at = round(heard(whole)[0].words[3].start * RATE)
    samples = with_gap(whole[:at], 0.7, whole[at:])
    assert texts(heard(samples, split=True)) == [TEXTS["find-fuel"]]
    assert len(spans(samples, hesitation_ms=0)) == 2


def test_the_decoder_ends_an_utterance_that_noise_holds_open():
    front_end = make_front_end(english_features(), FrontEndSettings())
    talk, at, frames = np.tile(bare("find-fuel"), 3).tobytes(), 0, 0
    while (event := front_end.pull()) != 2:
        assert at < len(talk) // 2
        frames += event
        front_end.sentence_complete = int(frames > 50)
        at = at if event else front_end.push(talk, at, len(talk) // 2)
    assert frames < 250 and not front_end.cut


def test_the_search_has_caught_up_by_the_end_of_the_pause():
    front_end = make_front_end(english_features(), FrontEndSettings())
    samples, at, pulled = over(hiss(6), clip("find-fuel"), 1), 0, []
    while 2 not in pulled:
        at = front_end.push(samples.tobytes(), at, len(samples))
        pulled = list(iter(front_end.pull, 0))
        assert len(pulled) <= 8
    assert pulled == [2] and front_end.speech_frames > 100


def test_push_to_talk_keeps_all_up_to_the_release_and_starts_afresh():
    recognizer = Recognizer(image(), split=False)
    assert recognizer.feed(with_gap(bare("zoom-in"), 2, bare("zoom-in")).tobytes()) is None
    assert recognizer.flush().text == "zoom in zoom in"
    recognizer.feed(clip("find-fuel").tobytes())
    result = recognizer.flush()
    assert result.text == TEXTS["find-fuel"] and result.words[0].start < 0.4


def test_neither_block_size_nor_the_file_before_changes_a_result():
    samples = over(road(5, 300), clip("find-fuel"), 1.3)
    recognizer, results = Recognizer(image()), []
    for block in (1, 160, 4096, 4096, len(samples)):
        recognizer.feed(pcm(clip("set-temperature") + 900).tobytes())
        recognizer.reset()
        fed = [recognizer.feed(samples[at : at + block].tobytes()) for at in range(0, len(samples), block)]
        results += [result.to_dict() for result in fed if result]
    assert len(results) == 5 and all(result == results[0] for result in results)
    assert results[0]["text"] == TEXTS["find-fuel"]


@pytest.mark.parametrize("length", [0, 1, 409, 10 * RATE])
@pytest.mark.parametrize("level", [0, 5000])
def test_digital_silence_is_rejected_once(length, level):
    assert texts(heard(np.full(length, level, np.int16), split=True)) == ["silence"]


def test_zeros_inside_speech_drop_no_samples():
    whole = clip("set-temperature")
    (plain,) = heard(whole)
    at = round(plain.words[4].start * RATE)
    (padded,) = heard(pcm(np.zeros(3 * RATE), whole[:at], np.zeros(RATE), whole[at:]))
    assert padded.text == plain.text == TEXTS["set-temperature"]
    assert padded.words[2].start == pytest.approx(plain.words[2].start + 3, abs=0.035)
    assert padded.words[-1].start == pytest.approx(plain.words[-1].start + 4, abs=0.035)


@pytest.mark.parametrize("name", TEXTS)
def test_quiet_speech_with_an_offset_and_clipped_speech_give_the_same_words(name):
    full_scale = clip(name) / np.abs(clip(name)).max() * 32767
    (quiet,) = heard(pcm(full_scale * 10 ** (-45 / 20) + 3000))
    (clipped,) = heard(pcm(full_scale * 4), reject=False)
    assert texts([quiet, clipped]) == [TEXTS[name]] * 2
    assert -49 <= quiet.level_db <= -45 and quiet.clipped_samples == 0
    assert clipped.level_db == 0
    assert clipped.clipped_samples == pytest.approx((np.abs(full_scale * 4) > 32760).sum(), rel=0.05)


def test_ten_minutes_without_a_pause_are_cut_and_marked():
    front_end = make_front_end(english_features(), FrontEndSettings(longest_ms=40000))
    talk = np.resize(np.concatenate([bare(name) for name in TEXTS]), 600 * RATE)
    pieces = [(each.frames, front_end.cut) for each in utterances(front_end, talk)]
    assert [(len(frames), cut) for frames, cut in pieces[:-1]] == [(4000, 1)] * 14
    assert np.array_equal(np.concatenate([frames for frames, _ in pieces]), np.arange(pieces[-1][0][-1] + 1))
    # Without the decoder's evidence, which would end an utterance after its sentence.
    results = heard(talk[: 7 * RATE], "--longest-ms", "3000", "--hesitation-ms", "0", split=True)
    assert [result.cut for result in results][:3] == [1, 1, 0]


def test_an_hour_of_noise_takes_no_memory_and_leaves_it_listening():
    recognizer, minute = Recognizer(image()), pcm(road(60, 300)).tobytes()
    tracemalloc.start()
    for _ in range(60):
        assert recognizer.feed(minute) is None
    held_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held_bytes < 1000
    result = recognizer.feed(over(road(5, 300), clip("find-fuel"), 1).tobytes())
    assert result.text == TEXTS["find-fuel"] and result.start == pytest.approx(3601, abs=0.3)


def test_frame_numbers_start_again_before_they_outgrow_a_small_integer():
    recognizer = Recognizer(image())
    endpointer = recognizer.front.endpointer
    endpointer.read = endpointer.written = (1 << 29) - 50
    result = recognizer.feed(over(hiss(7), clip("find-fuel"), 3).tobytes())
    assert result.text == TEXTS["find-fuel"] and endpointer.written < 2000


_DURATIONS = st.sampled_from([0, 10, 120, 900])
_LISTENING = st.builds(
    FrontEndSettings,
    endpointing=st.sampled_from(["off", "level"]),
    denoise=st.just(False),
    longest_ms=st.sampled_from([100, 40000]),
    **dict.fromkeys(["lead_ms", "trail_ms", "end_pause_ms", "hesitation_ms", "lookahead_ms"], _DURATIONS),
)
# A verdict, a level, the decoder's evidence, and for how many frames they hold.
_STRETCHES = st.tuples(st.integers(0, 3), st.sampled_from([60, 100, 140]), st.integers(-1, 1), st.integers(1, 70))


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(_LISTENING, st.lists(_STRETCHES, max_size=12), st.integers(0, 1))
def test_no_run_of_verdicts_overruns_the_ring_or_loses_the_end(listening, stretches, split):
    front_end = make_front_end(english_features(), listening)
    front_end.split = split
    endpointer, last_frame = front_end.endpointer, -1
    for verdict, level, evidence, count in stretches:
        for _ in range(count):
            endpointer.add(verdict, level, 100, 0)
            assert endpointer.written - endpointer.read + endpointer.reach <= endpointer.capacity
            for event in iter(front_end.pull, 0):
                front_end.sentence_complete = evidence
                if event == 1:
                    assert last_frame < front_end.frame < endpointer.written
                    last_frame = front_end.frame
    front_end.finish()
    assert list(iter(front_end.pull, 0))[-1] == 2 and endpointer.written == 0
