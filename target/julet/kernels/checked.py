"""Viper's pointers on CPython: unsigned typed views."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])


def const(value: int) -> int:
    return value


class micropython:
    @staticmethod
    def viper(kernel: _Kernel) -> _Kernel:
        return kernel


if TYPE_CHECKING:

    class ptr8:
        def __init__(self, buffer: object) -> None: ...
        def __getitem__(self, index: int) -> int: ...
        def __setitem__(self, index: int, value: int) -> None: ...

    class ptr16(ptr8): ...

    class ptr32(ptr8): ...

else:

    def ptr8(buffer):
        return memoryview(buffer).cast("B")

    def ptr16(buffer):
        return memoryview(buffer).cast("B").cast("H")

    def ptr32(buffer):
        return memoryview(buffer).cast("B").cast("I")
