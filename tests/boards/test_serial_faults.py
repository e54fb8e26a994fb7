"""A fault on the line ends a run in seconds with its cause, and never with a result."""

import shutil
import time
from contextlib import ExitStack

import pytest

from julet_host.board.decoder_files import compile_decoder
from julet_host.board.romfs import pack_romfs
from tests.boards.rigs import Cable, install_decoder, qemu_board, unix_board
from tests.command_line import ZOOM_IN, julet

FAULTS = {
    "unplug": "connection was lost",
    "silence": "does not answer",
    "babble": "garbled",
    "reset": "restarted",
    "noise out": "garbled",
    "noise back": "garbled",
}


@pytest.fixture(scope="module", params=["unix", "qemu"])
def start_board(request, zoom, tmp_path_factory):
    if request.param == "qemu":
        flash = pack_romfs(compile_decoder(None), zoom.name, zoom.read_bytes())
        return lambda: qemu_board(flash)
    folder = tmp_path_factory.mktemp("board")
    install_decoder(folder)
    shutil.copy(zoom, folder)
    return lambda: unix_board(folder)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("command", ["board", "deploy"])
def test_fault_gives_a_clear_error(capsys, zoom, start_board, command, fault):
    with ExitStack() as stack:
        port = stack.enter_context(start_board())
        restarted = stack.enter_context(start_board()) if fault == "reset" else None
        cable = stack.enter_context(Cable(port, fault, after=9000, restarted=restarted))
        clips = [ZOOM_IN] if command == "board" else []
        status, output, errors = julet(capsys, command, zoom, *clips, "--port", cable.port, "--timeout", 4)
        assert cable.failed_at and time.monotonic() - cable.failed_at < 10
    assert (status, output) == (1, "")
    assert FAULTS[fault] in errors.splitlines()[-1]


def test_board_that_never_speaks_gives_a_clear_error(capsys, zoom, tmp_path):
    with unix_board(tmp_path) as port, Cable(port, "silence") as cable:
        status, _, errors = julet(capsys, "deploy", zoom, "--port", cable.port, "--timeout", 0.5)
    assert status == 1 and "does not answer" in errors
