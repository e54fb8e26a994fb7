"""The board's end of the questions that `julet deploy` and `julet board` ask before they write or run anything."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def optional(module: str) -> "Any":
    try:
        return __import__(module)
    except ImportError:
        return None


os = optional("os")
vfs = optional("vfs")


def names_in(folder: str) -> list:
    try:
        return os.listdir(folder) if os else []
    except OSError:
        return []


def stored_bytes(path: str) -> int:
    try:
        status = os.stat(path)
    except OSError:
        return 0
    return sum([stored_bytes(path + "/" + name) for name in names_in(path)]) if status[0] & 0x4000 else status[6]


def partition() -> "Any":
    """The first ROMFS partition: a block device, a memoryview, or None."""
    return vfs.rom_ioctl(2, 0) if hasattr(vfs, "rom_ioctl") and vfs.rom_ioctl(1) > 0 else None


def file_system() -> tuple:
    """The size of a block and the free bytes where the board keeps its files; zeros if it cannot keep any."""
    try:
        status = os.statvfs(os.getcwd())
    except (AttributeError, OSError):
        return 0, 0
    return status[1], status[1] * status[4]


def survey(replaced: list) -> dict:
    gc.collect()
    block_bytes, free_bytes = file_system()
    return {
        "version": sys.implementation.version[:3],
        "machine": getattr(sys.implementation, "_machine", sys.platform),
        "mpy": getattr(sys.implementation, "_mpy", 0),
        "word_bytes": 8 if sys.maxsize >> 32 else 4,
        "heap_bytes": gc.mem_free(),
        "kernels_version": getattr(optional("_julet_kernels"), "KERNELS_VERSION", None),
        "romfs_bytes": 0 if partition() is None else len(memoryview(partition())),
        "romfs_names": names_in("/rom"),
        "block_bytes": block_bytes,
        "free_bytes": free_bytes,
        "replaced_bytes": sum([stored_bytes(name) for name in replaced]) if block_bytes else 0,
        "package_names": names_in("julet"),
    }


def head(path: str, size: int) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(size) if hasattr(file, "read") else bytes(memoryview(file)[:size])  # type: ignore
    except OSError:
        return b""
