"""Compiles the decoder to the .mpy files that a board imports."""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

import julet
from julet_host.board.sources import FIRMWARE
from julet_host.errors import InputError
from julet_host.image.board_rules import with_rules_made

PACKAGE = Path(julet.__file__).parent
MPY_VERSION = 6, 3  # of MicroPython 1.23 and later
# By their numbers in `sys.implementation._mpy`.
ARCHITECTURES = dict(
    enumerate("x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc".split(), 1)
)
_HOST_ONLY = "julet/kernels/checked.py"


def board_modules(with_kernels: bool) -> dict[str, bytes]:
    """The sources of the decoder and the on-board application, by their paths on a board."""
    files = {path.relative_to(PACKAGE.parent).as_posix(): path for path in sorted(PACKAGE.rglob("*.py"))}
    left_out = _HOST_ONLY if with_kernels else "julet/kernels/"
    files = {name: path for name, path in files.items() if not name.startswith(left_out)}
    files["julet_app.py"] = FIRMWARE / "app" / "julet_app.py"
    return with_rules_made({name: path.read_bytes() for name, path in files.items()})


def compile_decoder(viper_architecture: str | None) -> dict[str, bytes]:
    """The .mpy files by path. Without an architecture the kernels are left to the firmware."""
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
