"""Counts the bytes that an emulated Cortex-M would have to fetch from flash behind a 16 KB cache."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np

from julet.image import TABLE, Image
from julet_host.board.firmware import Board, require, run_tool
from julet_host.board.sources import FIRMWARE

_BIN_BYTES = 32
_SHOWN = 12
_FIRST_QEMU_OF_VERSION_2 = 9


class FlashCache:
    """Builds QEMU's plugin in `folder`, where QEMU must then run with `arguments`."""

    arguments = "-plugin", "./flash_cache.so"

    def __init__(self, board: Board, folder: Path, flash: bytes) -> None:
        require("cc", board)
        about = subprocess.run([board.family.qemu, "--version"], capture_output=True, text=True).stdout
        version = 2 if int(re.findall(r"\d+", about)[0]) >= _FIRST_QEMU_OF_VERSION_2 else 1
        settings = (
            f"-DPLUGIN_VERSION={version}",
            f"-DFLASH_START={board.flash_address:#x}u",
            f"-DBIN_BYTES={_BIN_BYTES}",
        )
        command = ["cc", "-O2", "-shared", "-fPIC", *settings, str(FIRMWARE / "flash_cache" / "plugin.c")]
        run_tool([*command, "-o", self.arguments[1]], "QEMU's plugin did not build", folder)
        self._flash = flash
        self._counts = np.memmap(folder / "misses", "=u4", "w+", shape=1 + board.family.flash_bytes // _BIN_BYTES)
        self._before = np.array(self._counts)

    def start(self) -> None:
        """Leave out what has been missed so far."""
        self._before = np.array(self._counts)

    @property
    def missed_bytes(self) -> int:
        return int((self._counts - self._before).sum())

    def table(self, image: bytes, audio_s: float) -> str:
        counts = self._counts - self._before
        image_at, opened = self._flash.rindex(image), Image(image)
        missed = Counter({"(the firmware's code)": int(counts[0])})
        for part in opened.parts():
            for name, kind, offset, size in opened.entries(part):
                if kind == TABLE:
                    first, end = (1 + round((image_at + at) / _BIN_BYTES) for at in (offset, offset + size))
                    missed[f"{part}.{name}"] = int(counts[first:end].sum())
        missed["(the decoder's bytecode)"] = self.missed_bytes - missed.total()
        rows = [f"{name:<44}{size / 1024 / audio_s:8.0f}" for name, size in missed.most_common(_SHOWN)]
        rows.append(f"{'in all':<44}{self.missed_bytes / 1024 / audio_s:8.0f}")
        return "\n".join(["", f"{'missing the cache':<44}{'KB/s':>8}", *rows])
