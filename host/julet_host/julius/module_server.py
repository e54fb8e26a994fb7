"""The module server's connections. Each client has threads of its own, so none can hold up recognition."""

import contextlib
import socket
import threading
from collections.abc import Callable, Iterator
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

from julet_host.errors import warn
from julet_host.julius.inbox import Inbox

DEFAULT_PORT = 10500
MAX_CLIENTS = 16
MAX_LINE_BYTES = 1 << 16
MAX_UPLOAD_BYTES = 16 << 20  # of one grammar or list of words
MAX_UPLOAD_LINES = 250_000
MAX_UNREAD_BYTES = 4 << 20  # of messages that a client has not taken

_CLOSING_S = 2.0
_TAKES_A_LINE = {
    *("INPUTONCHANGE", "DELGRAM", "ACTIVATEGRAM", "DEACTIVATEGRAM", "ADDWORD"),
    *("CURRENTPROCESS", "ADDPROCESS", "DELPROCESS", "ACTIVATEPROCESS", "DEACTIVATEPROCESS"),
}
_TAKES_A_DICTIONARY = {"ADDGRAM", "CHANGEGRAM", "ADDWORD"}


class Request(NamedTuple):
    command: str
    argument: str
    body: bytes  # up to DICEND


class _TooMuch(Exception):
    """What the client sent past a limit."""


class Client:
    def __init__(self, connection: socket.socket, encoding: str) -> None:
        self._connection = connection
        self._encoding = encoding
        self._outgoing: SimpleQueue[bytes | None] = SimpleQueue()
        self._queued_bytes = self._sent_bytes = 0  # each has one thread that changes it
        self._is_dropped = False
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()

    def send(self, message: str) -> None:
        if self._queued_bytes - self._sent_bytes <= MAX_UNREAD_BYTES:
            content = f"{message}\n.\n".encode(self._encoding, "xmlcharrefreplace")
            self._queued_bytes += len(content)
            self._outgoing.put(content)
        elif not self._is_dropped:
            warn(f"dropped a module client that left {MAX_UNREAD_BYTES >> 20} MB unread")
            self._shut_down()

    def close(self) -> None:
        """Give what is queued a moment to go out."""
        self._outgoing.put(None)
        self._writer.join(_CLOSING_S)
        self._shut_down()

    def requests(self) -> Iterator[Request]:
        try:
            with self._connection.makefile("rb") as file:
                lines = iter(lambda: _checked(file.readline(MAX_LINE_BYTES + 1)), b"")
                for line in lines:
                    if line.strip() and not self._is_dropped:
                        yield _request(line, lines)
        except _TooMuch as error:
            warn(f"dropped a module client that sent {error}")
        except (OSError, EOFError):
            pass  # it has gone, and half a command is no command

    def _shut_down(self) -> None:
        self._is_dropped = True
        with contextlib.suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)

    def _write(self) -> None:
        with contextlib.suppress(OSError):
            while content := self._outgoing.get():
                self._connection.sendall(content)
                self._sent_bytes += len(content)


def _checked(line: bytes) -> bytes:
    if len(line) > MAX_LINE_BYTES:
        raise _TooMuch(f"a line of more than {MAX_LINE_BYTES:,} bytes")
    return line


def _next_line(lines: Iterator[bytes]) -> bytes:
    if not (line := next(lines, b"")):
        raise EOFError
    return line


def _request(line: bytes, lines: Iterator[bytes]) -> Request:
    command, _, argument = line.decode(errors="replace").strip().partition(" ")
    if command in _TAKES_A_LINE and not argument:
        argument = _next_line(lines).decode(errors="replace")
    body, count = bytearray(), 0
    while command in _TAKES_A_DICTIONARY and (line := _next_line(lines)).strip() != b"DICEND":
        body += line
        count += 1
        if len(body) > MAX_UPLOAD_BYTES or count > MAX_UPLOAD_LINES:
            raise _TooMuch(f"a grammar of more than {MAX_UPLOAD_BYTES >> 20} MB or {MAX_UPLOAD_LINES:,} lines")
    return Request(command, argument.strip(), bytes(body))


class ModuleServer:
    """Events go to every client, and an answer to the one that asked. Its methods run in the engine's thread."""

    def __init__(self, server: socket.socket, inbox: Inbox, encoding: str) -> None:
        self.clients: list[Client] = []
        self._server = server
        self._inbox = inbox
        self._encoding = encoding
        self._free_places = threading.Semaphore(MAX_CLIENTS)

    def start(self, greet: Callable[[Client], None], execute: Callable[[Client, Request], None]) -> None:
        def admit(client: Client) -> None:
            self.clients.append(client)
            greet(client)

        def serve(connection: socket.socket) -> None:
            with connection:
                client = Client(connection, self._encoding)
                self._inbox.call(partial(admit, client))
                for request in client.requests():
                    self._inbox.call(partial(execute, client, request))
                self._inbox.call(partial(self.clients.remove, client))
                client.close()
            self._free_places.release()

        threading.Thread(target=self._accept, args=[serve], daemon=True).start()

    def broadcast(self, message: str) -> None:
        for client in self.clients:
            client.send(message)

    def close(self) -> None:
        for client in self.clients:
            client.close()

    def _accept(self, serve: Callable[[socket.socket], None]) -> None:
        while True:
            try:
                connection = self._server.accept()[0]
            except ConnectionError:
                continue
            except OSError:
                return  # the port has been closed
            if self._free_places.acquire(blocking=False):
                threading.Thread(target=serve, args=[connection], daemon=True).start()
            else:
                connection.close()
