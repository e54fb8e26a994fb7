"""Writes an image into the spare flash of an RP2040 or RP2350, as a UF2 file for the bootloader in its ROM."""

import os
import struct
import time
from contextlib import suppress
from pathlib import Path

import psutil

from julet.image import HEADER_BYTES, STAND_IN_MAGIC
from julet_host.board.link import Link, LinkError
from julet_host.errors import warn

SECTOR_BYTES = 4096
STAND_IN_BYTES = len(STAND_IN_MAGIC) + 4 + HEADER_BYTES
DRIVE_WAIT_S = 90.0
_HINT_AFTER_S = 8
_POLL_S = 0.25

# By the drive's Board-ID. The second is the RP2350's "absolute" family, which goes to the address as it stands.
_FAMILIES = {"RPI-RP2": 0xE48BFF56, "RP2350": 0xE48BFF57}
_PAGE_BYTES = 256
_BLOCK = struct.Struct("<8I476sI")
_STARTS, _ENDS = (0x0A324655, 0x9E5D5157), 0x0AB16F30
_HAS_FAMILY = 0x2000


def stand_in(address: int, image: bytes) -> bytes:
    """The file through which the decoder finds an image at this address."""
    return STAND_IN_MAGIC + struct.pack("<I", address) + image[:HEADER_BYTES]


def uf2(address: int, content: bytes, family: int) -> bytes:
    """It fills its last sector, since the RP2040's bootloader can lose the pages of a part of one."""
    content += b"\xff" * (-len(content) % SECTOR_BYTES)
    pages = [content[at : at + _PAGE_BYTES] for at in range(0, len(content), _PAGE_BYTES)]
    return b"".join(
        _BLOCK.pack(*_STARTS, _HAS_FAMILY, address + at * _PAGE_BYTES, _PAGE_BYTES, at, len(pages), family, page, _ENDS)
        for at, page in enumerate(pages)
    )


def _mount_points() -> set[str]:
    return {partition.mountpoint for partition in psutil.disk_partitions()}


def _wait_for_drive(before: set[str], port: str) -> tuple[Path, int]:
    """The bootloader's drive and its UF2 family. One that was there `before` belongs to another board."""
    started, has_hinted = time.monotonic(), False
    while (waited_s := time.monotonic() - started) < DRIVE_WAIT_S:
        for drive in map(Path, _mount_points() - before):
            with suppress(OSError):
                about = (drive / "INFO_UF2.TXT").read_text(errors="replace")
                for name, family in _FAMILIES.items():
                    if f"Board-ID: {name}" in about:
                        return drive, family
        if waited_s > _HINT_AFTER_S and not has_hinted:
            warn(f"still waiting for the board's drive, {' or '.join(_FAMILIES)}; mount it if your system does not")
            has_hinted = True
        time.sleep(_POLL_S)
    cure = "unplug the board to restart it, and deploy again where USB drives can be mounted, or with --files"
    raise LinkError(f"the drive of the board's bootloader did not appear; {cure}", port)


class Bootloader:
    """Entering restarts the board as a USB drive. After `write` it restarts as MicroPython, and the link is back."""

    def __init__(self, link: Link) -> None:
        self._link = link
        before = _mount_points()
        link.leave_by("import machine; machine.bootloader()")
        self._drive, self._family = _wait_for_drive(before, link.port)

    def write(self, address: int, content: bytes) -> None:
        # The drive goes away with the last block, which some systems take for an error. The caller reads it back.
        with open(self._drive / "julet.uf2", "wb", buffering=0) as file, suppress(OSError):
            file.write(uf2(address, content, self._family))
            os.fsync(file.fileno())
            file.close()
        self._link.reconnect()
