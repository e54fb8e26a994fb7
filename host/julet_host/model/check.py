"""Refuses a model whose numbers make no sense, whatever file it came from, so that no compiler meets one."""

from os import PathLike

import numpy as np

from julet_host.errors import InputError
from julet_host.model.acoustic import UNVOICED, AcousticModel, Hmm
from julet_host.model.features import FeatureConfig

_MAX_MEAN = 1e9
_VARIANCE_RANGE = 1e-20, 1e20
_MAX_PROBABILITY = 1.01  # files round their numbers
_MAX_STREAM_WEIGHT = 100


def _within(arrays: list[np.ndarray], lowest: float, highest: float) -> bool:
    """False for NaN too."""
    values = np.concatenate([array.ravel() for array in arrays])
    return bool(lowest <= values.min() and values.max() <= highest)


def _reaches_exit(matrix: np.ndarray) -> bool:
    reached = np.arange(len(matrix)) == 0
    for _ in range(len(matrix)):
        reached |= (matrix[reached] > 0).any(axis=0)
    return bool(reached[-1])


def _analysis_fault(features: FeatureConfig) -> str | None:
    ranges = {
        "sample_rate": (1000, 200_000),
        "window_samples": (2, 1 << 14),
        "shift_samples": (1, 1 << 14),
        "preemphasis": (0, 1),
        "channels": (1, 1024),
        "cepstra": (1, 1024),
        "lifter": (0, 1024),
        "delta_window": (1, 64),
        "acceleration_window": (1, 64),
    }
    for name, (lowest, highest) in ranges.items():
        if not lowest <= getattr(features, name) <= highest:
            return f"the feature setting {name} is {getattr(features, name)}, outside {lowest} to {highest}"
    return None


def _hmm_fault(model: AcousticModel, hmm: Hmm) -> str | None:
    if not 0 <= hmm.transitions < len(model.transitions):
        return "has a transition matrix that is not there"
    if not hmm.states or len(hmm.states) + 2 != len(model.transitions[hmm.transitions]):
        return "has a transition matrix of the wrong size"
    if min(hmm.states) < 0 or max(hmm.states) >= len(model.states):
        return "has a state that is not there"
    return None


def _fault(model: AcousticModel) -> str | None:
    for hmm in {id(hmm): hmm for hmm in model.hmms.values()}.values():  # by identity, which is quicker to hash
        if fault := _hmm_fault(model, hmm):
            return f"an HMM of `{next(key[0] for key, other in model.hmms.items() if other is hmm)}` {fault}"
    means = [means[means != UNVOICED] for codebook in model.codebooks for means in codebook.means]
    if not _within([*means, np.zeros(1)], -_MAX_MEAN, _MAX_MEAN):
        return "a mean is not a number, or is absurdly large"
    if not _within([variances for book in model.codebooks for variances in book.variances], *_VARIANCE_RANGE):
        return "a variance is zero, negative or not a number; train with a variance floor"
    if not _within([weights for state in model.states for weights in state.weights], 0, _MAX_PROBABILITY):
        return "a mixture weight is not a probability"
    if not all(0 <= weight <= _MAX_STREAM_WEIGHT for state in model.states for weight in state.stream_weights or ()):
        return "a stream weight is negative or absurdly large"
    if not _within(model.transitions, 0, _MAX_PROBABILITY):
        return "a transition is not a probability"
    if not all(map(_reaches_exit, model.transitions)):
        return "a transition matrix has no path from its entry to its exit"
    return _analysis_fault(model.features)


def check_model(model: AcousticModel, path: str | PathLike[str]) -> None:
    if fault := _fault(model):
        raise InputError(f"the model is unusable: {fault}", path)
