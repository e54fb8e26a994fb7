"""Facts about any table."""

import numpy as np


def is_power_of_two(number: int) -> bool:
    return number > 0 and number & (number - 1) == 0


def is_sorted(table: np.ndarray) -> bool:
    return bool((np.diff(table) >= 0).all())


def row_gains(table: np.ndarray, rows: int, width: int) -> np.ndarray:
    """The most by which each row of signed weights can multiply its inputs."""
    return np.abs(table[: rows * width]).reshape(rows, width).sum(axis=1)
