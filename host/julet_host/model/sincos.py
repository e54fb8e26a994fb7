"""The sine table that the front end's FFT, window and cosine transform are made from."""

from dataclasses import dataclass

import numpy as np

DEFAULT_SIZE = 2048
DEFAULT_BITS = 15


@dataclass(frozen=True, eq=False)
class SinCos:
    """The sine over a quarter turn, both ends included, in units of 2**-bits."""

    quarter: np.ndarray
    bits: int

    @classmethod
    def make(cls, size: int = DEFAULT_SIZE, bits: int = DEFAULT_BITS) -> "SinCos":
        """A table with `size` steps to the turn."""
        return cls(np.rint(np.sin(np.linspace(0, np.pi / 2, size // 4 + 1)) * 2**bits).astype(np.int64), bits)

    @property
    def size(self) -> int:
        return 4 * (len(self.quarter) - 1)

    def sin(self, turns: np.ndarray) -> np.ndarray:
        """Interpolated between the entries."""
        half = np.concatenate([self.quarter[:-1], self.quarter[:0:-1]])
        return (
            np.interp(turns, np.arange(self.size) / self.size, np.concatenate([half, -half]), period=1) / 2**self.bits
        )

    def cos(self, turns: np.ndarray) -> np.ndarray:
        return self.sin(turns + 0.25)
