"""The project's chores: `invoke --list`."""

import os
import shlex
import shutil
import sys
from ctypes.util import find_library
from pathlib import Path

from invoke import Context, Exit, task

ROOT = Path(__file__).resolve().parent
SOURCES = [str(ROOT / "host"), str(ROOT / "target"), str(ROOT)]
sys.path[:0] = SOURCES

# The Debian packages that each program comes with.
TOOLS = {
    "cc": "gcc libc6-dev",
    "make": "make",
    "cmake": "cmake",
    "git": "git",
    "qemu-system-arm": "qemu-system-arm",
    "qemu-system-sh4": "qemu-system-misc",
    "arm-none-eabi-gcc": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    "sh4-linux-gnu-gcc": "gcc-sh4-linux-gnu libc6-dev-sh4-cross",
    "node": "nodejs",
    "npm": "npm",
    "flite": "flite",
}
LIBRARIES = {"portaudio": "libportaudio2"}


def _python(context: Context, arguments: str) -> None:
    """Run this environment's Python on the checkout's sources."""
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with context.cd(ROOT):
        environment = {"PYTHONPATH": os.pathsep.join(SOURCES), "PATH": search_path}
        context.run(f"{shlex.quote(sys.executable)} {arguments}", env=environment, echo=True, in_stream=False)


@task
def extension(context: Context) -> None:
    """Translate and compile the kernels for this computer, if they have changed."""
    _python(context, "-m tools.build_extension")


@task(post=[extension])
def setup(context: Context) -> None:
    """Install QEMU, the cross compilers and the other programs that the tests use."""
    missing = [program for program in TOOLS if not shutil.which(program)]
    libraries = [package for name, package in LIBRARIES.items() if not find_library(name)]
    if missing and not shutil.which("apt-get"):
        raise Exit(f"install these with your system's package manager: {', '.join(missing)}")
    if (missing or libraries) and shutil.which("apt-get"):
        apt = f"{'sudo ' if os.geteuid() else ''}env DEBIAN_FRONTEND=noninteractive apt-get -q"
        packages = " ".join([*(TOOLS[program] for program in missing), *libraries])
        context.run(f"{apt} update && {apt} install -y --no-install-recommends {packages}", echo=True, in_stream=False)
    with context.cd(ROOT / "tests" / "boards" / "ulab"):
        context.run("npm ci --no-audit --no-fund", echo=True, in_stream=False)


@task(iterable=["board"], help={"board": "a board of `julet emulate`; may be repeated (default: all)"})
def firmware(context: Context, board: list[str]) -> None:
    """Build MicroPython with julet's kernels for the emulated boards."""
    from julet_host.board.firmware import BOARDS, build_firmware
    from julet_host.errors import InputError

    for name in board or BOARDS:
        if name not in BOARDS:
            raise Exit(f"there is no board {name}; choose from {', '.join(BOARDS)}")
        try:
            print(build_firmware(BOARDS[name]) / "firmware.elf")
        except InputError as error:
            raise Exit(str(error)) from None


@task(pre=[extension], help={"args": "passed to pytest"})
def test(context: Context, args: str = "") -> None:
    """Run the tests, on all cores."""
    _python(context, f"-m pytest -q -n auto --dist loadfile {args}")


@task
def lint(context: Context) -> None:
    """Check style, types and the host's layers."""
    for command in ("ruff check .", "ruff format --check .", "mypy"):
        _python(context, f"-m {command}")
    _python(context, f"{shlex.quote(str(Path(sys.executable).with_name('lint-imports')))} --no-cache")


@task(pre=[extension], help={"args": "passed to tools.bench"})
def bench(context: Context, args: str = "") -> None:
    """Measure accuracy, cost and RAM, and write the tables of docs/performance.md."""
    _python(context, f"-m tools.bench {args}")


@task(pre=[extension], help={"corpora": "a folder laid out as docs/training.md says"})
def weights(context: Context, corpora: str) -> None:
    """Train the English weights again. Needs PyTorch and transformers, and takes about four hours of one core."""
    _python(context, f"-m tools.english_weights {shlex.quote(str(Path(corpora).resolve()))}")


@task(pre=[extension], help={"corpora": "the same folder, after `invoke weights`"})
def confidence(context: Context, corpora: str) -> None:
    """Fit the built-in confidence models again, as new weights or a change to the search need."""
    _python(context, f"-m tools.english_confidence {shlex.quote(str(Path(corpora).resolve()))}")


@task(pre=[extension], iterable=["target"], help={"target": "may be repeated (default: all)", "seconds": "for each"})
def fuzz(context: Context, target: list[str], seconds: int = 60) -> None:
    """Fuzz the readers and the sanitized kernels, guided by coverage. Needs the `fuzz` extra."""
    _python(context, " ".join([f"-m tests.fuzz --seconds {seconds}", *(f"--target {name}" for name in target)]))
