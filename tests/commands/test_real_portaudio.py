"""`julet listen` through the real sounddevice and PortAudio, on an ALSA device that records from a file."""

import ctypes.util
import importlib.util
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import soxr

from tests.command_line import ROOT
from tests.grammar_text import jsgf
from tests.tone_model import RATE, hiss, say, tone_image

DEVICE_RATE = 44100  # what PortAudio takes as the default of a device that allows any

pytestmark = pytest.mark.skipif(
    not (sys.platform == "linux" and ctypes.util.find_library("portaudio") and importlib.util.find_spec("sounddevice")),
    reason="needs ALSA, libportaudio2 and sounddevice",
)


@pytest.fixture
def listen(tmp_path):
    (tmp_path / "app.jlt").write_bytes(tone_image(jsgf(tmp_path, "public <s> = aei | oue;")))
    sound = np.concatenate([hiss(1), say("oue"), hiss(2), say("aei"), hiss(3)]).astype(np.int16)
    soxr.resample(sound, RATE, DEVICE_RATE).tofile(tmp_path / "sound.raw")
    # This is ALSA's whole configuration, so none of the machine's own devices is opened.
    (tmp_path / "alsa.conf").write_text(
        'pcm.recording { type file slave.pcm { type null } file "/dev/null" infile "sound.raw" format "raw" }\n'
        "pcm.unusable { type file }\n"  # PortAudio 19.6 fails an assertion if every device that it finds opens
    )
    paths = os.pathsep.join(str(ROOT / name) for name in ("host", "target"))
    environment = os.environ | {"PYTHONPATH": paths, "ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")}
    started = []

    def start(*flags):
        # The device gives audio as fast as it is taken, so a cap on processor time ends a run that hears nothing.
        command = ["sh", "-c", 'ulimit -t 20; exec "$@"', "sh", sys.executable, "-m", "julet_host", "listen", *flags]
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, text=True, preexec_fn=_hear_ctrl_c, **streams)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def _hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a job in the background inherits it as ignored


def test_listen_records_at_the_devices_rate_until_ctrl_c(listen):
    process = listen("app.jlt", "--device", "recording", "--json", "--no-reject")
    lines = [process.stdout.readline() for _ in range(2)]
    process.send_signal(signal.SIGINT)
    errors = process.communicate()[1]
    assert all(lines) and process.returncode == 0, errors
    first, second = map(json.loads, lines)
    assert (first["text"], second["text"]) == ("oue", "aei")
    assert second["start"] - first["start"] == pytest.approx(2 + len(say("oue")) / RATE, abs=0.1)


def test_a_device_that_is_not_there_gets_advice_that_works(listen):
    assert "--list-devices" in listen("app.jlt", "--device", "absent").communicate()[1]
    assert "recording, ALSA" in listen("--list-devices").communicate()[0]
