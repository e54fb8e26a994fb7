"""The neural scorer: how it listens, and its weights. docs/design.md describes the network."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig

CHANNELS = 40
STEP_FRAMES = 3  # of the acoustic model, in one step of the network and of the search
STEP_SPECTRA = 2
# The input is each channel's log power against the speaker's level, held to this range and counted from its bottom.
DEPTH_NATS = 13.0
HEADROOM_NATS = 4.0
# The level is the loudest channel of the vowels' band. It follows at once what is sustained, and then fades.
LEVEL_BAND = slice(2, 27)
LEVEL_SUSTAIN_SPECTRA = 4
LEVEL_FADE_NATS = 4 / 1024  # for each spectrum: about 1 dB a second
LEVEL_LOOKAHEAD_SPECTRA = 20
# What the kernels can run.
WIDTH_UNIT, WIDEST, LONGEST_SPAN, MOST_LAYERS = 16, 256, 4, 26


def listening_features(model_features: FeatureConfig) -> FeatureConfig:
    """The analysis that the network hears: two spectra a step, which is a third less work than three."""
    rate, shift = model_features.sample_rate, model_features.shift_samples * STEP_FRAMES // STEP_SPECTRA
    return FeatureConfig(
        style="sphinx",
        base="FBANK",
        sample_rate=rate,
        window_samples=max(rate // 40, shift),
        shift_samples=shift,
        channels=CHANNELS,
        low_hz=100.0,
        high_hz=min(7400.0, 0.4625 * rate),
        sphinx_round_filters=False,
        sphinx_unit_area=False,
    )


def fingerprint(model: AcousticModel) -> int:
    """Tells models apart by how their states are numbered and tied. Adapting a model leaves it the same."""
    tyings = {hmm.states for hmm in model.hmms.values()}
    return (model.features.sample_rate + sum(zlib.crc32(repr(states).encode()) for states in tyings)) & 0xFFFFFFFF


@dataclass
class Layer:
    """`matrix @ input + bias`, where the input is an earlier step's values and then a later step's, `span` apart."""

    matrix: np.ndarray
    bias: np.ndarray
    span: int  # 0 takes one step alone
    looks_ahead: bool  # the output belongs to the earlier step, and not to the later
    peak: float  # the largest of its `activations` that training met, in magnitude; it sets the fixed-point scale


@dataclass(eq=False)
class NeuralWeights:
    """A state's score is its group's score, plus `state_vectors[state] @ output + state_biases[state]`.

    Scores are log likelihoods in nats, less a constant for each step. A group is a state of a monophone.
    """

    fingerprint: int  # of the acoustic model
    # The first is rectified, and starts a stream. Each following pair narrows the stream and widens it again, and the
    # rectified result is added to it. The last gives the output.
    layers: list[Layer]
    group_vectors: np.ndarray
    group_biases: np.ndarray
    group_log_priors: np.ndarray
    state_groups: np.ndarray
    state_vectors: np.ndarray
    state_biases: np.ndarray

    @property
    def size(self) -> int:
        """Multiplications in a step."""
        return sum(layer.matrix.size for layer in self.layers) + self.group_vectors.size

    @property
    def delay(self) -> int:
        """Steps that the network must hear past the one that it scores."""
        return sum(layer.span for layer in self.layers if layer.looks_ahead)

    def activations(self, inputs: np.ndarray) -> Iterator[np.ndarray]:
        """What each layer leaves, for the (steps, STEP_SPECTRA * CHANNELS) inputs of a whole utterance."""
        first, *blocks, last = self.layers
        yield (stream := np.maximum(_apply(first, np.pad(inputs, ((0, self.delay), (0, 0)))), 0))
        for narrow, widen in zip(blocks[::2], blocks[1::2], strict=True):
            yield (narrowed := _apply(narrow, stream))
            yield (stream := stream + np.maximum(_apply(widen, narrowed), 0))
        yield _apply(last, stream)[: len(inputs)]

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        """(steps, dimensions)."""
        *_, outputs = self.activations(inputs)
        return outputs

    def group_scores(self, outputs: np.ndarray) -> np.ndarray:
        """(steps, groups), with the priors: their softmax is the groups' probabilities."""
        return outputs @ self.group_vectors.T + self.group_biases + self.group_log_priors

    def scores(self, outputs: np.ndarray, states: np.ndarray) -> np.ndarray:
        """(steps, states)."""
        groups = self.state_groups[states]
        vectors = self.state_vectors[states] + self.group_vectors[groups]
        return outputs @ vectors.T + self.state_biases[states] + self.group_biases[groups]


def _apply(layer: Layer, values: np.ndarray) -> np.ndarray:
    if not layer.span:
        return values @ layer.matrix.T + layer.bias
    width, span = values.shape[1], layer.span
    earlier, later = values @ layer.matrix[:, :width].T, values @ layer.matrix[:, width:].T
    if layer.looks_ahead:
        earlier[:-span] += later[span:]
        return earlier + layer.bias
    later[span:] += earlier[:-span]
    return later + layer.bias


def fault_in(weights: NeuralWeights) -> str | None:
    """Why the decoder could not run these weights, if it could not."""
    layers = weights.layers
    if len(layers) % 2 or len(layers) > MOST_LAYERS:
        return f"a network has an even number of layers, up to {MOST_LAYERS}"
    width = STEP_SPECTRA * CHANNELS
    for number, layer in enumerate(layers):
        is_last = number == len(layers) - 1
        widens = number > 0 and number % 2 == 0
        rows, columns = layer.matrix.shape
        is_fitting = columns == width * (2 - is_last) and (is_last or rows == len(layers[number % 2].matrix))
        if not is_fitting or rows % WIDTH_UNIT or rows > WIDEST or not 0 < layer.peak < 1e6:
            return f"its layer {number + 1} does not fit the others"
        is_spanned = layer.span == 0 if is_last else 0 < layer.span <= (LONGEST_SPAN if number else 1)
        if not is_spanned or (layer.looks_ahead and not widens) or (widens and layer.span != layers[number - 1].span):
            return f"its layer {number + 1} reaches over the wrong steps"
        width = rows
    if weights.state_groups.max() >= len(weights.group_biases):
        return "a state is in a group that it does not have"
    return None
