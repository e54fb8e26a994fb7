"""The network rests during other talk while a wake phrase is awaited. The speech is the demo's, and synthetic."""

import json

import numpy as np
import pytest
import soundfile

from julet import Recognizer
from julet_host.build import BuildOptions, build_image
from julet_host.runtime.decode import recognize_samples
from tests.boards.rigs import install_decoder, run_micropython
from tests.command_line import CLIPS

RATE = 16000
PHRASE = "find the nearest"


def spoken(name):
    samples = soundfile.read(CLIPS / f"{name}.flac", dtype="int16")[0]
    loud = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())
    return samples[loud[0] : loud[-1]] * (12000 / np.abs(samples).max())


TALK = np.concatenate([spoken("tune-radio"), spoken("navigate-place")] * 2)
CALL, ZOOM = spoken("find-fuel"), spoken("zoom-in")
PAUSE = np.zeros(RATE // 3)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    grammar = tmp_path_factory.mktemp("doze") / "app.jsgf"
    grammar.write_text("#JSGF V1.0;\ngrammar app;\npublic <a> = zoom (in | out) | gas station | bank;")
    return build_image(BuildOptions(grammar=[grammar], wake=[PHRASE])).data


def stream(*pieces):
    samples = np.concatenate([PAUSE, *pieces, PAUSE])
    return np.rint(samples + np.random.default_rng(0).normal(0, 10, len(samples))).astype(np.int16)


def accepted(recognizer, samples):
    return [result.text for result in recognize_samples(recognizer, samples) if not result.rejected]


def test_the_network_hears_less_than_half_of_running_talk(image):
    steps = []
    for is_open in False, True:
        recognizer = Recognizer(image, split=False)
        if is_open:
            recognizer.wake.open()
        recognizer.feed(stream(TALK))
        steps.append(recognizer.front.network.steps)
    assert 0 < 2 * steps[0] < steps[1]


@pytest.mark.parametrize("backend", [None, "float32"])
@pytest.mark.parametrize("before", [(TALK, PAUSE), (TALK / 5,)], ids=["after a pause", "louder than the talk"])
def test_a_phrase_and_its_command_are_heard_after_talk(image, backend, before):
    assert accepted(Recognizer(image, backend), stream(*before, CALL)) == [PHRASE, "gas station"]


def test_a_phrase_is_heard_when_babble_hides_the_pause_before_it(image):
    said = np.concatenate([TALK, *[PAUSE] * 4, CALL])
    babble = sum(np.resize(np.roll(TALK[::-1], 9000 * voice), len(said)) for voice in range(6)) / 14
    assert accepted(Recognizer(image), stream(said + babble))[:1] == [PHRASE]


def test_opening_the_gate_wakes_the_network(image):
    recognizer = Recognizer(image, split=False)
    recognizer.feed(stream(TALK)[: 2 * RATE])
    resting = recognizer.front.doze.is_asleep
    recognizer.wake.open()
    recognizer.feed(stream(ZOOM)[len(PAUSE) :])
    assert resting and recognizer.flush().text == "zoom in"


def test_viper_rests_and_wakes_as_the_host_does_and_allocates_nothing_for_it(image, tmp_path):
    talk, call = stream(TALK[: 2 * RATE])[: -len(PAUSE)], stream(CALL)
    for name, content in ("app.jlt", image), ("talk.pcm", talk.tobytes()), ("call.pcm", call.tobytes()):
        (tmp_path / name).write_bytes(content)
    install_decoder(tmp_path)
    code = """
import json, julet, micropython
recognizer = julet.Recognizer("app.jlt", split=False)
talk, call = [open(name, "rb").read() for name in ("talk.pcm", "call.pcm")]
micropython.heap_lock()
recognizer.feed(talk)
micropython.heap_unlock()
resting = recognizer.front.doze.is_asleep
recognizer.feed(call)
print(json.dumps([resting, recognizer.flush().to_dict()]))
"""
    (due,) = recognize_samples(Recognizer(image, split=False), np.concatenate([talk, call]))
    assert due.text == "gas station" and json.loads(run_micropython(tmp_path, code)) == [1, due.to_dict()]
