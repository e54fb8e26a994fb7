"""Packs files as MicroPython's ROMFS, with the image aligned, which `mpremote romfs` does not do."""

from collections.abc import Mapping

from mpremote.romfs import VfsRomWriter

from julet.image import ALIGNMENT


def _add_tree(writer: VfsRomWriter, files: Mapping[str, bytes]) -> None:
    folders: dict[str, dict[str, bytes]] = {}
    for path, content in files.items():
        name, _, rest = path.partition("/")
        if rest:
            folders.setdefault(name, {})[rest] = content
        else:
            writer.mkfile(name, content)
    for name, inside in folders.items():
        writer.opendir(name)
        _add_tree(writer, inside)
        writer.closedir()


def pack_romfs(files: Mapping[str, bytes], image_name: str, image: bytes) -> bytes:
    for padding in range(2 * ALIGNMENT):
        writer = VfsRomWriter()
        _add_tree(writer, files)
        writer.mkdata(bytes(padding))  # data that no file points at, which a reader passes over
        writer.mkfile(image_name, image)
        packed = bytes(writer.finalise())
        if (len(packed) - len(image)) % ALIGNMENT == 0:
            return packed
    raise AssertionError("some padding always aligns the image")
