"""How well weights tell the phones of speakers who were held out, before and after they are made integers."""

from typing import NamedTuple

import numpy as np

from julet.backend import FASTEST, kernels
from julet.image import Image
from julet.kernels.neural_front import INPUT_PER_NAT, OUTPUT_ONE
from julet.kernels.neural_network import PASS_STEPS, SIGNED_ZERO
from julet_host.compile.scorer.neural_network import network_part
from julet_host.image.writer import write_image
from julet_host.model.neural import NeuralWeights
from julet_host.train.neural.augment import UNLABELLED, Augmenter
from julet_host.train.neural.plan import Groups

_SEED = (3,)


class PhoneAccuracy(NamedTuple):
    """Shares of the steps of speech whose likeliest phone is the right one."""

    in_float: float
    in_integers: float


class IntegerNetwork:
    """Runs the decoder's kernel on whole utterances."""

    def __init__(self, weights: NeuralWeights) -> None:
        image = Image(write_image({"neural_network": network_part(weights)}))
        self._kernel = image.bind("neural_network", kernels("neural_network", FASTEST).NeuralNetwork())
        self._delay = weights.delay

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        kernel, steps = self._kernel, len(inputs) + self._delay
        fixed = np.pad(np.rint(inputs * INPUT_PER_NAT), ((0, self._delay + -steps % PASS_STEPS), (0, 0)))
        newest, outputs = np.frombuffer(kernel.inputs, np.uint16).reshape(2, -1, PASS_STEPS, 2)[1], []
        kernel.steps = 0
        for batch in fixed.reshape(-1, PASS_STEPS, inputs.shape[1] // 2, 2):
            newest[:] = batch.swapaxes(0, 1)
            kernel.run()
            pairs = np.frombuffer(kernel.outputs, np.uint16).reshape(-1, PASS_STEPS, 2)
            outputs.append(pairs.swapaxes(0, 1).reshape(PASS_STEPS, -1).astype(np.float32))
        return (np.concatenate(outputs)[self._delay : steps] - SIGNED_ZERO) / OUTPUT_ONE


def phone_accuracy(
    weights: NeuralWeights, groups: Groups, silence: int, trial: Augmenter, pieces: int, is_clean: bool
) -> PhoneAccuracy:
    inputs, states = (each.swapaxes(0, 1) for each in trial.batch(_SEED, pieces, is_clean))
    phones = groups.phone_of_group[groups.of_state]
    is_speech = (states != UNLABELLED) & (phones[states] != phones[silence])
    shares = []
    for network in weights, IntegerNetwork(weights):
        best = np.array([weights.group_scores(network.outputs(piece)).argmax(axis=1) for piece in inputs])
        shares.append(float(np.mean((groups.phone_of_group[best] == phones[states])[is_speech])))
    return PhoneAccuracy(*shares)
