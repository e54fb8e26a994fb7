"""Compiles the target package to the .mpy files that a board imports."""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

import julet
from julet_host.errors import InputError

PACKAGE = Path(julet.__file__).parent
MPY_VERSION = 6, 3  # of MicroPython 1.23 and later
# By their numbers in `sys.implementation._mpy`.
ARCHITECTURES = dict(
    enumerate("x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc".split(), 1)
)
_HOST_ONLY = "kernels/checked.py"


def board_modules(with_kernels: bool) -> list[str]:
    """The source files that a board needs, relative to the package."""
    names = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
    return [name for name in names if name != _HOST_ONLY and (with_kernels or not name.startswith("kernels/"))]


def compile_decoder(viper_architecture: str | None) -> dict[str, bytes]:
    """The package's .mpy files by path. Without an architecture the kernels are left to the firmware."""
    command = [mpy_cross.mpy_cross, "-O3"]  # no line numbers
    if viper_architecture:
        command.append(f"-march={viper_architecture}")
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        for name in board_modules(bool(viper_architecture)):
            done = subprocess.run([*command, "-o", output, name], cwd=PACKAGE, capture_output=True, text=True)
            if done.returncode:
                raise InputError(f"mpy-cross refused it: {done.stderr.strip()}", PACKAGE / name)
            files[f"julet/{name.removesuffix('.py')}.mpy"] = output.read_bytes()
    return files
