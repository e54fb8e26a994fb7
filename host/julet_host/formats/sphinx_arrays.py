"""The number files of a Sphinx model: Gaussians, transitions, and mixture weights both plain and compressed."""

import math
import re
from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.binary import Cursor
from julet_host.formats.text import read_bytes

_HEADER_END = b"endhdr\n"
_BYTE_ORDERS = {b"\x44\x33\x22\x11": "<", b"\x11\x22\x33\x44": ">"}
_MAX_DUMP_TITLE_BYTES = 1000


def _open(path: Path) -> Cursor:
    content = read_bytes(path)
    start = content.find(_HEADER_END) + len(_HEADER_END)
    byte_order = _BYTE_ORDERS.get(content[start : start + 4])
    if not content.startswith(b"s3\n") or not byte_order:
        raise InputError("it is not a Sphinx binary parameter file, or its header is damaged", path)
    return Cursor(content, path, byte_order, start + 4)


def _values(cursor: Cursor, shape: tuple[int, ...]) -> np.ndarray:
    count = cursor.count(4)
    if min(shape) < 1 or count != math.prod(shape):
        raise cursor.damaged(f"it has {count:,} values for a shape of {shape}")
    values = cursor.array("f4", count)
    if not np.isfinite(values).all():
        raise cursor.damaged("a value is not a number")
    return values.reshape(shape)


def read_gaussian_values(path: Path) -> list[np.ndarray]:
    """Means or variances: for each stream, an array of (codebooks, Gaussians, dimensions)."""
    cursor = _open(path)
    codebooks, streams, gaussians = cursor.count(), cursor.count(4), cursor.count()
    widths = cursor.array("i4", streams).tolist()
    if streams and min(widths) > 1 and cursor.left_bytes >= 4 * codebooks * gaussians * sum(w * w for w in widths) > 64:
        raise InputError("full covariance matrices are not supported; train with diagonal ones", path)
    if min(widths, default=0) < 1:
        raise cursor.damaged("a stream has no dimensions")
    values = _values(cursor, (codebooks, gaussians * sum(widths)))
    streams_values = np.split(values, gaussians * np.cumsum(widths[:-1], dtype=int), axis=1)
    return [stream.reshape(codebooks, gaussians, -1) for stream in streams_values]


def read_counts(path: Path) -> np.ndarray:
    """Transition matrices or mixture weights: three dimensions, the last of them scaled to sum to one."""
    cursor = _open(path)
    counts = _values(cursor, cursor.fields("3i")).astype(np.float64)
    if counts.min() < 0:
        raise cursor.damaged("a probability is negative")
    return counts / np.maximum(counts.sum(axis=2, keepdims=True), 1e-30)


def read_feature_transform(path: Path) -> np.ndarray:
    """The LDA or MLLT matrix, with a row for each output."""
    cursor = _open(path)
    return _values(cursor, cursor.fields("3i"))[0]


def read_sendump(path: Path) -> np.ndarray:
    """Compressed mixture weights, as probabilities in an array of (states, streams, Gaussians)."""
    content = read_bytes(path)
    cursor = Cursor(content, path, "<" if int.from_bytes(content[:4], "little") < _MAX_DUMP_TITLE_BYTES else ">")
    settings = {"feature_count": 4.0, "cluster_count": 0, "cluster_bits": 8, "logbase": 1.0001, "mixw_shift": 10}
    settings |= {"mixture_count": 0, "model_count": 0}
    while length := cursor.count():
        name, _, value = cursor.array("u1", length).tobytes().rstrip(b"\0").decode("latin-1").partition(" ")
        if name in settings and re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", value):  # other lines describe the format
            settings[name] = float(value)
    streams, clusters = int(settings["feature_count"]), int(settings["cluster_count"])
    gaussians, states = int(settings["mixture_count"]), int(settings["model_count"])
    if clusters:
        costs = cursor.array("u1", 16 if clusters == 15 else clusters)  # with 15, the cost of nothing is added
    else:
        costs = np.arange(256)
        gaussians, states = cursor.fields("2i")
    is_packed = settings["cluster_bits"] == 4
    if min(streams, gaussians, states) < 1 or settings["logbase"] <= 1 or settings["mixw_shift"] > 16:
        raise cursor.damaged("its header is out of range")
    row_bytes = (states + 1) // 2 if is_packed else states
    codes = cursor.array("u1", streams * gaussians * row_bytes).reshape(streams, gaussians, row_bytes)
    if is_packed:
        codes = np.stack([codes & 15, codes >> 4], axis=-1).reshape(streams, gaussians, -1)[..., :states]
    if codes.max() >= len(costs):
        raise cursor.damaged("a weight is outside its table")
    weights = np.exp(-math.log(settings["logbase"]) * 2 ** settings["mixw_shift"] * costs).astype(np.float32)
    return weights[np.ascontiguousarray(codes.transpose(2, 0, 1))]
