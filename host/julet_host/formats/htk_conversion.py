"""Turns the vectors of an HTK feature file into those that a model takes."""

from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.htk_features import FeatureFile
from julet_host.formats.htk_kind import spelled_kind
from julet_host.model.features import FeatureConfig

_ORDERS = "DAT"
_ENERGIES = "0E"  # in the order in which they follow the cepstra
_THIRD_WINDOW = 2


def _regression(values: np.ndarray, half_width: int) -> np.ndarray:
    padded = np.pad(values, ((half_width, half_width), (0, 0)), "edge")
    steps = range(-half_width, half_width + 1)
    total = sum(step * padded[half_width + step : half_width + step + len(values)] for step in steps)
    return np.asarray(total) / sum(step * step for step in steps)


def _converted(file: FeatureFile, wanted: frozenset[str], windows: list[int]) -> np.ndarray | None:
    """As HTK converts on loading: it drops energies and differences, adds differences, and takes away the mean."""
    have = file.qualifiers
    if wanted & set(_ENERGIES) - have or have & {"N", "Z"} - wanted:
        return None
    orders = 1 + len(have & set(_ORDERS))
    statics, odd = divmod(file.vectors.shape[1] + ("N" in have), orders)
    energies = [letter for letter in _ENERGIES if letter in have]
    if odd or statics <= len(energies) or ("N" in have and orders == 1):
        return None
    vectors = np.insert(file.vectors, statics - 1, 0, axis=1) if "N" in have else file.vectors.copy()
    kept = [True] * (statics - len(energies)) + [letter in wanted for letter in energies]
    blocks = [block[:, kept] for block in np.hsplit(vectors, orders)]
    while len(blocks) <= len(wanted & set(_ORDERS)):
        blocks.append(_regression(blocks[-1], windows[len(blocks) - 1]))
    if "Z" in wanted - have:
        centred = blocks[0][:, : sum(kept) - ("E" in wanted)]
        centred -= centred.mean(axis=0)
    if "N" in wanted:
        blocks[0] = blocks[0][:, :-1]
    return np.hstack(blocks[: 1 + len(wanted & set(_ORDERS))])


def model_vectors(file: FeatureFile, model: FeatureConfig, dimensions: int, path: str | Path) -> np.ndarray:
    vectors: np.ndarray | None = None
    if not len(file.vectors):
        return np.zeros((0, dimensions))
    if (file.base, file.qualifiers) in ((model.base, model.qualifiers), ("USER", frozenset())):
        vectors = file.vectors
    elif file.base == model.base:
        vectors = _converted(file, model.qualifiers, [model.delta_window, model.acceleration_window, _THIRD_WINDOW])
    if vectors is None or vectors.shape[1] != dimensions:
        raise InputError(
            f"it holds {spelled_kind(file.base, file.qualifiers)} with {file.vectors.shape[1]} values a frame, which "
            f"cannot be turned into the model's {spelled_kind(model.base, model.qualifiers)} with {dimensions}",
            path,
        )
    return vectors / np.maximum(vectors.std(axis=0), 1e-6) if model.normalise_variance else vectors
