"""The board's end of `julet deploy`: writes files and the ROMFS partition. It follows survey.py."""

import sys
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from survey import names_in, os, partition, vfs


def remove(path: str) -> None:
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    for name in names_in(path) if is_folder else ():
        remove(path + "/" + name)
    (os.rmdir if is_folder else os.remove)(path)


def file_crc(path: str) -> int:
    crc = 0
    with open(path, "rb") as file:
        while chunk := file.read(1024):
            crc = crc32(chunk, crc)
    return crc


def commit(staging: str, obsolete: list) -> None:
    """Put the staged files in place. It is one request, so that only a loss of power can stop it half-way."""
    for name in obsolete:
        remove(name)
    for name in names_in(staging):
        remove(name)
        os.rename(staging + "/" + name, name)
    remove(staging)


def checked(status: int) -> int:
    if status and status < 0:
        raise OSError(-status)
    return status


def erase_step() -> int:
    """How much of the partition one call of `erase` can clear, or 0 if it must clear all that is needed at once."""
    try:
        vfs.umount("/rom")
    except OSError:
        pass
    return partition().ioctl(5, 0) if hasattr(partition(), "ioctl") else 0


def erase(offset: int, size: int) -> int:
    """Returns the least that can be written at a time."""
    if hasattr(partition(), "ioctl"):
        checked(partition().ioctl(6, offset // size))
        return 1
    return checked(vfs.rom_ioctl(3, 0, size))


def program(offset: int, chunk: bytes) -> None:
    device = partition()
    if hasattr(device, "ioctl"):
        block_bytes = device.ioctl(5, 0)
        device.writeblocks(offset // block_bytes, chunk, offset % block_bytes)
    else:
        checked(vfs.rom_ioctl(4, 0, offset, chunk))


def partition_crc(start: int, end: int) -> int:
    return crc32(memoryview(partition())[start:end])


def mount() -> None:
    if not hasattr(partition(), "ioctl"):
        vfs.rom_ioctl(5, 0)
    if hasattr(vfs, "VfsRom"):
        vfs.mount(vfs.VfsRom(partition()), "/rom")
    if "/rom" not in sys.path:
        sys.path.append("/rom")
