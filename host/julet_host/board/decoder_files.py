"""Compiles the decoder to the .mpy files that a board imports."""

import subprocess
import tempfile
import zlib
from functools import cache
from pathlib import Path

import mpy_cross

import julet
from julet_host.board.sources import FIRMWARE
from julet_host.errors import InputError
from julet_host.image.board_rules import with_rules_made

PACKAGE = Path(julet.__file__).parent
_APPLICATION = sorted((FIRMWARE / "app").glob("*.py"))
DECODER_NAMES = "julet", "_julet_native.mpy", *(f"{path.stem}.mpy" for path in _APPLICATION)  # at the top, on a board
_HOST_ONLY = "julet/kernels/checked.py"


@cache
def _sources() -> dict[str, bytes]:
    files = {path.relative_to(PACKAGE.parent).as_posix(): path for path in sorted(PACKAGE.rglob("*.py"))}
    files |= {path.name: path for path in _APPLICATION}
    return with_rules_made({name: path.read_bytes() for name, path in files.items() if name != _HOST_ONLY})


def decoder_version() -> int:
    """What `julet.version.DECODER` is on a board that has this julet's decoder."""
    return zlib.crc32(repr(_sources()).replace("\\r", "").encode()) >> 2  # the same with Windows' line ends


def board_modules(with_kernels: bool) -> dict[str, bytes]:
    """The sources of the decoder and the on-board application, by their paths on a board."""
    files = {name: text for name, text in _sources().items() if with_kernels or not name.startswith("julet/kernels/")}
    return files | {"julet/version.py": b"DECODER = %d\n" % decoder_version()}


def compile_decoder(viper_architecture: str | None) -> dict[str, bytes]:
    """The .mpy files by path. Without an architecture the kernels are left out."""
    return dict(_compiled(viper_architecture))


@cache
def _compiled(viper_architecture: str | None) -> dict[str, bytes]:
    command = [mpy_cross.mpy_cross, "-O3"]  # no line numbers
    if viper_architecture:
        command.append(f"-march={viper_architecture}")
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder) / "module.py", Path(folder) / "module.mpy"
        for name, source in board_modules(bool(viper_architecture)).items():
            path.write_bytes(source)
            done = subprocess.run([*command, "-s", name, "-o", output, path], capture_output=True, text=True)
            if done.returncode:
                raise InputError(f"mpy-cross refused it: {done.stderr.strip()}", name)
            files[name.removesuffix(".py") + ".mpy"] = output.read_bytes()
    return files
