"""Checked requests to MicroPython over a serial port, on top of mpremote's raw REPL.

Every request and reply carries a CRC and has a deadline, so a fault on the line is an error, never a wrong answer.
"""

import ast
import base64
import io
import struct
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

import serial
import serial.tools.list_ports
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from julet_host.board.sources import FIRMWARE
from julet_host.errors import InputError

TIMEOUT_S = 5.0
CHUNK_BYTES = 2048  # of data in a request; the board needs about five times this in heap to take it
_POLL_S = 0.1
_RESTART_S = 30  # for a bootloader to write its flash, and for the computer to find the port again
_SOFT_RESET = b"\x04"
_RESTART_SIGNS = b'Type "help()"', b"MicroPython v", b"soft reboot"
_GARBLED = "the data was garbled on the way; check the cable, and that nothing else is using the port"
_SILENT = "the board does not answer; check that it runs MicroPython, reset it, or raise --timeout if it is only slow"


class LinkError(InputError):
    """The link failed, and the board's state is unknown."""


class BoardError(InputError):
    """The board understood a request, and raised an exception."""


class _Port:
    """A serial port whose reads end at a deadline. mpremote would wait for as long as noise keeps arriving."""

    def __init__(self, port: serial.Serial) -> None:
        self._port = port
        self.deadline = 0.0
        self.heard = bytearray()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._port, name)

    def _check_deadline(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeoutError

    def inWaiting(self) -> int:
        self._check_deadline()
        return int(self._port.in_waiting)

    def read(self, size: int) -> bytes:
        start = len(self.heard)
        while len(self.heard) < start + size:
            self._check_deadline()
            self.heard += self._port.read(start + size - len(self.heard))
        return bytes(self.heard[start:])


def find_port() -> str:
    """The one USB serial port. With several, guessing could send commands to something that is not the board."""
    ports = sorted(port.device for port in serial.tools.list_ports.comports() if port.vid is not None)
    if not ports:
        raise InputError("no board found; plug it in with a data cable, or name its port with --port")
    if len(ports) > 1:
        raise InputError(f"there are several USB serial ports ({', '.join(ports)}); choose one with --port")
    return str(ports[0])


def _serial_numbers() -> dict[str, str | None]:
    return {port.device: port.serial_number for port in serial.tools.list_ports.comports()}


def _agent_source(name: str) -> bytes:
    """A file of firmware/agent, without the comments and docstrings that would only take time and heap."""
    tree = ast.parse((FIRMWARE / "agent" / f"{name}.py").read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:]
    return ast.unparse(tree).replace("    ", " ").encode()


class Link:
    def __init__(self, port: str, timeout_s: float = TIMEOUT_S) -> None:
        self.port = port
        self._timeout_s = timeout_s
        self.runs_main_afterwards = False
        self._is_unix = False
        self._serial_number: str | None = None
        self._requests = 0
        self._open()

    def _open(self) -> None:
        try:
            self._transport = SerialTransport(self.port, timeout=_POLL_S)
        except (TransportError, ValueError):
            cure = "check its name, your right to use it (the dialout group), and that no other program has it"
            raise LinkError(f"cannot open the port; {cure}", self.port) from None
        self._transport.serial.write_timeout = self._timeout_s
        self._port = self._transport.serial = _Port(self._transport.serial)

    def __enter__(self) -> "Link":
        try:
            self.reset()
        except BaseException:
            self._port.close()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        with suppress(OSError):
            self._transport.exit_raw_repl()
            if self.runs_main_afterwards and not self._is_unix:
                self._port.write(_SOFT_RESET)
        with suppress(OSError):
            self._port.close()

    def leave_by(self, code: str) -> None:
        """Run code that makes the port go away."""
        self._serial_number = _serial_numbers().get(self.port)
        with self._guard(self._timeout_s), suppress(OSError):  # it may go before the last acknowledgement arrives
            self._transport.exec_raw_no_follow(code.encode())
        with suppress(OSError):
            self._port.close()

    def reconnect(self) -> None:
        """Wait for the board to come back, which may be under another name."""
        deadline = time.monotonic() + _RESTART_S + self._timeout_s
        while True:
            if self._serial_number:
                ports = {number: port for port, number in _serial_numbers().items()}
                self.port = ports.get(self._serial_number, self.port)
            try:
                self._open()
                self.__enter__()
                return
            except LinkError:
                if time.monotonic() > deadline:
                    raise LinkError("the board did not come back; unplug it and plug it in again", self.port) from None
            time.sleep(5 * _POLL_S)

    def reset(self) -> None:
        """Stop what the board is doing, and start with a fresh heap and no agents."""
        with self._guard(self._timeout_s):
            self._transport.enter_raw_repl(soft_reset=False)
        # A soft reset frees the heap of the program that was running, but it would end the unix port.
        platform = self._execute(b"import sys\nprint(sys.platform)", self._timeout_s).strip()
        self._is_unix = platform in (b"linux", b"darwin")
        if self._is_unix:
            forget = b"for _ in list(sys.modules):\n if _.startswith('julet'): del sys.modules[_]"
            forget += b"\nrun = microphone = application = None"
            self._execute(forget, self._timeout_s)
        else:
            with self._guard(self._timeout_s):
                self._transport.enter_raw_repl(soft_reset=True, timeout_overall=self._timeout_s)
        self._execute(_agent_source("link"), self._timeout_s)

    @contextmanager
    def _guard(self, timeout_s: float) -> Iterator[None]:
        self._port.deadline = time.monotonic() + timeout_s
        self._port.heard.clear()
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except (OSError, TransportError, struct.error) as error:
            raise LinkError(self._diagnose(error), self.port) from None

    def _diagnose(self, error: Exception) -> str:
        is_late = isinstance(error, TimeoutError | serial.SerialTimeoutException)
        if isinstance(error, OSError) and not is_late:
            return "the connection was lost; check the cable and the board's power"
        with suppress(OSError):
            self._port.deadline = time.monotonic() + 2 * _POLL_S
            self._port.read(256)  # the rest of a banner
        if any(sign in self._port.heard for sign in _RESTART_SIGNS):
            return "the board restarted; check its power supply and its watchdog"
        is_noisy = sum(byte > 0x7F for byte in self._port.heard) > 1  # the raw REPL itself sends one such byte
        return _SILENT if is_late and not is_noisy else _GARBLED

    def _execute(self, code: bytes, timeout_s: float) -> bytes:
        with self._guard(timeout_s):
            output, error = self._transport.exec_raw(code, timeout=None)
        if error:
            reason = error.decode(errors="replace").strip().rpartition("\n")[2]
            if reason.startswith(("SyntaxError", "IndentationError", "KeyboardInterrupt")) or "garbled" in reason:
                raise LinkError(_GARBLED, self.port)
            if reason.startswith("MemoryError"):
                reason += "; it has too little RAM for this image"
            raise BoardError(f"on the board: {reason or 'an unknown error'}", self.port)
        return bytes(output)

    def request(self, expression: str, data: bytes = b"", extra_s: float = 0) -> Any:
        """Evaluate an expression on the board, where `data` is a variable. It gets `extra_s` beyond the timeout."""
        self._requests += 1
        text, encoded = f"{expression}#{self._requests}".encode(), base64.b64encode(data)
        checksum = zlib.crc32(text + encoded)
        output = self._execute(b"_request(%d,%r,%r)" % (checksum, text, encoded), self._timeout_s + extra_s)
        claimed, _, reply = output.strip().rpartition(b"\n")[2].partition(b" ")
        if claimed != b"%d" % zlib.crc32(reply, checksum):
            raise LinkError(_GARBLED, self.port)
        return ast.literal_eval(reply.decode())

    def load_agent(self, name: str) -> None:
        self.request("exec(data, globals())", _agent_source(name))

    def set(self, name: str, expression: str) -> None:
        self.request(f"globals().update({name}={expression})")
