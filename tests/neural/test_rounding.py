"""Rounding trained weights for the board."""

from copy import deepcopy

import numpy as np
import soundfile

from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.neural_weights import format_neural_weights, parse_neural_weights, read_neural_weights
from julet_host.model import english
from julet_host.train.neural.report import IntegerNetwork
from julet_host.train.neural.rounding import round_weights
from julet_host.train.neural.spectra import Analyser, network_inputs, tracked_levels
from tests.command_line import CLIPS


def test_rounded_weights_stay_nearer_to_the_exact_ones_than_plain_rounding_does():
    random, analyse = np.random.default_rng(0), Analyser(read_acoustic_model(None).features)
    speech = np.concatenate([soundfile.read(path, dtype="int16")[0] for path in sorted(CLIPS.glob("*.flac"))])
    noisy = [analyse(speech + random.normal(0, deviation, len(speech))) for deviation in (5, 30, 200, 900, 100)]
    *known, new = (network_inputs(spectra, tracked_levels(spectra)) for spectra in noisy)
    exact = read_neural_weights(english.weights_path("small"))
    for layer in exact.layers:  # off the values that they have been rounded to
        layer.matrix *= random.uniform(0.95, 1.05, layer.matrix.shape)
    rounded = deepcopy(exact)
    round_weights(rounded, np.array(known))
    rounded = parse_neural_weights(format_neural_weights(rounded), "rounded")
    plain, fitted = (np.std(IntegerNetwork(each).outputs(new) - exact.outputs(new)) for each in (exact, rounded))
    assert fitted < plain / 2
