"""`julet deploy` and `julet board`, against stock MicroPython behind a pty and against the QEMU firmware."""

import re
import shutil
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import serial.tools.list_ports

from julet.image import Image
from julet_host.board import plan
from julet_host.board.deploy import Deployment
from julet_host.board.link import Link
from julet_host.board.romfs import pack_romfs
from julet_host.errors import InputError
from julet_host.image.describe import ram_bytes
from tests.boards.rigs import Cable, qemu_board, stock_romfs, unix_board
from tests.command_line import ZOOM_IN, julet

PATIENT = "--timeout", 60


def deploy(capsys, image, port, *flags):
    status, output, errors = julet(capsys, "deploy", image, "--port", port, *PATIENT, *flags)
    return status, output + errors


def assert_recognises(capsys, image, port):
    status, (line,), _ = julet(capsys, "board", image, ZOOM_IN, "--port", port, "--json", *PATIENT)
    assert (status, line["text"], line["matches_host"]) == (0, "zoom in", True)
    assert line["decode_s"] > 0 and line["ram_bytes"] > 20_000


def test_deploy_to_a_file_system(capsys, zoom, tmp_path):
    with unix_board(tmp_path) as port:
        status, said = deploy(capsys, zoom, port)
        assert status == 0 and "viper for x64" in said and 'Recognizer("app.jlt")' in said
        assert_recognises(capsys, zoom, port)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["app.jlt", "julet", "julet_app.mpy"]


@pytest.mark.parametrize("size, decoder_files", [(512 << 10, []), (64 << 10, ["julet", "julet_app.mpy"])])
def test_deploy_to_romfs_that_micropython_itself_reads(capsys, zoom, tmp_path, size, decoder_files):
    with unix_board(tmp_path, boot=stock_romfs(size)) as port:
        status, said = deploy(capsys, zoom, port)
        assert status == 0 and 'Recognizer("/rom/app.jlt")' in said
        assert_recognises(capsys, zoom, port)
    assert sorted(path.name for path in tmp_path.iterdir()) == decoder_files


def test_deploy_to_the_qemu_firmware_is_repeated_after_an_interruption(capsys, zoom):
    with qemu_board() as port:
        with Cable(port, "unplug", after=15_000) as cable:
            status, said = deploy(capsys, zoom, cable.port)
        assert status == 1 and "until the deploy is repeated" in said
        status, said = deploy(capsys, zoom, port)
        assert status == 0 and "compiled kernels" in said
        assert_recognises(capsys, zoom, port)


def test_interrupted_deploy_leaves_the_previous_application_working(capsys, zoom, other, tmp_path):
    with unix_board(tmp_path) as port:
        assert deploy(capsys, zoom, port)[0] == 0
        with Cable(port, "unplug", after=60_000) as cable:
            status, said = deploy(capsys, other, cable.port)
        assert status == 1 and "previous application is untouched" in said
        assert_recognises(capsys, zoom, port)
        assert deploy(capsys, other, port)[0] == 0
        status, _, errors = julet(capsys, "board", zoom, ZOOM_IN, "--port", port, *PATIENT)
        assert status == 1 and "run `julet deploy`" in errors


@pytest.mark.parametrize(
    "rig, flag",
    [({"heap": "600K"}, "--flash-budget"), ({"boot": stock_romfs(65536)}, "--flash-budget")],
    ids=["image in the heap", "ROMFS"],
)
def test_image_that_does_not_fit_is_refused_before_writing(capsys, navigation, tmp_path, rig, flag):
    with unix_board(tmp_path, **rig) as port:
        status, said = deploy(capsys, navigation, port)
    assert status == 1 and re.search(rf"{flag} \d+K", said) and not list(tmp_path.iterdir())


def test_ctrl_c_says_what_became_of_the_board(capsys, zoom, tmp_path, monkeypatch):
    monkeypatch.setattr(Deployment, "_verify", Mock(side_effect=KeyboardInterrupt))
    with unix_board(tmp_path) as port:
        status, said = deploy(capsys, zoom, port)
    assert status == 130 and "previous application is untouched" in said


def test_dry_run_writes_nothing(capsys, zoom, tmp_path):
    with unix_board(tmp_path) as port:
        status, said = deploy(capsys, zoom, port, "--dry-run")
    assert status == 0 and "It fits" in said and not list(tmp_path.iterdir())


def test_flash_that_does_not_hold_its_data_fails_verification(capsys, zoom, tmp_path):
    worn = stock_romfs(512 << 10).replace("] = data", "] = data\n        flash[at] ^= block == 2")
    with unix_board(tmp_path, boot=worn) as port:
        status, said = deploy(capsys, zoom, port)
    assert status == 1 and "reads back differently" in said


SURVEY = plan.Survey((1, 26, 0), "a board", 6 | 3 << 8 | 7 << 10, 4, 700_000, None, 0, [], 4096, 1 << 20, 0, [])


@pytest.mark.parametrize(
    "facts, message",
    [
        ({"mpy": 6 | 2 << 8 | 7 << 10}, "flash version 1.23"),
        ({"mpy": 6 | 3 << 8}, "no viper"),
        ({"kernels_version": 1}, "kernels of another julet"),
        ({"free_bytes": 100_000}, "too little room for files"),
        ({"heap_bytes": 20_000}, "too small"),
        ({"romfs_bytes": 1 << 20, "romfs_names": ["julet", "fonts"]}, "would erase fonts"),
        ({"package_names": ["__init__.py"]}, "--force"),
    ],
)
def test_unsuitable_board_is_refused_with_the_cure(zoom, facts, message):
    with pytest.raises(InputError, match=message):
        plan.make_plan(zoom, plan.Survey(**vars(SURVEY) | facts), as_files=False, wants_viper=False, force=False)


def test_ram_budget_that_is_suggested_makes_up_the_shortfall(zoom):
    def planned(**facts):
        survey = plan.Survey(**vars(SURVEY) | {"romfs_bytes": 1 << 20} | facts)
        return plan.make_plan(zoom, survey, as_files=False, wants_viper=False, force=False)

    with pytest.raises(InputError, match=f"--ram-budget {ram_bytes(Image(zoom)) // 1024 - 10}K"):
        planned(heap_bytes=planned().heap_bytes - 10 * 1024)


@pytest.mark.parametrize("size", [*range(110, 130), *range(16370, 16390)])
def test_image_is_aligned_in_romfs(size):
    image = b"JULT" + bytes(28)
    assert pack_romfs({"julet/a.mpy": bytes(size)}, "a.jlt", image).index(image) % 4 == 0


def test_board_that_computes_another_result_is_caught(capsys, zoom, tmp_path):
    with unix_board(tmp_path) as port:
        deploy(capsys, zoom, port)
        # MicroPython prefers source to .mpy.
        source = shutil.copy(plan.PACKAGE / "result.py", tmp_path / "julet")
        with open(source, "a") as file:
            file.write("\n_fields = Result.to_dict\nResult.to_dict = lambda self: dict(_fields(self), score=1)\n")
        status, (line,), errors = julet(capsys, "board", zoom, ZOOM_IN, "--port", port, "--json", *PATIENT)
    assert status == 1 and not line["matches_host"] and "differ in score" in errors


@pytest.mark.parametrize("devices, message", [([], "no board found"), (["a", "b"], "choose one with --port")])
def test_port_is_never_guessed(capsys, zoom, monkeypatch, devices, message):
    ports = [SimpleNamespace(device=device, vid=1) for device in devices]
    monkeypatch.setattr(serial.tools.list_ports, "comports", lambda: ports)
    status, _, errors = julet(capsys, "deploy", zoom)
    assert status == 1 and message in errors


def test_port_that_does_not_exist_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot open the port"):
        Link(str(tmp_path / "absent"))
