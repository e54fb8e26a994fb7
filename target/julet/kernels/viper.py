"""The names that viper builds in, so that kernels also run on CPython, where every index and store is checked."""

import sys

if sys.implementation.name != "micropython":
    from julet.kernels.checked import const, micropython, ptr8, ptr16, ptr32
else:
    # The compiler resolves these itself; they only have to be importable.
    const = micropython = ptr8 = ptr16 = ptr32 = None  # type: ignore

__all__ = ["const", "micropython", "ptr8", "ptr16", "ptr32"]
