"""Chooses how the kernels run."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

try:
    import _julet_kernels
except ImportError:
    _julet_kernels = None

SOURCE = "viper" if sys.implementation.name == "micropython" else "python"  # the kernels as they stand
FASTEST = "compiled" if _julet_kernels else SOURCE


def kernels(module: str, backend: str) -> "Any":
    """The classes and functions of `julet.kernels.<module>`, as `backend` runs them."""
    if backend == SOURCE:
        return __import__("julet.kernels." + module, None, None, [module])
    if backend == "compiled" and _julet_kernels:
        return _julet_kernels
    raise ValueError("the %s back end is not available here; use %s" % (backend, FASTEST))
