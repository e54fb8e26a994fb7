"""What `julet deploy` decides for a board, before it writes anything."""

from dataclasses import replace

import pytest

from julet_host.board import decoder_choice
from julet_host.board.decoder_files import decoder_version
from julet_host.board.main_program import can_confirm, has_our_main, main_program
from julet_host.board.native.compiler import MODULE
from julet_host.board.pace import Pace
from julet_host.board.plan import Wishes, make_plan
from julet_host.board.sources import kernels_version
from julet_host.board.survey import Survey
from julet_host.errors import InputError

STOCK = Survey((1, 26, 0), "a board", 6 | 3 << 8 | 8 << 10, 4, 2 << 20, None, 0, [], 4096, 2 << 20, 0, [])


@pytest.fixture
def planned(navigation):
    def planned(main=False, **facts):
        return make_plan("app.jlt", navigation.read_bytes(), replace(STOCK, **facts), Wishes(main=main))

    return planned


@pytest.mark.parametrize(
    "facts, message",
    [
        ({"mpy": 6 | 2 << 8 | 7 << 10}, "flash version 1.23"),
        ({"mpy": 6 | 3 << 8}, "no viper"),
        ({"mpy": 6 | 3 << 8 | 10 << 10, "kernels_version": 1}, "kernels of another julet"),
        ({"free_bytes": 100_000}, "too little room for files"),
        ({"heap_bytes": 20_000}, "the board has 20 KB"),
        ({"romfs_bytes": 1 << 20, "romfs_names": ["julet", "fonts"]}, "would erase fonts"),
        ({"package_names": ["__init__.py"]}, "--force"),
        ({"romfs_bytes": 1 << 20, "block_bytes": 0, "frozen_version": 0}, "would hide this one"),
        ({"main": True}, "no machine.I2S"),
        ({"main": True, "has_i2s": True}, "set the pins"),
    ],
)
def test_unsuitable_board_is_refused_with_the_cure(planned, facts, message):
    with pytest.raises(InputError, match=message):
        planned(**facts)


def test_without_the_compiler_it_falls_back_on_viper_and_says_so(planned, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    plan = planned()
    assert "viper" in str(plan) and "pip install ziglang" in str(plan)
    assert MODULE not in plan.files and "julet/kernels/checksum.mpy" in plan.files


def test_stale_kernels_in_the_firmware_give_way_to_the_native_module(planned):
    current, stale = planned(kernels_version=kernels_version()), planned(kernels_version=1)
    assert MODULE not in current.files and "from another julet" in str(stale)
    assert stale.heap_bytes - current.heap_bytes >= len(stale.files[MODULE])


def test_microphone_gets_a_shorter_buffer_before_the_image_is_refused(planned):
    roomy = planned()
    assert (roomy.buffer_ms, planned(heap_bytes=roomy.heap_bytes - 20_000).buffer_ms) == (500, 250)


def test_frozen_decoder_is_used_if_it_is_this_one(planned):
    plan = planned(frozen_version=decoder_version())
    assert sorted(plan.files) == [MODULE, "app.jlt"]


def test_image_that_stays_on_the_board_keeps_its_kernels(planned, monkeypatch):
    asked = []
    monkeypatch.setattr(decoder_choice, "native_module", lambda architecture, used: asked.append(used) or b"M")
    planned(image_files={"app.jlt": 50_000})
    assert "other.jlt" in str(planned(image_files={"other.jlt": 50_000}))
    assert asked[0] and asked[1] is None


def test_calls_wait_for_a_yes_only_where_the_grammar_has_one(navigation, zoom):
    assert can_confirm(navigation.read_bytes()) and not can_confirm(zoom.read_bytes())
    assert b"CONFIRM = ()" in main_program(replace(STOCK, is_rp2=True, has_i2s=True), "app.jlt", 16000, 250, False)


def test_an_edited_main_program_is_the_users():
    teensy = replace(STOCK, machine="Teensy 4.1 with MIMXRT1062DVJ6A", has_i2s=True)
    written = main_program(teensy, "/rom/app.jlt", 8000, 500, True)
    assert b"SCK = 'D21'" in written and b"SAMPLE_RATE = 8000" in written
    assert has_our_main(replace(teensy, main_program=written))
    assert not has_our_main(replace(teensy, main_program=written.replace(b"D21", b"D4")))


@pytest.mark.parametrize("share, lag_s, keeps_up", [(0.5, 0.1, True), (0.95, 0.1, False), (0.5, 0.4, False)])
def test_keeping_up_needs_time_for_the_driver_and_room_in_its_buffer(share, lag_s, keeps_up):
    assert ("does not" not in str(Pace(share, lag_s, 250, []))) == keeps_up
