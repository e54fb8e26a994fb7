"""The firmware under QEMU. `julet emulate` itself compares every result with the host's."""

import numpy as np
import pytest
import soundfile

from julet.image import Image
from julet_host.board.firmware import BOARDS
from julet_host.board.link import BoardError, Link
from julet_host.board.qemu import emulating
from julet_host.board.run import Options, emulated_run
from julet_host.image.describe import ram_bytes
from julet_host.image.writer import Arena, pack_image
from tests.boards.rigs import need_emulator
from tests.command_line import CLIPS, ZOOM_IN, julet
from tests.fuzz.images import parts_of

MEASURED = {"audio_s", "ram_bytes", "instructions", "result_instructions", "open_instructions", "matches_host"}
TUNE = CLIPS / "tune-radio.flac"


def recognised(lines):
    return [{name: value for name, value in line.items() if name not in MEASURED} for line in lines]


@pytest.mark.parametrize(
    "board, backend",
    [*((board, "compiled") for board in BOARDS), ("cortex-m7", "viper"), ("cortex-m0plus", "viper")],
)
@pytest.mark.parametrize("application", ["navigation", "dictation"])
def test_board_gives_the_hosts_words_times_and_scores(capsys, request, application, board, backend):
    """The Cortex-M0+ and the SH-4 fault on a misaligned access, so this also shows that there is none."""
    need_emulator(board)
    clips = sorted(CLIPS.glob("*.flac")) if backend == "compiled" else [ZOOM_IN]
    common = request.getfixturevalue(application), *clips, "--json", "--nbest", 2
    status, lines, _ = julet(capsys, "emulate", *common, "--board", board, "--backend", backend)
    assert status == 0 and all(line["text"] for line in lines)
    assert recognised(lines) == julet(capsys, "recognize", *common)[1]


@pytest.mark.parametrize("board", ["cortex-m7", "sh4"])
def test_counter_agrees_with_a_loop_of_known_length(board):
    with emulating(need_emulator(board)) as emulator, Link(emulator.port, 60) as link:
        link.set("meter", "__import__('_meter')")
        for profiling in (False, True):
            counted = link.request(f"meter.watch({profiling}), meter.run(meter.spin, 5000000), meter.spent()")[-1]
            assert 0 <= counted - 10_000_000 < 500


def test_ram_is_the_peak_of_what_is_live():
    with emulating(need_emulator("cortex-m7")) as emulator, Link(emulator.port, 60) as link:
        link.set("meter", "__import__('_meter')")
        link.set("work", "lambda: [len(bytearray(10000) + bytearray(10000)) for _ in range(1)]")
        before, _, (peak, stack) = link.request("meter.watch(0), meter.run(work), meter.peaks()")
    assert 40_000 <= peak - before < 42_000 and 100 < stack < 2000


def test_misaligned_access_stops_the_cortex_m0plus():
    load = b"@micropython.viper\ndef load(data) -> int:\n return ptr32(int(ptr8(data)) + 1)[0]"
    with emulating(need_emulator("cortex-m0plus")) as emulator, Link(emulator.port, 60) as link:
        link.request("exec(data, globals())", load)
        with pytest.raises(BoardError, match="misaligned access"):
            link.request("load(bytearray(8))")


@pytest.mark.parametrize("application", ["navigation", "dictation"])
def test_figures_are_repeatable_and_within_what_info_promises(capsys, request, application):
    need_emulator("cortex-m7")
    path = request.getfixturevalue(application)
    (first,), (second,) = (julet(capsys, "emulate", path, TUNE, "--json")[1] for _ in range(2))
    image = Image(path)
    assert first == second
    assert first["audio_s"] == soundfile.info(TUNE).duration
    assert image.arena_bytes < first["ram_bytes"] <= ram_bytes(image)
    assert 0 < first["result_instructions"] < first["instructions"]


def test_a_larger_application_takes_longer_to_open_only_by_its_checksum(capsys, zoom, navigation, tmp_path):
    need_emulator("cortex-m7")
    julet(capsys, "build", "--grammar", zoom.with_suffix(".jsgf"), "-o", zoom := tmp_path / "neural.jlt")
    small, large = (julet(capsys, "emulate", image, ZOOM_IN, "--json")[1][0] for image in (zoom, navigation))
    more_bytes = navigation.stat().st_size - zoom.stat().st_size
    assert small["open_instructions"] < 5e6
    assert 0 < large["open_instructions"] - small["open_instructions"] < more_bytes


def test_profile_names_stages_kernels_and_lines(capsys, zoom):
    need_emulator("cortex-m7")
    table = julet(capsys, "emulate", zoom, ZOOM_IN, "--profile")[2]
    assert "\nspectrum " in table and "\nSpectrum." in table and ".py:" in table


def test_stream_is_split_as_on_the_host(capsys, zoom, tmp_path):
    need_emulator("cortex-m7")
    clip, rate = soundfile.read(ZOOM_IN, dtype="int16")
    pause = np.zeros(16 * rate, np.int16)  # makes the stream longer than the emulator takes at once
    soundfile.write(tmp_path / "stream.wav", np.concatenate([clip, pause, clip, pause, clip, pause[:rate]]), rate)
    status, lines, _ = julet(capsys, "emulate", zoom, tmp_path / "stream.wav", "--json", "--split")
    assert status == 0 and [line["text"] for line in lines] == ["zoom in"] * 3
    assert sum(line["audio_s"] for line in lines) == pytest.approx(33 + 3 * len(clip) / rate)


@pytest.mark.parametrize("table_kb, message", [(16_000, "zoom in"), (16_400, "--flash-budget")])
def test_image_may_fill_the_flash_and_no_more(capsys, zoom, tmp_path, table_kb, message):
    need_emulator("cortex-m7")
    filler = {"filler": {"table": bytes(table_kb << 10), "memory": Arena(3 << 20)}}
    (tmp_path / "large.jlt").write_bytes(pack_image(filler | parts_of(Image(zoom))))
    _, output, errors = julet(capsys, "emulate", tmp_path / "large.jlt", ZOOM_IN)
    assert message in output + errors


def test_bad_clip_is_reported_and_the_rest_are_recognised(capsys, zoom):
    need_emulator("cortex-m7")
    status, lines, errors = julet(capsys, "emulate", zoom, "missing.wav", ZOOM_IN, "--json")
    assert (status, [line["text"] for line in lines]) == (1, ["zoom in"]) and "missing.wav" in errors


def test_compiled_feeding_allocates_nothing(zoom):
    pcm = soundfile.read(ZOOM_IN, dtype="int16")[0].tobytes()
    locked = b"""
def feed_locked(audio):
    import micropython
    blocks = [bytes(audio[at : at + 640]) for at in range(0, len(audio), 640)]
    micropython.heap_lock()
    for block in blocks:
        run.recognizer.feed(block)
    micropython.heap_unlock()
    return run.recognizer.flush().text
"""
    with emulated_run(need_emulator("cortex-m7"), zoom.read_bytes(), Options()) as board:
        board.emulator.put_audio(pcm)
        board.link.request("exec(data, globals())", locked)
        assert board.link.request(f"feed_locked(run.meter.audio({len(pcm)}))") == "zoom in"


def test_missing_emulator_is_named_with_its_package(capsys, zoom, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, errors = julet(capsys, "emulate", zoom, ZOOM_IN)
    assert status == 1 and "apt install qemu-system-arm" in errors
