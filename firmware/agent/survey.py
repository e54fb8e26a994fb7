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


def head(path: str, size: int) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(size) if hasattr(file, "read") else bytes(memoryview(file)[:size])  # type: ignore
    except OSError:
        return b""


def decoder_version() -> "int | None":
    """Of the decoder that `import julet` finds. It is 0 for one that does not say, or cannot be imported."""
    try:
        return optional("julet") and getattr(getattr(optional("julet.version"), "version", None), "DECODER", 0)
    except Exception:
        return 0
    finally:
        for name in list(sys.modules):
            if name.startswith("julet") or name == "_julet_native":
                del sys.modules[name]


def frozen_version() -> "int | None":
    """Of a decoder that would be imported in place of one in ROMFS, though not of one among the files."""
    path = list(sys.path)
    sys.path[:] = [folder for folder in path[: path.index(".frozen") + 1] if folder] if ".frozen" in path else []
    try:
        return decoder_version()
    finally:
        sys.path[:] = path


def survey(replaced: list) -> dict:
    gc.collect()
    block_bytes, free_bytes = file_system()
    return {
        "heap_bytes": gc.mem_free(),
        "version": sys.implementation.version[:3],
        "machine": getattr(sys.implementation, "_machine", sys.platform),
        "mpy": getattr(sys.implementation, "_mpy", 0),
        "word_bytes": 8 if sys.maxsize >> 32 else 4,
        "kernels_version": getattr(optional("_julet_kernels"), "KERNELS_VERSION", None),
        "romfs_bytes": 0 if partition() is None else len(memoryview(partition())),
        "romfs_names": names_in("/rom"),
        "block_bytes": block_bytes,
        "free_bytes": free_bytes,
        "replaced_bytes": sum([stored_bytes(name) for name in replaced]) if block_bytes else 0,
        "package_names": names_in("julet"),
        "image_files": {name: stored_bytes(name) for name in names_in(".") if name.endswith(".jlt")},
        "frozen_version": frozen_version(),
        "is_rp2": bool(optional("rp2")),
        "has_i2s": hasattr(optional("machine"), "I2S"),
        "main_program": head("main.py", 4096) if "main.py" in names_in(".") else None,
    }
