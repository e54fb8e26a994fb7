"""Builds the extension `_julet_kernels` in place, unless it is up to date: `python -m tools.build_extension`."""

import hashlib
import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tools.translator import KERNELS, TranslationError, write_translation

ROOT = Path(__file__).resolve().parents[1]
HEADERS = ROOT / "firmware" / "usermod"
BINDING = ROOT / "firmware" / "cpython" / "julet_extension.c"
OPTIMISED = ("-O3",)
SANITIZED = ("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")


def build_extension(folder: Path = ROOT / "target", flags: Sequence[str] = OPTIMISED, kernels: Path = KERNELS) -> Path:
    extension = folder / f"_julet_kernels{sysconfig.get_config_var('EXT_SUFFIX')}"
    command = [*shlex.split(os.environ.get("CC", "cc")), "-shared", "-fPIC", "-fvisibility=hidden", *flags]
    if sys.platform == "darwin":
        command += ["-undefined", "dynamic_lookup"]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".build-", dir=folder) as name:
        scratch = Path(name)
        sources = [write_translation(scratch, kernels), BINDING]
        inputs = [*sorted(scratch.iterdir()), *sorted(HEADERS.glob("*.h")), BINDING]
        digest = hashlib.sha256(repr((command, [path.read_bytes() for path in inputs])).encode()).hexdigest()
        if extension.exists() and digest.encode() in extension.read_bytes():
            return extension
        stamp = scratch / "stamp.c"
        stamp.write_text(f'__attribute__((used)) const char julet_digest[] = "{digest}";\n')
        includes = [f"-I{path}" for path in (scratch, HEADERS, sysconfig.get_path("include"))]
        subprocess.run([*command, "-DJULET_HOST", *includes, *sources, stamp, "-o", scratch / "built"], check=True)
        os.replace(scratch / "built", extension)  # a process that has the old one loaded keeps it
    return extension


if __name__ == "__main__":
    try:
        build_extension()
    except (TranslationError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
