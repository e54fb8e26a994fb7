"""Runs Python with the kernels under the address and undefined-behaviour sanitizers."""

import os
import subprocess
from array import array
from pathlib import Path
from typing import Any

from tools.build_extension import ROOT, SANITIZED, build_extension

FOLDER = ROOT / "build" / "sanitized"


def sanitized_environment(folder: Path = FOLDER, flags: tuple[str, ...] = SANITIZED) -> dict[str, str]:
    """The environment for a Python process that imports the sanitized extension, which this builds."""
    build_extension(folder, flags)
    ask = [os.environ.get("CC", "cc"), "-print-file-name=libasan.so"]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(str(path) for path in (folder, ROOT / "host", ROOT / "target", ROOT)),
        "LD_PRELOAD": subprocess.run(ask, capture_output=True, text=True, check=True).stdout.strip(),
        "ASAN_OPTIONS": "detect_leaks=0",
        "PYTHONMALLOC": "malloc",
    }


def separate_buffers() -> None:
    """Give each table and each piece of the arena an allocation of its own, so that an overrun of any is seen."""
    from julet import image as layout

    def bind(image: layout.Image, part: str, target: Any) -> Any:
        buffers = vars(image).setdefault("separate_buffers", {})
        for name, kind, value, size in image.entries(part):
            if kind != layout.NUMBER and (part, name) not in buffers:
                content = bytes(size) if kind == layout.ARENA else bytes(image.data[value : value + size])
                buffers[part, name] = memoryview(array("B", content)[:])  # a slice has no spare room after it
            setattr(target, name, buffers.get((part, name), value))
        return target

    layout.Image.bind = bind  # type: ignore[method-assign, assignment]
