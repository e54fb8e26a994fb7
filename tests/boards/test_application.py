"""The examples, as they stand, on MicroPython, with 32-bit I2S frames made from a demo clip."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from julet_host import cli
from julet_host.board.sources import FIRMWARE
from julet_host.commands.demo import WAKE_PHRASE, build_arguments
from julet_host.model.english import bundled_folder
from tests.boards.rigs import install_decoder, run_micropython
from tests.command_line import ZOOM_IN

CLIP, RATE = soundfile.read(ZOOM_IN, dtype="int16")
PAUSE = np.zeros(2 * RATE, np.int16)


@pytest.fixture
def listen(zoom, tmp_path):
    install_decoder(tmp_path)
    shutil.copy(Path(__file__).parent / "fake_machine.py", tmp_path / "machine.py")

    def listen(example, pieces, settings="", image=zoom):
        # As an INMP441 gives them: 24 quiet bits with a noise floor, at the top of each frame.
        samples = np.concatenate(pieces).astype(np.int32) << 5
        samples += np.random.default_rng(1).integers(-100, 100, len(samples), np.int32)
        (tmp_path / "frames.i2s").write_bytes((samples << 8).astype("<i4").tobytes())
        source = (FIRMWARE / "app" / "examples" / example).read_text().replace('"app.jlt"', repr(str(image)))
        output = run_micropython(tmp_path, f"import machine\n{settings}\n{source}")
        return [json.loads(line) for line in output.splitlines() if line.startswith("{")]

    return listen


def test_each_command_is_one_json_line(listen):
    lines = listen("blocking.py", [PAUSE, CLIP, PAUSE, CLIP, PAUSE])
    heard = [(line["text"], line["slots"], line["overruns"]) for line in lines]
    assert heard == [("zoom in", {"direction": "in"}, 0)] * 2


def test_only_what_follows_the_wake_phrase_is_a_command_and_a_call_waits_for_a_yes(listen, tmp_path):
    assert cli.main([*build_arguments(tmp_path / "car.jlt"), "--wake", WAKE_PHRASE]) == 0
    speech = soundfile.read(bundled_folder() / "dialogue.flac", dtype="int16")[0]
    lines = listen("blocking.py", [speech], image=tmp_path / "car.jlt")
    assert [line["event"] for line in lines] == ["wake", "command", "wake", "repeat", "confirm", "command"]
    assert [line["text"] for line in lines if line["event"] == "command"] == ["turn off the radio", "call mom"]


@pytest.mark.parametrize("stall_ms, overruns", [(200, [0, 0, 0]), (400, [0, 1, 2])])
def test_overruns_are_counted_when_the_buffer_fills(listen, stall_ms, overruns):
    lines = listen("blocking.py", [PAUSE, CLIP] * 3 + [PAUSE], f"machine.stall_us = {stall_ms * 1000}")
    assert [line["overruns"] for line in lines] == overruns


def test_slow_microphone_clock_is_not_an_overrun(listen):
    (line,) = listen("blocking.py", [PAUSE] * 50 + [CLIP, PAUSE])
    assert line["overruns"] == 0


def microseconds(*pieces):
    return sum(map(len, pieces)) * 1_003_000 // RATE


@pytest.mark.parametrize("sleep_share", [0, 1], ids=["reads of 16 samples", "as the example sleeps"])
def test_push_to_talk_rides_out_a_bounce_and_an_early_release(listen, sleep_share):
    start, length = microseconds(CLIP, PAUSE[:8000]), microseconds(CLIP)
    held = [(start - 200_000, start + length // 2), (start + length // 2 + 60_000, start + length - 100_000)]
    settings = f"machine.pressed_us = {held}\nmachine.sleep_share = {sleep_share}"
    lines = listen("with_asyncio.py", [CLIP, PAUSE[:8000]] * 3, settings)
    assert [(line["text"], line["rejected"], line["overruns"]) for line in lines] == [("zoom in", None, 0)]


def test_short_reads_allocate_nothing_and_100_ms_is_kept_after_release(zoom, tmp_path):
    install_decoder(tmp_path)
    code = f"""
import julet_app, micropython
class Button:
    level = 0
    def value(self):
        return self.level
class Counter:
    samples = 0
    def feed(self, pcm):
        self.samples += len(pcm) // 2
    def flush(self):
        pass
julet_app.ticks_us = lambda: 0
listener = julet_app.Listener({str(zoom)!r}, None, Button())
micropython.heap_lock()
for _ in range(64):
    listener.take(4 * 20)
micropython.heap_unlock()
listener.recognizer, Button.level = Counter(), 1
for _ in range(500):
    listener.take(4 * 16)
print(listener.recognizer.samples)
"""
    assert 0.1 <= int(run_micropython(tmp_path, code)) / RATE < 0.13


def test_list_from_the_uart_is_kept_over_a_power_cut_and_a_bad_one_changes_nothing(listen, open_list):
    def send(*lines, seconds=2):
        said = listen(
            "blocking.py", [PAUSE] * (seconds // 2) + [CLIP, PAUSE], f"machine.arriving = {[*lines]}", open_list
        )
        assert said[-1]["slots"] == {"way": "closer"}
        return said[:-1]

    answers = send(b"list ways 3\r\n", b"in\tcloser\r\n", b"\xff\n", b"out\tfurther\n")
    assert [answer["to_come"] for answer in answers] == [3, 2, 1, 0]
    assert answers[-1]["left_out"] == [[2, "is not UTF-8"]]
    assert send() == []
    too_many = b"list ways 5\n", *[b"up\n"] * 5
    answers = send(b"hello\n", *too_many, b"list ways 1\n", b"a" * 300 + b"\n", b"list ways 2\n", b"up\n", seconds=12)
    errors = " ".join(answer["error"] or "" for answer in answers)
    assert re.search("expected `list NAME COUNT`.*room for 4 names.*longer than 255.*sender stopped", errors)
    assert send() == []
