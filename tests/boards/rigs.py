"""Boards for the tests to talk to, and a cable that fails."""

import json
import os
import re
import select
import shutil
import subprocess
import sys
import threading
import time
import tty
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from julet_host import cli
from julet_host.board.decoder_files import compile_decoder
from julet_host.board.firmware import BOARDS
from julet_host.board.qemu import emulating
from julet_host.formats.arpa import format_arpa
from julet_host.ngram.train import train
from tests.command_line import CLIPS, ZOOM_IN, julet

PATIENT = "--timeout", 60
MICROPYTHON = [sys.executable, "-m", "micropython"]
UNIX_ENVIRONMENT = os.environ | {"MICROPYPATH": ":.frozen"}


def need_emulator(name):
    """Skip without the tools, except in CI, which installs them."""
    family = BOARDS[name].family
    if not (shutil.which(family.qemu) and shutil.which(f"{family.compiler_prefix}gcc")) and not os.environ.get("CI"):
        pytest.skip(f"needs {family.packages}; `invoke setup` installs them")
    return BOARDS[name]


def deploy(capsys, image, port, *flags):
    status, output, errors = julet(capsys, "deploy", image, "--port", port, *PATIENT, *flags)
    return status, output + errors


def assert_recognises(capsys, image, port):
    status, (line,), _ = julet(capsys, "board", image, ZOOM_IN, "--port", port, "--json", *PATIENT)
    assert (status, line["text"], line["matches_host"]) == (0, "zoom in", True)
    assert line["decode_s"] > 0 and line["ram_bytes"] > 20_000


def build_demo_dictation(image):
    """An N-gram image that knows the words of the demo clips."""
    labels = (CLIPS / "labels.jsonl").read_text().splitlines()
    model = train([json.loads(line)["text"].split() for line in labels], 3)
    image.with_suffix(".arpa").write_bytes(b"".join(format_arpa(model)))
    assert cli.main(["build", "--lm", str(image.with_suffix(".arpa")), "-o", str(image)]) == 0
    return image


def install_decoder(folder):
    """Put the decoder where the unix port finds it, as `julet deploy` would."""
    architecture = run_micropython(folder, "import sys; print(sys.implementation._mpy >> 10)")
    if int(architecture) != 2:
        pytest.skip("the unix port has viper only on x86-64")
    for name, content in compile_decoder("x64").items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def run_micropython(folder, code):
    command = [*MICROPYTHON, "-X", "heapsize=32M", "-c", code]
    done = subprocess.run(command, cwd=folder, env=UNIX_ENVIRONMENT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
    return done.stdout


def _open_pty(stack):
    ours, port = os.openpty()
    tty.setraw(port)
    stack.callback(os.close, port)
    return stack.enter_context(open(ours, "r+b", buffering=0)), os.ttyname(port)


@contextmanager
def unix_board(folder, heap="8M", boot=None):
    """Stock MicroPython with `folder` as its file system; yields its serial port."""
    with ExitStack() as stack:
        # MicroPython needs a terminal too, so there are two, back to back.
        console, terminal_name = _open_pty(stack)
        with open(terminal_name, "r+b", buffering=0) as terminal:
            command = [*MICROPYTHON, "-X", f"heapsize={heap}", *(["-i", "-c", boot] if boot else [])]
            streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
            process = subprocess.Popen(command, cwd=folder, env=UNIX_ENVIRONMENT, **streams)
        stack.callback(process.wait)
        stack.callback(process.kill)
        assert select.select([console], [], [], 60)[0], "MicroPython did not start"
        yield stack.enter_context(Cable(console)).port


@contextmanager
def qemu_board(flash=b""):
    with emulating(need_emulator("cortex-m7"), flash) as emulator:
        yield emulator.port


def stock_romfs(size):
    """Start-up code that gives the unix port a ROMFS partition in RAM, read by MicroPython's own VfsRom."""
    return (Path(__file__).parent / "romfs_partition.py").read_text().replace("SIZE", str(size))


class Cable:
    """Joins a new serial port to a board. Once the host has sent `after` bytes, `fault` happens."""

    def __init__(self, board, fault=None, after=0, restarted=None):
        self._stack = ExitStack()
        self._board, self._restarted = self._opened(board), self._opened(restarted)
        self._host, self.port = _open_pty(self._stack)
        self._fault, self._after = fault, after
        self.failed_at = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._carry)

    def _opened(self, board):
        if not isinstance(board, str):
            return board
        port = os.open(board, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(port, when=0)  # at once, keeping what the board has said
        return self._stack.enter_context(open(port, "r+b", buffering=0))

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stopping.set()
        self._thread.join()
        self._stack.close()

    def _carry(self):
        while not self._stopping.is_set():
            fault = self._fault if self._after <= 0 else None
            if fault and not self.failed_at:
                self.failed_at = time.monotonic()
            if fault == "unplug":
                return self._host.close()
            if fault == "reset":
                self._board, self._fault = self._restarted, None
            if fault == "babble":
                self._host.write(b"\xa5" * 8)
            for source in select.select([self._host, self._board], [], [], 0.02)[0]:
                data = bytearray(source.read(4096))
                to_board = source is self._host
                self._after -= len(data) * to_board
                digit = re.search(rb"[1-9]", data)
                if fault == ("noise out" if to_board else "noise back") and digit:
                    data[digit.start()] ^= 1  # the mildest damage: one digit for another
                    self._fault = None
                if fault not in ("silence", "babble"):
                    (self._board if to_board else self._host).write(data)
