"""Compiles the kernels that an image uses into a native module, with the clang that pip installs as `ziglang`."""

import importlib.util
import re
import subprocess
import tempfile
from collections.abc import Collection
from pathlib import Path

from julet_host.board.native.linker import NativeError, link
from julet_host.board.native.mpy import write_mpy
from julet_host.board.sources import FIRMWARE, cache_folder, digest, module_sources, read_tree, write_tree
from julet_host.formats.atomic import write_file

MODULE = "_julet_native.mpy"
ENTRY = "julet_start"


def _arm(processor: str, profile: str) -> list[str]:
    # Without movt, each address is a whole word, which is all that the loader can relocate.
    return [f"--target=thumbv{profile}-none-eabi", f"-mcpu={processor}", "-mfloat-abi=soft", "-mno-movt"]


PROCESSORS = {
    "armv6m": _arm("cortex-m0plus", "6m"),
    "armv7m": _arm("cortex-m3", "7m"),
    "armv7em": _arm("cortex-m4", "7em"),
    "armv7emsp": _arm("cortex-m4", "7em"),
    "armv7emdp": _arm("cortex-m7", "7em"),
    "rv32imc": "--target=riscv32-none-elf -march=rv32imc -mcmodel=medany -mno-relax -fno-jump-tables".split(),
}
_FLAGS = (
    "-DJULET_NATIVE -include julet_uses.h -I. -w -fno-pic -ffreestanding -ffunction-sections -fdata-sections "
    "-fomit-frame-pointer -fno-unwind-tables -fno-stack-protector"
).split()
_OPTIMISATION = {
    "julet_kernels.c": ["-O2", "-fno-unroll-loops"],  # the primitives unroll where that is worth its RAM
    "julet_native.c": ["-Os"],
    "arm_helpers.c": ["-O2"],
}


def _clang(arguments: list[str], folder: Path) -> bytes:
    package = importlib.util.find_spec("ziglang")
    if not package or not package.origin:
        raise NativeError("the compiler is missing; `pip install ziglang`")
    home = Path(package.origin).parent
    command = [str(home / "zig"), "clang", "-isystem", str(home / "lib" / "include"), *_FLAGS, *arguments]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True)
    except OSError as error:
        raise NativeError(f"the compiler does not run: {error}") from None
    if done.returncode:
        raise NativeError(f"the kernels did not compile: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def compile_objects(sources: dict[str, bytes], architecture: str) -> tuple[list[bytes], list[str]]:
    """The ELF objects, and the strings that they expect in the module's table."""
    processor = PROCESSORS[architecture]
    with tempfile.TemporaryDirectory(prefix="julet-") as name:
        folder = Path(name)
        write_tree(folder, sources)
        binding = _clang([*processor, "-E", "julet_native.c"], folder).decode()
        names = [MODULE, *sorted(set(re.findall(r"\bJULET_NAMED_(\w+)", binding)))]
        numbers = [f"#define JULET_NAMED_{name} {at}\n" for at, name in enumerate(names) if at]
        (folder / "julet_names.h").write_text("".join(numbers))
        objects = []
        for source, flags in _OPTIMISATION.items():
            _clang([*processor, *flags, "-c", source, "-o", "unit.o"], folder)
            objects.append((folder / "unit.o").read_bytes())
    return objects, names


def sources_for(used: Collection[str] | None) -> dict[str, bytes]:
    sources = module_sources() | read_tree(FIRMWARE / "native")
    offered = {name.decode() for name in re.findall(rb"JULET_USES\((\w+)\)", sources["julet_api.h"])}
    chosen = sorted(offered if used is None else offered.intersection(used))
    sources["julet_uses.h"] = "".join(f"#define JULET_USES_{name} 1\n" for name in chosen).encode()
    return sources


def native_module(architecture: str | None, used: Collection[str] | None) -> bytes:
    """The module with the classes, kernels and constants of these names, or with all. It is kept in the cache."""
    if architecture not in PROCESSORS:
        raise NativeError(f"julet cannot compile for {architecture}")
    sources = sources_for(used)
    cached = cache_folder() / "native" / f"{architecture}-{digest(sources, read_tree(Path(__file__).parent))}.mpy"
    if not cached.exists():
        cached.parent.mkdir(parents=True, exist_ok=True)
        objects, names = compile_objects(sources, architecture)
        write_file(cached, write_mpy(link(objects, ENTRY), names, architecture))
    return cached.read_bytes()
