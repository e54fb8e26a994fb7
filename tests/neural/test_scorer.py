"""The neural scorer in the decoder, with the English weights and the demo's synthetic clips."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import soundfile

from julet import Recognizer
from julet.image import Image
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet_host.build import BuildOptions, build_image
from julet_host.build.scorer import weights_for
from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.neural_weights import format_neural_weights, parse_neural_weights, read_neural_weights
from julet_host.image.describe import describe
from julet_host.model import english
from julet_host.runtime.decode import recognize_samples
from julet_host.train.extract import extract_features
from julet_host.train.neural.report import IntegerNetwork
from julet_host.train.neural.spectra import Analyser, network_inputs, tracked_levels
from tests.command_line import CLIPS, ROOT, ZOOM_IN, printed
from tests.tone_model import tone_model

GRAMMAR = "#JSGF V1.0;\ngrammar app;\npublic <a> = zoom (in | out) | find the nearest (gas station | bank);"
RATE = 16000
FUEL, ZOOM = (soundfile.read(path, dtype="int16")[0] for path in (CLIPS / "find-fuel.flac", ZOOM_IN))


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    grammar = tmp_path_factory.mktemp("neural") / "app.jsgf"
    grammar.write_text(GRAMMAR)
    return cache(lambda **options: build_image(BuildOptions(grammar=[grammar], **options)))


def hiss(seconds, deviation=30):
    return np.random.default_rng(0).normal(0, deviation, round(seconds * RATE))


def heard(image, samples, backend=None, split=False):
    recognizer = Recognizer(image, backend, split=split)
    return list(recognize_samples(recognizer, np.rint(samples).astype(np.int16)))


def test_the_front_end_and_network_of_the_board_give_what_training_saw(build):
    model = read_acoustic_model(None)
    weights, samples = weights_for(model, "large"), (FUEL + hiss(len(FUEL) / RATE)).astype(np.int16)
    spectra = Analyser(model.features)(samples)
    inputs = network_inputs(spectra, tracked_levels(spectra))
    expected = weights.outputs(inputs)
    assert np.std(IntegerNetwork(weights).outputs(inputs) - expected) < 0.1 * np.std(expected)  # 8-bit weights
    features = extract_features(Recognizer(build(endpointing="off").data).front, samples)
    assert list(features.frames) == list(range(0, 3 * len(expected), 3))
    assert np.std(features.vectors - expected) < 0.15 * np.std(expected)


@pytest.mark.parametrize("bits, budget", [(4, None), (2, -1)])
def test_integer_costs_follow_the_unrounded_weights(build, bits, budget):
    image = build(flash_budget=len(build().data) + budget).data if budget else build().data
    assert describe(Image(image))["settings"]["state_bits"] == bits
    costs = []
    for data, backend in (image, None), (image, "float32"), (build(scorer="neural", keep_float=True).data, "float32"):
        pipeline = Recognizer(data, backend)._pipeline
        requests, states = pipeline.scorer.requests, len(pipeline.scorer.requests.listed) - 1
        output = np.random.default_rng(1).normal(size=pipeline.front.dims)
        pipeline.front.features[:] = (FEATURE_ZERO + FEATURE_ONE * output).astype(np.int32).tobytes()
        requests.states[: 2 * states], requests.count = np.arange(states, dtype=np.uint16).tobytes(), states
        pipeline.garbage.step()
        pipeline.scorer.score()
        costs.append(np.frombuffer(requests.costs, np.uint16)[:states] / 64)
    assert costs[0] == pytest.approx(costs[1], abs=0.1)
    assert np.std(costs[0] - costs[2]) < {4: 0.12, 2: 0.35}[bits] * np.std(costs[2])


def test_python_kernels_give_the_same_integers_and_float32_the_same_words(build):
    small = build(weights="small").data
    (compiled,), (python,) = heard(small, ZOOM), heard(small, ZOOM, "python")
    assert compiled.to_dict() == python.to_dict() and compiled.text == "zoom in"
    for image in small, build(scorer="neural", keep_float=True).data:
        (exact,), (integer,) = heard(image, FUEL, "float32"), heard(image, FUEL)
        assert exact.text == integer.text == "find the nearest gas station"
        assert exact.score == pytest.approx(integer.score, rel=0.02)


@pytest.mark.parametrize("split", [False, True])
def test_gain_does_not_matter_from_the_first_sample(build, split):
    tight = FUEL[np.argmax(np.abs(FUEL) > 500) :] * (30000 / np.abs(FUEL).max())
    results = [heard(build().data, tight * gain, split=split)[0] for gain in (1, 0.1, 0.02)]
    assert {(result.text, result.rejected) for result in results} == {("find the nearest gas station", None)}
    assert np.ptp([[word.end for word in result.words] for result in results], axis=0).max() <= 0.061


def test_the_level_looks_further_ahead_until_speech_is_heard(build):
    recognizer, lags = Recognizer(build().data), []
    for block in np.array_split((np.pad(FUEL, (RATE, 0)) + hiss(1 + len(FUEL) / RATE)).astype(np.int16), 100):
        recognizer.feed(block)
        if recognizer.front.taken:
            lags.append(recognizer.front.endpointer.written - recognizer.front.endpointer.read)
    assert lags[0] > 35 and lags[-15] == 20  # spectra of 15 ms


def test_a_quiet_speaker_is_heard_after_a_loud_one(build):
    stream = np.concatenate([FUEL, np.zeros(RATE), ZOOM / 15, np.zeros(RATE)])
    results = heard(build().data, stream + hiss(len(stream) / RATE, 2), split=True)
    assert [result.text for result in results if not result.rejected] == ["find the nearest gas station", "zoom in"]


def test_steady_noise_does_not_keep_the_network_running(build):
    recognizer = Recognizer(build().data)
    noise = np.concatenate([hiss(2), hiss(12, 3000)]).astype(np.int16)  # a fan is switched on
    network, running = recognizer.front.network, []
    for block in np.split(noise, 140):
        before = bytes(network.outputs)
        result = recognizer.feed(block.tobytes())
        assert result is None or (result.rejected and result.end < 4)  # its onset is like an s
        running.append(bytes(network.outputs) != before)
    assert any(running[20:50]) and not any(running[50:])


@pytest.mark.parametrize("seed", range(4))
def test_speech_that_barely_stands_out_is_not_taken_for_a_new_noise(build, seed):
    speech = np.pad(FUEL, RATE) / 4
    (result,) = heard(build().data, speech + np.random.default_rng(seed).normal(0, 1.2 * FUEL.std() / 4, len(speech)))
    assert result.text == "find the nearest gas station" and result.start < 1.3


def test_noise_that_holds_the_detector_open_neither_hides_a_command_nor_delays_it(build):
    seconds = np.arange(14 * RATE) / RATE
    stream = hiss(14, 1500) * np.exp(-40 * (seconds % 0.23)) + hiss(14)
    stream[6 * RATE :][: len(FUEL)] += FUEL
    recognizer, found = Recognizer(build().data), []
    for number, block in enumerate(np.split(stream.astype(np.int16), 140), 1):
        if result := recognizer.feed(block.tobytes()):
            found.append((result.text, number / 10 - result.words[-1].end < 1.5, result.start > 4))
    assert found == [("find the nearest gas station", True, True)]


@pytest.mark.parametrize(
    "options, scorer",
    [
        ({}, "neural"),
        ({"beam": 100, "stride": 3, "end_pause_ms": 400}, "neural"),
        ({"am": "en-us", "weights": "small"}, "neural"),
        ({"scorer": "gmm"}, "gmm"),
        ({"denoise": False}, "gmm"),
        ({"stride": 2}, "gmm"),
    ],
    ids=str,
)
def test_a_flag_that_concerns_gaussians_chooses_them(build, options, scorer):
    image = Image(build(**options).data)
    assert describe(image)["scorer"] == scorer
    assert ("mixtures" in image.parts(), "neural_network" in image.parts()) == (scorer == "gmm", scorer == "neural")


def test_what_the_neural_scorer_cannot_do_is_said(build):
    assert build(scorer="neural", gaussians=16).ignored == ["--gaussians has no effect with the neural scorer"]
    with pytest.raises(InputError, match="--stride 1 needs the Gaussian scorer"):
        build(scorer="neural", stride=1)
    with pytest.raises(InputError, match="trained for another model than tones"):
        weights_for(tone_model(), english.weights_path("small"))


def test_a_flash_budget_takes_the_smaller_network_and_says_so(build):
    built = build(flash_budget="200K")
    assert len(built.data) <= 200 << 10 and "weights 229248 -> 115072" in built.notes[0]
    assert heard(built.data, ZOOM)[0].text == "zoom in"


def test_an_application_that_keeps_the_mean_works_on_after_a_rebuild(build):
    neural, gaussian = Recognizer(build().data), Recognizer(build(scorer="gmm").data)
    for saved in neural.save_mean(), gaussian.save_mean():
        neural.restore_mean(saved)
    neural.reset_mean()
    assert next(recognize_samples(neural, ZOOM)).text == "zoom in"


@pytest.mark.parametrize("options, absent", [({}, "mixtures denoiser gaussian"), ({"scorer": "gmm"}, "neural")])
def test_only_the_images_own_scorer_is_imported(build, tmp_path, options, absent):
    build(**options).save(tmp_path / "app.jlt")
    # The declarations, which name every kernel's constants, are not on a board.
    script = (
        "import sys, julet, julet.parts\n"
        "for name in [name for name in sys.modules if name.startswith('julet.kernels.')]: del sys.modules[name]\n"
        "julet.Recognizer(sys.argv[1], 'python')\n"
        "print(*[name for name in sys.modules if name.startswith('julet.') and '.parts' not in name])"
    )
    command = sys.executable, "-c", script, tmp_path / "app.jlt"
    modules = subprocess.run(command, cwd=ROOT / "target", capture_output=True, text=True, check=True).stdout
    assert "julet.kernels.tokens" in modules and not [word for word in absent.split() if word in modules]


def test_damaged_weights_get_one_message(capsys, tmp_path):
    whole = english.weights_path("small").read_bytes()
    assert format_neural_weights(parse_neural_weights(whole, "small")) == whole
    (tmp_path / "app.jsgf").write_text(GRAMMAR)
    for content, message in (
        (whole[:-9], "checksum"),
        (b"PK", "julet train"),
        (whole[:8] + b"\2" + whole[9:], "upgrade"),
    ):
        (tmp_path / "w").write_bytes(content)
        flags = "--grammar", tmp_path / "app.jsgf", "--weights", tmp_path / "w", "-o", tmp_path / "app.jlt"
        assert message in printed(capsys, "build", *flags, status=1)
    weights = read_neural_weights(english.weights_path("small"))
    weights.layers[1].span = 9
    with pytest.raises(InputError, match="layer 2 reaches over the wrong steps"):
        parse_neural_weights(format_neural_weights(weights), "w")
