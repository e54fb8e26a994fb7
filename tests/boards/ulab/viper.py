"""Takes the place of julet/kernels/viper.py in a MicroPython that cannot emit machine code."""

import uctypes

const = micropython = None


def _pointer(kind, item_bytes):
    def cast(buffer):
        layout = {"items": (uctypes.ARRAY, kind | len(memoryview(buffer)) // item_bytes)}
        return uctypes.struct(uctypes.addressof(buffer), layout).items

    return cast


ptr8, ptr16, ptr32 = _pointer(uctypes.UINT8, 1), _pointer(uctypes.UINT16, 2), _pointer(uctypes.INT32, 4)
