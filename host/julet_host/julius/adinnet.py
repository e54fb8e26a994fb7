"""Julius's network audio: packets of a 32-bit length and then 16-bit samples, both little-endian.

An empty packet ends an utterance, and a negative length the stream. The server sends one-byte packets back.
"""

import contextlib
import select
import socket
import struct
from collections.abc import Iterator

import numpy as np

from julet_host import live
from julet_host.errors import warn
from julet_host.julius.inputs import END
from julet_host.julius.output import Output

DEFAULT_PORT = 5530
MAX_PACKET_BYTES = 4 << 20
STALL_S = 2.0  # a client that is silent for this long gives way to one that is waiting

_LENGTH = struct.Struct("<i")
_BLOCK_BYTES = 3200
_PAUSE, _RESUME = b"0", b"1"


class _Gone(Exception):
    """The client has left, or has been dropped."""


class AdinnetServer(Output):
    """Serves one client at a time."""

    def __init__(self, server: socket.socket) -> None:
        self._server = server
        self._client: socket.socket | None = None
        self._is_paused = False

    def running_changed(self, is_running: bool) -> None:
        was_paused, self._is_paused = self._is_paused, not is_running
        if (client := self._client) and was_paused != self._is_paused:
            with contextlib.suppress(OSError):  # a client need not read these
                client.send(_LENGTH.pack(1) + (_RESUME if is_running else _PAUSE))

    def blocks(self, client_rate: int, sample_rate: int) -> Iterator[np.ndarray]:
        while True:
            with contextlib.suppress(ConnectionError), self._server.accept()[0] as client:
                client.setblocking(False)
                self._client = client
                while self._client:
                    has_audio = False
                    for block in filter(len, live.resampled(self._utterance(client), client_rate, sample_rate)):
                        has_audio = True
                        yield block
                    if has_audio or self._client:  # an end mark gets a result, even after no audio
                        yield END

    def _utterance(self, client: socket.socket) -> Iterator[np.ndarray]:
        try:
            while length := _LENGTH.unpack(self._receive(client, _LENGTH.size))[0]:
                if length < 0:
                    raise _Gone
                if length > MAX_PACKET_BYTES or length % 2:
                    limit = f"whole 16-bit samples, at most {MAX_PACKET_BYTES >> 20} MB"
                    warn(f"dropped an adinnet client that announced {length:,} bytes; a packet holds {limit}")
                    raise _Gone
                for at in range(0, length, _BLOCK_BYTES):
                    yield np.frombuffer(self._receive(client, min(_BLOCK_BYTES, length - at)), "<i2")
        except (_Gone, OSError):
            self._client = None

    def _receive(self, client: socket.socket, count: int) -> bytes:
        received = b""
        while len(received) < count:
            if select.select([client], [], [], STALL_S)[0]:
                if not (more := client.recv(count - len(received))):
                    raise _Gone
                received += more
            elif select.select([self._server], [], [], 0)[0]:
                raise _Gone
        return received
