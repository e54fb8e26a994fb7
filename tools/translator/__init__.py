"""Translates the kernels from viper's subset of Python to C. docs/kernels.md describes the subset."""

import zlib
from pathlib import Path

from tools.translator.declarations import read_program
from tools.translator.program import TranslationError
from tools.translator.units import api_header, kernels_unit

__all__ = ["KERNELS", "TranslationError", "translate", "write_translation"]

KERNELS = Path(__file__).resolve().parents[2] / "target" / "julet" / "kernels"


def translate(folder: Path = KERNELS) -> dict[str, str]:
    """The generated files, by name, for the kernel modules in `folder`."""
    program = read_program(folder)
    kernels = kernels_unit(program)  # first: the bodies show what each buffer must allow
    # Firmware carries this, so that `julet deploy` can tell when it was built from other kernels.
    code = "".join(line for line in kernels.splitlines() if not line.startswith("#line"))
    program.constants["KERNELS_VERSION"] = zlib.crc32(code.encode()) >> 2
    return {"julet_kernels.c": kernels, "julet_api.h": api_header(program)}


def write_translation(destination: Path, folder: Path = KERNELS) -> Path:
    """Write the generated files, and return the one to compile."""
    destination.mkdir(parents=True, exist_ok=True)
    for name, text in translate(folder).items():
        (destination / name).write_text(text, encoding="utf-8")
    return destination / "julet_kernels.c"
