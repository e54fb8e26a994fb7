"""The examples, as they stand, on MicroPython, with 32-bit I2S frames made from a demo clip."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from julet_host.board.sources import FIRMWARE
from tests.boards.rigs import install_decoder, run_micropython
from tests.command_line import ZOOM_IN

CLIP, RATE = soundfile.read(ZOOM_IN, dtype="int16")
PAUSE = np.zeros(2 * RATE, np.int16)


@pytest.fixture
def listen(zoom, tmp_path):
    install_decoder(tmp_path)
    shutil.copy(Path(__file__).parent / "fake_machine.py", tmp_path / "machine.py")

    def listen(example, pieces, settings=""):
        # As an INMP441 gives them: 24 quiet bits with a noise floor, at the top of each frame.
        samples = np.concatenate(pieces).astype(np.int32) << 5
        samples += np.random.default_rng(1).integers(-100, 100, len(samples), np.int32)
        (tmp_path / "frames.i2s").write_bytes((samples << 8).astype("<i4").tobytes())
        source = (FIRMWARE / "app" / "examples" / example).read_text().replace("/rom/app.jlt", str(zoom))
        output = run_micropython(tmp_path, f"import machine\n{settings}\n{source}")
        return [json.loads(line) for line in output.splitlines()]

    return listen


def test_each_command_is_one_json_line(listen):
    lines = listen("blocking.py", [PAUSE, CLIP, PAUSE, CLIP, PAUSE])
    heard = [(line["text"], line["slots"], line["overruns"]) for line in lines]
    assert heard == [("zoom in", {"direction": "in"}, 0)] * 2


@pytest.mark.parametrize("stall_ms, overruns", [(200, [0, 0, 0]), (400, [0, 1, 2])])
def test_overruns_are_counted_when_the_buffer_fills(listen, stall_ms, overruns):
    lines = listen("blocking.py", [PAUSE, CLIP] * 3 + [PAUSE], f"machine.stall_us = {stall_ms * 1000}")
    assert [line["overruns"] for line in lines] == overruns


def test_slow_microphone_clock_is_not_an_overrun(listen):
    (line,) = listen("blocking.py", [PAUSE] * 50 + [CLIP, PAUSE])
    assert line["overruns"] == 0


def test_push_to_talk_hears_only_while_the_button_is_held(listen):
    start_us = (len(CLIP) + len(PAUSE)) * 1_000_000 // RATE
    held = f"machine.pressed_us = {start_us - 200_000}, {start_us + len(CLIP) * 1_000_000 // RATE}"
    lines = listen("with_asyncio.py", [CLIP, PAUSE, CLIP, PAUSE, CLIP, PAUSE], held)
    assert [(line["text"], line["rejected"]) for line in lines] == [("zoom in", None)]
