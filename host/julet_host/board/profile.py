"""Says where an emulated Cortex-M spent its instructions, from the addresses that its timer interrupt sampled."""

import subprocess
from collections import Counter
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from julet_host.board.qemu import Emulator

_COUNTS_ADDRESS = 0x100000  # `profile_start` in mps2.ld: a 32-bit count for each halfword of code
_COUNTS_BYTES = 0x200000
_SHOWN = 20
_IN_HEAP = "(viper or the native module)"


@dataclass
class Profile:
    """Samples by stage (a kernel module), by kernel and by line. An inlined kernel keeps its own."""

    stages: Counter[str] = field(default_factory=Counter)
    kernels: Counter[str] = field(default_factory=Counter)
    lines: Counter[str] = field(default_factory=Counter)

    def add(self, frames: list[tuple[str, str]], samples: int) -> None:
        """Count an address, given its (function, file:line) from the innermost outwards."""
        for function, place in frames:
            scope, _, name = function.partition("__")
            line = PurePath(place.partition(" (")[0]).name
            if scope and name and (".py:" in line or line.startswith("julet_primitives")):
                self.stages[line.partition(".py:")[0] if ".py:" in line else scope] += samples
                self.kernels[f"{scope}.{name.partition('.')[0]}"] += samples
                self.lines[line] += samples
                return
        function, file = frames[0][0], PurePath(frames[0][1]).stem
        stage = file if file.startswith("julet_primitives") else "(MicroPython and C library)"
        self.stages[_IN_HEAP if function == "vectors" else stage] += samples
        self.kernels[_IN_HEAP if function == "vectors" else f"({function})"] += samples

    def table(self, millions_per_s: float) -> str:
        total = self.stages.total()
        rows = []
        for title, counts in (("stage", self.stages), ("kernel", self.kernels), ("line", self.lines)):
            rows += ["", f"{title:<44}{'M/s':>8}{'share':>8}"]
            for name, samples in counts.most_common(None if title == "stage" else _SHOWN):
                rows.append(f"{name:<44}{millions_per_s * samples / total:8.2f}{samples / total:8.1%}")
        return "\n".join(rows)


def read_profile(emulator: Emulator) -> Profile:
    counts = np.frombuffer(emulator.read(_COUNTS_ADDRESS, _COUNTS_BYTES), "<u4")
    profile = Profile()
    if counts[0]:
        profile.add([("vectors", "")], int(counts[0]))
    addresses = "".join(f"{2 * at:#x}\n" for at in np.flatnonzero(counts) if at)
    command = [f"{emulator.board.family.compiler_prefix}addr2line", "-afi", "-e", str(emulator.elf)]
    listing = subprocess.run(command, input=addresses, capture_output=True, text=True, check=True).stdout
    for entry in f"\n{listing}".split("\n0x")[1:]:
        address, *lines = entry.splitlines()
        profile.add(list(zip(lines[::2], lines[1::2], strict=True)), int(counts[int(address, 16) // 2]))
    return profile
