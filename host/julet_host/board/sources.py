"""Finds the firmware's sources, in a wheel or in a checkout."""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from julet_host.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
_IN_WHEEL = _PACKAGE / "firmware"
FIRMWARE = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parents[1] / "firmware"


def read_tree(folder: Path) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def write_tree(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "julet"


def digest(*inputs: object) -> str:
    """A name for what is built from these."""
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]


@cache
def module_sources() -> dict[str, bytes]:
    """The files of the user C module. A wheel has the translated kernels; a checkout translates them now."""
    files = read_tree(FIRMWARE / "usermod")
    if FIRMWARE == _IN_WHEEL:
        return files
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tools.translator", folder]
        done = subprocess.run(command, cwd=FIRMWARE.parent, capture_output=True, text=True)
        if done.returncode:
            raise InputError(done.stderr.strip())
        return files | read_tree(Path(folder))


def kernels_version() -> int:
    """What `_julet_kernels.KERNELS_VERSION` is in firmware that has this julet's kernels."""
    return int(re.findall(rb"KERNELS_VERSION, (\d+)", module_sources()["julet_api.h"])[0])
