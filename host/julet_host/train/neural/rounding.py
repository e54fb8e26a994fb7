"""Moves a network's weights onto the board's 8-bit values, so that `build` loses nothing by rounding them.

A layer's inputs are much alike, so what rounding takes from one weight can be given to those that are still to be
rounded, and at last to the bias (after Frantar et al., 2023).
"""

import numpy as np

from julet_host.compile.scorer.neural_network import MOST_WEIGHT, weight_units
from julet_host.model.neural import Layer, NeuralWeights

_DAMPING = 1e-3  # of the inputs' mean variance, so that one that never changes does no harm


def _round_layer(layer: Layer, units: np.ndarray, inputs: np.ndarray) -> None:
    """`inputs` has a row for each step, and a column for each of the matrix's."""
    covariance = np.cov(inputs.T)
    covariance += (_DAMPING * covariance.diagonal().mean() + 1e-9) * np.eye(len(covariance))
    shares = np.linalg.cholesky(np.linalg.inv(covariance)).T
    matrix = layer.matrix.astype(float)
    for column, share in enumerate(shares):
        # One less than the most, since half precision could take that over the limit and change the row's unit.
        rounded = np.rint(matrix[:, column] / units).clip(1 - MOST_WEIGHT, MOST_WEIGHT - 1) * units
        matrix -= np.outer(matrix[:, column] - rounded, share / share[column])
    layer.bias = (layer.bias + (layer.matrix - matrix) @ inputs.mean(axis=0)).astype(np.float32)
    layer.matrix = matrix.astype(np.float32)


def round_weights(weights: NeuralWeights, pieces: np.ndarray) -> None:
    """`pieces` are typical inputs, of (pieces, steps, values). The layers' peaks must have been measured."""
    heard = zip(*([piece, *weights.activations(piece)][:-1] for piece in pieces), strict=True)
    for layer, units, values in zip(weights.layers, weight_units(weights), heard, strict=True):
        inputs = np.concatenate(values)
        _round_layer(layer, units, np.hstack([inputs[: -layer.span], inputs[layer.span :]]) if layer.span else inputs)
