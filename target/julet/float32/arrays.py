"""numpy on the host and ulab on a board, whose float type has another name."""

try:
    from ulab import numpy as np

    FLOAT = np.float
except ImportError:
    import numpy as np

    FLOAT = np.float32

__all__ = ["FLOAT", "np"]
