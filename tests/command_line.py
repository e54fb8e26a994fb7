"""Runs `julet` as a user does, and the demo clips to run it on."""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path

from julet_host import cli
from julet_host.model.english import bundled_folder

ROOT = Path(__file__).parents[1]
CLIPS = bundled_folder() / "clips"
ZOOM_IN = CLIPS / "zoom-in.flac"


def julet(capsys, *arguments):
    """Run a command; returns its status, its JSON lines or its text, and its standard error."""
    capsys.readouterr()
    status = cli.main([str(argument) for argument in arguments])
    output, errors = capsys.readouterr()
    return status, [json.loads(line) for line in output.splitlines()] if "--json" in arguments else output, errors


def printed(capsys, *arguments, status=0):
    """All that a command prints, once it has ended with `status`."""
    capsys.readouterr()
    returned = cli.main([str(argument) for argument in arguments])
    text = "".join(capsys.readouterr())
    assert returned == status, text
    return text


def in_a_shell(line, folder, memory_bytes=None, cpu_s=60, **variables):
    """Run a shell line in which `julet` is the command, as a new process with caps on its memory and time."""

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_s, cpu_s))
        if memory_bytes:
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))

    paths = os.pathsep.join(str(ROOT / name) for name in ("host", "target"))
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", **variables}
    script = f'julet() {{ "$0" -m julet_host "$@"; }}; {line}'
    return subprocess.run(
        ["sh", "-c", script, sys.executable],
        cwd=folder,
        env=environment,
        preexec_fn=cap,
        timeout=20 * cpu_s,  # a busy machine is no failure; the cap on CPU is the test
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
