"""Maximum likelihood linear regression: moves whole classes of Gaussians, seen or not, by one affine map each.

Classes are halved for as long as there are frames to support it. Each starts from its parent's answer, which counts as
a fixed number of frames, so that little data gives a small change and never a wild one.
"""

import numpy as np

from julet_host.train.adaptation.statistics import Sums

_PRIOR_FRAMES_PER_DIMENSION = 10
_SPLIT_FRAMES_PER_DIMENSION = 100
_NARROWEST = 0.01  # of a dimension's typical variance: a collapsed Gaussian must not decide the fit
_VARIANCE_SCALES = 0.25, 4.0


def _regress(
    inputs: np.ndarray, current: np.ndarray, variances: np.ndarray, sums: Sums, prior_frames: int
) -> np.ndarray:
    """The affine function of `inputs` that best fits the frames, and `prior_frames` more that lie on `current`."""
    counts = sums.counts + prior_frames / len(inputs)
    targets = (sums.values + current * prior_frames / len(inputs)) / counts[:, None]
    extended = np.column_stack([np.ones(len(inputs)), inputs - inputs.mean(axis=0)])
    fitted = np.empty_like(current)
    for dimension in range(inputs.shape[1]):
        weighted = extended.T * (counts / variances[:, dimension])
        fitted[:, dimension] = (
            extended @ np.linalg.lstsq(weighted @ extended, weighted @ targets[:, dimension], rcond=None)[0]
        )
    return fitted


def _halves(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Which side of the widest axis each Gaussian is on."""
    scaled = (means - means.mean(axis=0)) / np.sqrt(np.median(variances, axis=0))
    return scaled @ np.linalg.eigh(scaled.T @ scaled)[1][:, -1] > 0


def _refine(
    means: np.ndarray, variances: np.ndarray, sums: Sums, moved: np.ndarray, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The new means of a class and the factors for its variances, given those that its parent found."""
    width, frames = means.shape[1], sums.counts.sum()
    prior_frames = _PRIOR_FRAMES_PER_DIMENSION * width
    moved = _regress(means, moved, variances, sums, prior_frames)
    scatter = (sums.squares - 2 * moved * sums.values + sums.counts[:, None] * moved**2) / variances
    scales = (scatter.sum(axis=0) + prior_frames * scales) / (frames + prior_frames)
    side = _halves(means, variances)
    # A map has a row of `width + 1` numbers, which fewer Gaussians than that would leave free.
    if frames >= _SPLIT_FRAMES_PER_DIMENSION * width and min(side.sum(), (~side).sum()) > 2 * width:
        for half in side, ~side:
            moved[half], scales[half] = _refine(
                means[half], variances[half], sums.take(half), moved[half], scales[half]
            )
    return moved, scales


def transform(means: np.ndarray, variances: np.ndarray, sums: Sums) -> tuple[np.ndarray, np.ndarray]:
    """The adapted means and variances of one class of Gaussians."""
    floored = np.maximum(variances, _NARROWEST * np.median(variances, axis=0))
    moved, scales = _refine(means, floored, sums, means, np.ones_like(variances))
    return moved, variances * scales.clip(*_VARIANCE_SCALES)
