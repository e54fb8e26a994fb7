"""Facts about the tables of `julet.parts.front_end`."""

from typing import Any

import numpy as np

from julet.kernels.denoiser import LOWEST_OFFSET, STEP_SHIFT
from julet.kernels.spectrum import TWIDDLE_BITS

_ROUNDING = 1.05  # of the coarsest table that `mksincos` makes


def is_on_unit_circle(sines: np.ndarray, size: int) -> bool:
    """Else the transform's values could outgrow the sum of its inputs."""
    sine = sines[:size] / (1 << TWIDDLE_BITS) - 1
    return bool((np.hypot(sine, np.roll(sine, -size // 4)) <= _ROUNDING).all())


def highest_mean(denoiser: Any) -> int:
    """That still indexes the mixing tables when the noise is as far below the speech as it can count."""
    return int(len(denoiser.heard) - 1 - LOWEST_OFFSET - ((denoiser.depth + (1 << STEP_SHIFT >> 1)) >> STEP_SHIFT))
