"""Finds the flash of an RP2040 or RP2350 that is unused, from the "binary info" of the Pico SDK in its firmware."""

import struct

from uctypes import bytearray_at

FLASH = 0x10000000
INFO_STARTS, INFO_ENDS = 0x7188EBF2, 0xE71AA390
ID_AND_NUMBER, BLOCK_DEVICE = 5, 7
FIRMWARE_END_ID = 0x68F465DE


def words(address: int, count: int) -> tuple:
    return struct.unpack("<%dI" % count, bytes(bytearray_at(address, 4 * count)))


def unused_flash() -> tuple:
    """The addresses at which the firmware ends and the first file system starts, or zeros."""
    start = end = 0
    at = bytes(bytearray_at(FLASH, 4096)).find(struct.pack("<I", INFO_STARTS))
    _, first, last, _, marker = words(FLASH + max(at, 0), 5)
    for entry in words(first, (last - first) // 4) if at >= 0 and marker == INFO_ENDS else ():
        kind, key, address = words(entry, 3)
        if kind & 0xFFFF == ID_AND_NUMBER and key == FIRMWARE_END_ID:
            start = address
        elif kind & 0xFFFF == BLOCK_DEVICE:
            end = min(end or address, address)
    return (start, end) if 0 < start < end else (0, 0)
