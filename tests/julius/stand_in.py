"""Runs `julet julius` as its users do. Servers listen on loopback, on ports that the system picks."""

import contextlib
import os
import re
import select
import socket
import struct
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from julet_host.cli import main
from julet_host.formats.audio import read_audio

ROOT = Path(__file__).resolve().parents[2]
FIND_FUEL = ROOT / "models_bin/clips/find-fuel.flac"
IDLE_S = 15


def speech(path, pause_s=0.0):
    """A clip between pauses of faint noise."""
    hiss = np.random.default_rng(1).normal(0, 3, round(16000 * pause_s)).astype(np.int16)
    return np.concatenate([hiss, read_audio(path, 16000), hiss])


def write_grammar(prefix, categories):
    """One word of each category in turn, between silences."""
    prefix.with_suffix(".grammar").write_text(f"S : NS_B {' '.join(categories)} NS_E\n")
    categories = {"NS_B": ["<s> SIL"], "NS_E": ["</s> SIL"], **categories}
    prefix.with_suffix(".voca").write_text("".join(f"% {k}\n" + "\n".join(v) + "\n" for k, v in categories.items()))
    assert main(["mkdfa", str(prefix)]) == 0


def file_options(folder, *files):
    (folder / "files.txt").write_text("".join(f"{file}\n" for file in files))
    return ["-input", "rawfile", "-filelist", folder / "files.txt"]


def julius(capsys, *options, status=0):
    """In this process. Returns standard output and standard error."""
    capsys.readouterr()
    returned = main(["julius", *map(str, options)])
    captured = capsys.readouterr()
    assert returned == status, captured.err
    return captured


def values(text, key):
    return re.findall(rf"^{key}: (.*)$", text, re.MULTILINE)


def start(*options, **streams):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "host"), str(ROOT / "target")])}
    return subprocess.Popen(
        [sys.executable, "-m", "julet_host", "julius", *map(str, options)], env=environment, **streams
    )


def _activity(process):
    """Whether some thread is running or waiting for a processor, and the processor time so far."""
    with contextlib.suppress(OSError):
        threads = [
            path.read_text().rpartition(")")[2].split() for path in Path(f"/proc/{process.pid}/task").glob("*/stat")
        ]
        return any(fields[0] in "RD" for fields in threads), sum(int(fields[11]) for fields in threads)
    return False, 0


def wait_for(process, poll):
    """The first true value of `poll(seconds)`. A busy machine may take any time: only an idle process has hung."""
    idle_s, spent = 0, None
    while not (event := poll(1)):
        before, (is_busy, spent) = spent, _activity(process)
        idle_s = 0 if is_busy or spent != before else idle_s + 1
        assert idle_s < IDLE_S, "julet julius has stopped working, and the event has not come"
    return event


def receive(process, connection, count=1 << 16):
    wait_for(process, lambda seconds: select.select([connection], [], [], seconds)[0])
    return connection.recv(count)


class Client:
    def __init__(self, process, port):
        self.socket = socket.create_connection(("127.0.0.1", port))
        self._process = process
        self._unread = b""
        self.seen = []

    def send(self, *lines):
        self.socket.sendall("".join(f"{line}\n" for line in lines).encode())

    def next(self, *tags):
        """The next message with one of these tags. Every message on the way must be well-formed XML."""
        while True:
            while b"\n.\n" not in self._unread:
                if not (more := receive(self._process, self.socket)):
                    raise EOFError
                self._unread += more
            block, _, self._unread = self._unread.partition(b"\n.\n")
            self.seen.append(ElementTree.fromstring(block))
            if self.seen[-1].tag in tags:
                return self.seen[-1]

    def ask(self, tag, *lines):
        self.send(*lines)
        return self.next(tag)

    def status(self):
        """Also waits for all earlier commands."""
        return self.ask("SYSINFO", "STATUS").get("PROCESS")

    def sentence(self):
        return " ".join(word.get("WORD") for word in self.next("RECOGOUT", "RECOGFAIL", "REJECTED").iter("WHYPO"))

    def close(self):
        self.socket.close()


class Server:
    def __init__(self, *options):
        options = "-input", "adinnet", "-adport", 0, "-module", 0, *options
        self.process = start(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.log = ""
        while "waiting client" not in self.log:
            line = self.process.stdout.readline()
            assert line, self.log
            self.log += line
        self.port = int(re.search(r"waiting client at +(\d+)", self.log)[1])
        self._opened = []

    def client(self):
        self._opened.append(Client(self.process, self.port))
        return self._opened[-1]

    def microphone(self):
        port = int(re.search(r"adinnet is listening on 127.0.0.1:(\d+)", self.log)[1])
        self._opened.append(socket.create_connection(("127.0.0.1", port)))
        return self._opened[-1]

    def receive(self, connection, count):
        return receive(self.process, connection, count)

    def is_closed(self, connection):
        with contextlib.suppress(ConnectionError):
            while receive(self.process, connection):
                pass
        return True

    def exit_status(self):
        wait_for(self.process, lambda seconds: select.select([self.process.stdout], [], [], seconds)[0])
        self.log += self.process.stdout.read()
        return self.process.wait()

    def stop(self):
        self.process.kill()
        self.log += self.process.communicate()[0]
        for connection in self._opened:
            connection.close()
        assert "Traceback" not in self.log, self.log


def say(microphone, samples, ends=True):
    for at in range(0, len(samples), 1000):
        content = samples[at : at + 1000].astype("<i2").tobytes()
        microphone.sendall(struct.pack("<i", len(content)) + content)
    if ends:
        microphone.sendall(struct.pack("<i", 0))
