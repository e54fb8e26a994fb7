"""Runs an emulated board, whose UART is a serial port of this machine."""

import base64
import ctypes
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import BufferedRWPair
from pathlib import Path

from julet_host.board.firmware import R2D, Board, build_firmware, require
from julet_host.board.flash_cache import FlashCache
from julet_host.errors import InputError

AUDIO_BYTES = 1 << 20  # the room at each family's `audio_address`
_SH4_PHYSICAL = 0x1FFFFFFF
_MEMORY_TIMEOUT_S = 60
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Setup:
    """How an emulated board differs from the usual one. A limit makes it as small as a real board; zero is none."""

    stock: bool = False  # its firmware lacks julet's kernels
    counts_flash_misses: bool = False
    heap_limit_bytes: int = 0  # with the collector's tables, which take about 2%
    flash_limit_bytes: int = 0  # of ROMFS


USUAL = Setup()


@dataclass
class Emulator:
    board: Board
    port: str
    elf: Path
    flash_cache: FlashCache | None
    _memory: BufferedRWPair  # QEMU's qtest protocol, which reads and writes the board's memory
    _log: Path

    def _ask(self, command: bytes) -> bytes:
        try:
            self._memory.write(command + b"\n")
            self._memory.flush()
            reply = self._memory.readline()
        except OSError:
            reply = b""
        if not reply.startswith(b"OK"):
            raise InputError(f"QEMU stopped: {self._log.read_text().strip() or 'it gave no reason'}")
        return reply[2:]

    def read(self, address: int, size: int) -> bytes:
        return base64.b64decode(self._ask(b"b64read %d %d" % (address, size)))

    def put_audio(self, pcm: bytes) -> None:
        """Write audio straight into the board's memory: the emulated UART would take longer than recognising it."""
        self._ask(b"b64write %d %d %s" % (self.board.family.audio_address, len(pcm), base64.b64encode(pcm)))


def _end_with_parent() -> None:
    """QEMU would otherwise run on for ever after julet is killed."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _command(board: Board, firmware: Path, flash_bytes: int, setup: Setup, memory_fd: int) -> list[str]:
    family = board.family
    command = [family.qemu, "-M", board.machine, "-nodefaults", "-nic", "none", "-display", "none"]
    command += ["-accel", "tcg", "-icount", "shift=0"]  # one instruction a virtual nanosecond
    command += ["-serial", "null"] * family.console + ["-serial", "stdio"]
    command += ["-chardev", f"socket,id=qtest,fd={memory_fd}", "-qtest", "chardev:qtest", "-qtest-log", "none"]
    command += ["-kernel", str(firmware / ("firmware.bin" if family is R2D else "firmware.elf"))]
    limits = setup.heap_limit_bytes, setup.flash_limit_bytes  # `limits_t` in the firmware
    for address, size in enumerate(limits, family.audio_address // 4 - 2):
        command += ["-device", f"loader,addr={4 * address:#x},data={size},data-len=4"]
    if setup.counts_flash_misses:
        command += FlashCache.arguments
    if flash_bytes:
        address = board.flash_address & _SH4_PHYSICAL if family is R2D else board.flash_address
        command += ["-device", f"loader,file=flash,force-raw=on,addr={address:#x}"]
    return command


@contextmanager
def emulating(board: Board, flash: bytes = b"", setup: Setup = USUAL) -> Iterator[Emulator]:
    """Start the board, with `flash` in its ROMFS partition."""
    require(board.family.qemu, board)
    import tty  # here, so that `julet deploy` can import this module on Windows

    firmware = build_firmware(board, setup.stock)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="julet-")))
        (folder / "flash").write_bytes(flash)
        flash_cache = FlashCache(board, folder, flash) if setup.counts_flash_misses else None
        uart, port = os.openpty()
        stack.callback(os.close, port)
        tty.setraw(port)
        port_name = os.ttyname(port)
        ours, theirs = socket.socketpair()
        stack.enter_context(ours).settimeout(_MEMORY_TIMEOUT_S)
        # QEMU alone then holds its ends, so if it stops, reading fails at once.
        with theirs, open(uart, "r+b", buffering=0) as console, open(folder / "log", "wb") as log:
            command = _command(board, firmware, len(flash), setup, theirs.fileno())
            process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=console,
                stdout=console,
                stderr=log,
                pass_fds=[theirs.fileno()],
                preexec_fn=_end_with_parent,
            )
        stack.callback(process.wait)
        stack.callback(process.kill)
        memory = stack.enter_context(ours.makefile("rwb"))
        emulator = Emulator(board, port_name, firmware / "firmware.elf", flash_cache, memory, folder / "log")
        emulator.read(board.family.audio_address, 4)  # waits until QEMU is up, or says why it is not
        yield emulator
