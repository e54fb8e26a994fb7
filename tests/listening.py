"""Audio and small images for the tests of the front end. The clips are the demo's, which are synthetic."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from julet import Recognizer
from julet_host import cli
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.audio import read_audio
from julet_host.runtime.decode import recognize_samples
from tests.command_line import CLIPS

RATE = 16000
TEXTS = {
    "zoom-in": "zoom in",
    "find-fuel": "find the nearest gas station",
    "navigate-place": "navigate to the golden gate bridge",
    "set-temperature": "set the temperature to seventy two degrees",
}
_GRAMMAR = """#JSGF V1.0;
grammar app;
public <command> = (zoom (in | out))+ | find the nearest (gas station | restaurant | post office | bank)
    | navigate to the (golden gate bridge | bay bridge | old town beach)
    | set the temperature to (sixty | seventy | eighty) (one | two | three | four | eight) degrees;
"""


@cache
def english_features():
    return read_acoustic_model(None).features


@cache
def image(*flags):
    """An image of the clips' sentences, and of others near them."""
    with tempfile.TemporaryDirectory() as name:
        grammar, output = Path(name, "app.jsgf"), Path(name, "app.jlt")
        grammar.write_text(_GRAMMAR)
        assert cli.main(["build", "--grammar", str(grammar), "--gaussians", "32", *flags, "-o", str(output)]) == 0
        return output.read_bytes()


@cache
def clip(name):
    return read_audio(CLIPS / f"{name}.flac", RATE)


def pcm(*pieces):
    return np.clip(np.rint(np.concatenate(pieces)), -32768, 32767).astype(np.int16)


def hiss(seconds, deviation=20, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, round(seconds * RATE))


def road(seconds, deviation, seed=0):
    """Noise that is strongest at low frequencies."""
    white = hiss(seconds, 1, seed)
    rumble = np.convolve(white, 0.8 ** np.arange(40))[: len(white)]
    return rumble * deviation / rumble.std()


def over(noise, samples, at_s):
    mixed = np.array(noise, float)
    mixed[round(at_s * RATE) :][: len(samples)] += samples
    return pcm(mixed)


def heard(samples, *flags, **options):
    """The results of a clip, from cold."""
    return list(recognize_samples(Recognizer(image(*flags), **{"split": False} | options), samples))
