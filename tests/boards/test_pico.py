"""`julet deploy` on a Pico's stock firmware: the unix port, with the Pico's flash and bootloader simulated."""

import io
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from julet_host.board import rp2
from julet_host.board.link import BoardError, Link
from tests.boards.rigs import assert_recognises, deploy, unix_board

OWN_MAIN = "print('mine')\n"


@pytest.fixture
def pico(tmp_path, monkeypatch):
    drive, files = tmp_path / "drive", tmp_path / "files"
    files.mkdir()
    monkeypatch.setattr(psutil, "disk_partitions", lambda: [SimpleNamespace(mountpoint=str(drive))] * drive.exists())
    with unix_board(files, boot=(Path(__file__).parent / "fake_pico.py").read_text()) as port:
        yield SimpleNamespace(port=port, files=files)


def test_image_is_used_in_spare_flash_until_a_firmware_update_overwrites_it(capsys, zoom, pico):
    (pico.files / "main.py").write_text(OWN_MAIN)
    status, said = deploy(capsys, zoom, pico.port)
    assert status == 0 and "312 KB of spare flash" in said
    assert (pico.files / "app.jlt").stat().st_size < 100 and (pico.files / "main.py").read_text() == OWN_MAIN
    assert_recognises(capsys, zoom, pico.port)
    with Link(pico.port, 60) as link:
        link.request("exec('flash[0x51800:0x9F000] = bytes(0x4D800)', globals())")
        with pytest.raises(BoardError, match="firmware update.*run `julet deploy` again"):
            link.request("__import__('julet').Recognizer('app.jlt')")


def test_main_program_replaces_the_users_only_with_consent_and_then_follows_the_image(
    capsys, zoom, pico, tmp_path, monkeypatch
):
    main = pico.files / "main.py"
    main.write_text(OWN_MAIN)
    for answer, is_terminal in ("y\n", False), ("\n", True), ("y\n", True):
        assert main.read_text() == OWN_MAIN
        monkeypatch.setattr("sys.stdin", stdin := io.StringIO(answer))
        stdin.isatty = is_terminal.__bool__
        status, said = deploy(capsys, zoom, pico.port, "--main")
    assert status == 0 and "IMAGE = 'app.jlt'" in main.read_text()
    (tmp_path / "renamed.jlt").write_bytes(zoom.read_bytes())
    monkeypatch.setattr(rp2.Bootloader, "__init__", None)  # the flash holds this image already
    assert deploy(capsys, tmp_path / "renamed.jlt", pico.port)[0] == 0
    assert "IMAGE = 'renamed.jlt'" in main.read_text()


def test_drive_that_is_never_mounted_gives_a_clear_error(capsys, zoom, pico, monkeypatch):
    monkeypatch.setattr(psutil, "disk_partitions", list)
    monkeypatch.setattr(rp2, "DRIVE_WAIT_S", 0.5)
    status, said = deploy(capsys, zoom, pico.port)
    assert status == 1 and "unplug the board" in said and "previous application is untouched" in said
