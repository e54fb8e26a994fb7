"""Runs `julet julius` as its users do. Servers listen on loopback, on ports that the system picks."""

import os
import re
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
PATIENCE_S = 60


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


class Client:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_S)
        self._lines = self.socket.makefile(encoding="utf-8")
        self.seen = []

    def send(self, *lines):
        self.socket.sendall("".join(f"{line}\n" for line in lines).encode())

    def next(self, *tags):
        """The next message with one of these tags. Every message on the way must be well-formed XML."""
        block = ""
        for line in self._lines:
            if line != ".\n":
                block += line
                continue
            self.seen.append(ElementTree.fromstring(block))
            if self.seen[-1].tag in tags:
                return self.seen[-1]
            block = ""
        raise EOFError

    def ask(self, tag, *lines):
        self.send(*lines)
        return self.next(tag)

    def status(self):
        """Also waits for all earlier commands."""
        return self.ask("SYSINFO", "STATUS").get("PROCESS")

    def sentence(self):
        return " ".join(word.get("WORD") for word in self.next("RECOGOUT", "RECOGFAIL", "REJECTED").iter("WHYPO"))

    def close(self):
        self._lines.close()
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
        self._opened.append(Client(self.port))
        return self._opened[-1]

    def microphone(self):
        port = int(re.search(r"adinnet is listening on 127.0.0.1:(\d+)", self.log)[1])
        self._opened.append(socket.create_connection(("127.0.0.1", port), PATIENCE_S))
        return self._opened[-1]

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
