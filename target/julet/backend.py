"""Chooses how the kernels run."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _not_deployed(name: str) -> None:
    raise ImportError("this board has only the kernels of another image, without %s; deploy this one" % name)


try:
    import _julet_native as _julet_kernels  # from `julet deploy`, which knows when the firmware's own are stale

    _julet_kernels.__getattr__ = _not_deployed
except ImportError:
    try:
        import _julet_kernels  # type: ignore[no-redef]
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
