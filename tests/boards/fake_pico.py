"""Runs on MicroPython: the mapped flash of an RP2040, its binary info, and the drive of its bootloader."""

import os
import struct
import sys
import time

import uctypes as real

START, FIRMWARE_END, FILES = 0x10000000, 0x10051800, 0x100A0000
flash = bytearray(b"\xff" * (FILES - START))
struct.pack_into("<5I", flash, 0x1D4, 0x7188EBF2, START + 0x2000, START + 0x2008, 0, 0xE71AA390)
struct.pack_into("<2I", flash, 0x2000, START + 0x3000, START + 0x3010)
struct.pack_into("<2H2I", flash, 0x3000, 5, 0x5052, 0x68F465DE, FIRMWARE_END)
struct.pack_into("<2H3I", flash, 0x3010, 7, 0x504D, 0, FILES, 1408 << 10)


class uctypes:
    addressof = real.addressof

    @staticmethod
    def bytearray_at(address, size):
        assert START <= address <= FILES - size
        return memoryview(flash)[address - START : address - START + size]


def _wait_for_blocks(drive):
    while True:
        time.sleep(0.05)
        for name in os.listdir(drive):
            with open(drive + "/" + name, "rb") as file:
                data = file.read(os.stat(drive + "/" + name)[6])
            if name.endswith(".uf2") and len(data) >= 512 and len(data) == 512 * struct.unpack_from("<I", data, 24)[0]:
                os.remove(drive + "/" + name)
                return data


class machine:
    I2S = None

    @staticmethod
    def bootloader():
        drive = "../drive"
        os.mkdir(drive)
        with open(drive + "/INFO_UF2.TXT", "w") as file:
            file.write("UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
        data = _wait_for_blocks(drive)
        assert len(data) % (16 * 512) == 0, "part of a sector"
        for at in range(0, len(data), 512):
            start, more, flags, address, size, number, _, family = struct.unpack_from("<8I", data, at)
            assert (start, more, data[at + 508 : at + 512]) == (0x0A324655, 0x9E5D5157, b"\x30\x6f\xb1\x0a")
            assert (flags, size, number, family) == (0x2000, 256, at // 512, 0xE48BFF56)
            assert address // 4096 > FIRMWARE_END // 4096, "in the firmware"
            uctypes.bytearray_at(address, size)[:] = data[at + 32 : at + 32 + size]
        os.remove(drive + "/INFO_UF2.TXT")
        os.rmdir(drive)


sys.modules.update(rp2=machine, machine=machine, uctypes=uctypes)
