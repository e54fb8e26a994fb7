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
    ptr8 = ptr16 = ptr32 = Any
else:

    def ptr8(buffer):
        return memoryview(buffer).cast("B")

    def ptr16(buffer):
        return memoryview(buffer).cast("B").cast("H")

    def ptr32(buffer):
        return memoryview(buffer).cast("B").cast("I")
