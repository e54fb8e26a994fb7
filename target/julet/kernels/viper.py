"""The names that viper builds in, so that kernels also run on CPython, where every index and store is checked."""

import sys

if sys.implementation.name == "micropython":
    # The compiler resolves these itself; they only have to be importable.
    const = micropython = ptr8 = ptr16 = ptr32 = None  # type: ignore
else:
    from julet.kernels.checked import const, micropython, ptr8, ptr16, ptr32  # type: ignore  # noqa: F401
