"""Quantises the neural network for the `NeuralNetwork` kernel, and compiles the front end that feeds it."""

from dataclasses import replace

import numpy as np

from julet.kernels import neural_front, neural_network
from julet.kernels.spectrum import LOG_PER_NAT
from julet_host.compile.front_end.parts import FrontEndSettings, listening_parts
from julet_host.compile.front_end.spectrum import log_units
from julet_host.image.writer import Arena, Part
from julet_host.model import neural
from julet_host.model.features import FeatureConfig
from julet_host.model.neural import NeuralWeights

MOST_WEIGHT = 127

_HEADROOM = 1.25  # over the largest values that training met
_MOST_SHIFT = 14
_IDLE_FADE_DB = 0.5  # for each spectrum


def interleaved(weights: np.ndarray) -> np.ndarray:
    """Signed bytes, with the middle two of each four changed, as the Cortex-M unpacks them in pairs."""
    return weights.astype(np.int8).reshape(-1, 4)[:, [0, 2, 1, 3]].ravel().view(np.uint8)


def _scaled_layers(weights: NeuralWeights) -> list[tuple[np.ndarray, np.ndarray, int]]:
    """Each layer's matrix and bias between the kernel's values, unrounded, and the zero of its inputs."""
    layers, signed_zero = weights.layers, neural_network.SIGNED_ZERO
    stream_scale = (1 << neural_network.VALUE_BITS) / (_HEADROOM * max(layer.peak for layer in layers[:-1:2]))
    scaled, scale, zero = [], float(neural_front.INPUT_PER_NAT), 0
    for number, layer in enumerate(layers):
        new_scale, new_zero = (signed_zero / (_HEADROOM * layer.peak), signed_zero) if number % 2 else (stream_scale, 0)
        if layer is layers[-1]:
            new_scale = neural_front.OUTPUT_ONE
        scaled.append(
            (layer.matrix.astype(float) * new_scale / scale, layer.bias.astype(float) * new_scale + new_zero, zero)
        )
        scale, zero = new_scale, new_zero
    return scaled


def _shifts(matrix: np.ndarray) -> np.ndarray:
    return np.floor(np.log2(MOST_WEIGHT / np.maximum(np.abs(matrix).max(axis=1), 1e-9))).clip(0, _MOST_SHIFT)


def weight_units(weights: NeuralWeights) -> list[np.ndarray]:
    """For each row of each layer, the weight that a stored 1 stands for."""
    return [
        2 ** -_shifts(scaled) * np.abs(layer.matrix).max() / np.abs(scaled).max()
        for layer, (scaled, _, _) in zip(weights.layers, _scaled_layers(weights), strict=True)
    ]


def network_part(weights: NeuralWeights) -> Part:
    tables, biases, shifts = [], [], []
    for matrix, bias, zero in _scaled_layers(weights):
        shift = _shifts(matrix)
        rounded = np.rint(matrix * 2 ** shift[:, None]).clip(-MOST_WEIGHT, MOST_WEIGHT)
        tables.append(interleaved(rounded))
        biases.append(np.rint((bias + 0.5) * 2**shift - zero * rounded.sum(axis=1)))
        shifts.append(shift)
    first, *blocks, last = weights.layers
    inputs, stream = first.matrix.shape[1] // 2, len(first.matrix)
    narrow = len(blocks[0].matrix) if blocks else neural.WIDTH_UNIT
    spans = [layer.span for layer in blocks[::2]]
    bias_zero = neural_network.BIAS_ZERO
    return {
        "input_width": inputs,
        "stream_width": stream,
        "narrow_width": narrow,
        "output_width": len(last.matrix),
        "blocks": len(spans),
        "spans": np.array(spans, np.uint8),
        "looks_ahead": np.array([layer.looks_ahead for layer in blocks[1::2]], np.uint8),
        "weights": np.concatenate(tables),
        "biases": (np.concatenate(biases).clip(-bias_zero // 2, bias_zero // 2) + bias_zero).astype(np.uint32),
        "shifts": np.concatenate(shifts).astype(np.uint8),
        "past": Arena(2 * (inputs + sum(spans) * (stream + narrow))),
    }


def unrounded_network(weights: NeuralWeights) -> Part:
    """For the float32 back end."""
    layers = _scaled_layers(weights)
    return {
        "weights": np.concatenate([matrix.ravel() for matrix, _, _ in layers]).astype(np.float32),
        "biases": np.concatenate([bias - zero * matrix.sum(axis=1) for matrix, bias, zero in layers]).astype(
            np.float32
        ),
    }


def front_parts(weights: NeuralWeights, model_features: FeatureConfig, settings: FrontEndSettings) -> dict[str, Part]:
    config = neural.listening_features(model_features)
    endpointing = "off" if settings.endpointing == "off" else "level"
    level_ms = -(-1000 * neural.LEVEL_LOOKAHEAD_SPECTRA * config.shift_samples // config.sample_rate)
    settings = replace(settings, lookahead_ms=max(settings.lookahead_ms, level_ms))  # the ring must hold that much
    parts = listening_parts(config, replace(settings, endpointing=endpointing), 0)  # type: ignore[arg-type]
    parts["front_endpointer"]["background_age"] = neural.LEVEL_LOOKAHEAD_SPECTRA  # what is older, the network has
    # Speech that barely stands out can look like a new steady noise, so the network is left to tell them apart.
    parts["front_endpointer"]["settling"] = 0
    dims = len(weights.layers[-1].matrix)
    return parts | {
        "front": {
            "dims": dims,
            "sample_rate": config.sample_rate,
            "shift_samples": model_features.shift_samples,
        },
        "neural_front": {
            "delay": weights.delay,
            "depth": round(neural.DEPTH_NATS * LOG_PER_NAT),
            "headroom": round(neural.HEADROOM_NATS * LOG_PER_NAT),
            "band_first": neural.LEVEL_BAND.start,
            "band_end": neural.LEVEL_BAND.stop,
            "fade": round(neural.LEVEL_FADE_NATS * LOG_PER_NAT),
            "idle_fade": log_units(_IDLE_FADE_DB),
            "level_lookahead": neural.LEVEL_LOOKAHEAD_SPECTRA,
        },
    }
