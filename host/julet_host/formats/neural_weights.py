"""The file that `julet train` writes: the neural scorer's weights, in half precision.

All is little-endian. After the magic come the version, a CRC-32 of the rest, the model's fingerprint, and the numbers
of layers, groups and states, as u32. Each layer is its rows, its columns, its span and whether it looks ahead, as u32,
its peak as f32, its matrix and its bias. The tables of the groups and of the states follow.
"""

import struct
import zlib
from os import PathLike

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.binary import Cursor
from julet_host.formats.text import read_bytes
from julet_host.model.neural import Layer, NeuralWeights, fault_in

MAGIC = b"JULETNET"
_VERSION = 1
_TABLES = ("group_vectors", "group_biases", "group_log_priors", "state_vectors", "state_biases")


def format_neural_weights(weights: NeuralWeights) -> bytes:
    counts = len(weights.layers), len(weights.group_biases), len(weights.state_biases)
    pieces = [struct.pack("<4I", weights.fingerprint, *counts)]
    for layer in weights.layers:
        pieces.append(struct.pack("<4If", *layer.matrix.shape, layer.span, layer.looks_ahead, layer.peak))
        pieces += [layer.matrix.astype("<f2").tobytes(), layer.bias.astype("<f2").tobytes()]
    pieces += [getattr(weights, name).astype("<f2").tobytes() for name in _TABLES]
    body = b"".join([*pieces, weights.state_groups.astype("<u2").tobytes()])
    return MAGIC + struct.pack("<II", _VERSION, zlib.crc32(body)) + body


def _numbers(cursor: Cursor, *shape: int) -> np.ndarray:
    if not all(shape):
        raise cursor.damaged("a table is empty")
    values = cursor.array("f2", int(np.prod(shape, dtype=object)))
    if not np.isfinite(values).all():
        raise cursor.damaged("a weight is not a number")
    return values.astype(np.float32).reshape(shape)


def _layer(cursor: Cursor) -> Layer:
    rows, columns, span, looks_ahead, peak = cursor.fields("4If")
    return Layer(_numbers(cursor, rows, columns), _numbers(cursor, rows), span, bool(looks_ahead), peak)


def parse_neural_weights(content: bytes, path: str | PathLike[str]) -> NeuralWeights:
    if not content.startswith(MAGIC):
        raise InputError("it is not a file of neural weights; make one with `julet train`", path)
    cursor = Cursor(content, path, "<", len(MAGIC))
    version, checksum = cursor.fields("II")
    if version != _VERSION:
        raise InputError(f"its format is {version}, but this julet reads {_VERSION}; upgrade julet", path)
    if checksum != zlib.crc32(content[cursor.at :]):
        raise cursor.damaged("its checksum is wrong")
    fingerprint, layer_count, groups, states = cursor.fields("4I")
    layers = [_layer(cursor) for _ in range(layer_count or 1)]
    width = len(layers[-1].matrix)
    shapes = (groups, width), (groups,), (groups,), (states, width), (states,)
    tables = {name: _numbers(cursor, *shape) for name, shape in zip(_TABLES, shapes, strict=True)}
    weights = NeuralWeights(fingerprint, layers, state_groups=cursor.array("u2", states).astype(int), **tables)
    if fault := fault_in(weights):
        raise InputError(f"{fault}; train it again", path)
    return weights


def read_neural_weights(path: str | PathLike[str]) -> NeuralWeights:
    return parse_neural_weights(read_bytes(path), path)
