"""Runs on MicroPython: a `vfs` whose partition is a block device, as on the rp2 and mimxrt ports."""

import sys

import vfs as real


class Partition(bytearray):
    def ioctl(self, request, block):
        if request == 6:
            memoryview(self)[block * 4096 : (block + 1) * 4096] = b"\xff" * 4096
        return {4: len(self) // 4096, 5: 4096}.get(request, 0)

    def writeblocks(self, block, data, offset):
        flash, at = memoryview(self), block * 4096 + offset
        assert flash[at : at + len(data)] == b"\xff" * len(data), "not erased"
        flash[at : at + len(data)] = data


class Vfs:
    partition = Partition(SIZE)  # noqa: F821
    mount, umount, VfsRom = real.mount, real.umount, real.VfsRom

    @staticmethod
    def rom_ioctl(request, index=0):
        return Vfs.partition if request == 2 else 1


def _import(name, *more, imported=__import__):
    return Vfs if name == "vfs" else imported(name, *more)


sys.modules["builtins"] = builtins = __import__("builtins")
builtins.__import__ = _import
