"""Translates the kernels from viper's subset of Python to C. docs/kernels.md describes the subset."""

from pathlib import Path

from tools.translator.declarations import read_program
from tools.translator.program import TranslationError
from tools.translator.units import api_header, kernels_unit

__all__ = ["KERNELS", "TranslationError", "translate"]

KERNELS = Path(__file__).resolve().parents[2] / "target" / "julet" / "kernels"


def translate(folder: Path = KERNELS) -> dict[str, str]:
    """The generated files, by name, for the kernel modules in `folder`."""
    program = read_program(folder)
    kernels = kernels_unit(program)  # first: the bodies show what each buffer must allow
    return {"julet_kernels.c": kernels, "julet_api.h": api_header(program)}
