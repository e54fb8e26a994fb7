"""The kernels as a native module, on emulated firmware that lacks them."""

import importlib.util
import io
import subprocess
from pathlib import Path

import pytest
from elftools.elf.elffile import ELFFile

from julet.image import Image
from julet_host.board.firmware import BOARDS, MPS2
from julet_host.board.link import BoardError
from julet_host.board.native import compiler, linker, mpy
from julet_host.board.qemu import Setup
from julet_host.board.run import Options, emulated_run
from julet_host.board.usage import usage_of
from tests.boards.rigs import need_emulator
from tests.command_line import CLIPS, ZOOM_IN, julet

TUNE = CLIPS / "tune-radio.flac"


@pytest.mark.parametrize("board", [name for name, board in BOARDS.items() if board.family is MPS2])
def test_stock_firmware_gives_the_hosts_result_at_the_cost_of_built_in_kernels(capsys, navigation, board):
    need_emulator(board)
    flags = navigation, TUNE, "--json", "--board", board
    (built_in,), (stock,) = (julet(capsys, "emulate", *flags, *more)[1] for more in ([], ["--stock"]))
    assert stock["matches_host"] and stock["text"] == built_in["text"] != ""
    assert stock["instructions"] < 1.1 * built_in["instructions"]
    assert 10_000 < stock["ram_bytes"] - built_in["ram_bytes"] < 45_000


def test_dictation_runs_on_stock_firmware(capsys, dictation):
    need_emulator("cortex-m7")
    (line,) = julet(capsys, "emulate", dictation, ZOOM_IN, "--json", "--stock", "--nbest", 2)[1]
    assert line["matches_host"] and line["text"]


def test_a_board_gets_only_the_kernels_of_its_image(navigation, zoom, dictation):
    neural, gaussian, dictating = (usage_of(image.read_bytes()).names for image in (navigation, zoom, dictation))
    assert "NeuralNetwork" in neural - gaussian and "Mixtures" in gaussian - neural
    assert "StackSearch" in dictating - neural and "Conditioner" in neural & gaussian


def test_mistakes_raise_instead_of_crashing(navigation):
    mistakes = {
        "native.StackSearch": "without StackSearch; deploy",
        "native.sum_words(memoryview(bytes(9))[1:], 0, 0, bytearray(8))": "sum_words needs a buffer aligned to 4",
        "native.sum_words(bytes(8), 0, 0, bytes(8))": "TypeError",
        "native.sum_words()": "TypeError",
        "setattr(native.GrammarSearch(), 'history', native.Conditioner())": "history needs a compiled History",
        "setattr(native.GrammarSearch(), 'history', 3)": "history needs a compiled History",
    }
    with emulated_run(need_emulator("cortex-m7"), navigation.read_bytes(), Options(), setup=Setup(stock=True)) as run:
        run.link.set("native", "__import__('_julet_native')")
        for expression, message in mistakes.items():
            with pytest.raises(BoardError, match=message):
                run.link.request(expression)


def test_risc_v_code_is_linked_as_lld_links_it(tmp_path):
    """No emulated board has this processor. With both blocks at address 0, the words to relocate are offsets."""
    objects, _ = compiler.compile_objects(compiler.sources_for({"Conditioner", "convert", "sum_words"}), "rv32imc")
    blocks = linker.link(objects, compiler.ENTRY)
    for number, content in enumerate(objects):
        (tmp_path / f"{number}.o").write_bytes(content)
    places = {block: " ".join(f"*({name})" for name in names) for block, names in blocks.sections.items()}
    (tmp_path / "script").write_text(
        f"SECTIONS {{ .text 0 : {{ {places[mpy.CODE]} }} .data 0 : AT(1M) {{ {places[mpy.DATA]} }} }}"
        + "".join(f"{symbol} = 0;" for symbol in mpy.FIRMWARE_SYMBOLS)
    )
    zig = Path(importlib.util.find_spec("ziglang").origin).with_name("zig")
    flags = "-T script -O0 --gc-sections --no-check-sections -o linked -e".split()
    subprocess.run([zig, "ld.lld", *flags, compiler.ENTRY, *sorted(tmp_path.glob("*.o"))], cwd=tmp_path, check=True)
    linked = ELFFile(io.BytesIO((tmp_path / "linked").read_bytes()))
    for name, block in (".text", mpy.CODE), (".data", mpy.DATA):
        assert linked.get_section_by_name(name).data() == blocks.contents[block] != b""


def test_flash_misses_are_counted_by_table(capsys, navigation):
    need_emulator("cortex-m7")
    _, (line,), table = julet(capsys, "emulate", navigation, ZOOM_IN, "--json", "--stock", "--flash-misses")
    rates = {name.strip(): int(rate) for row in table.splitlines()[-13:] for name, rate in [row.rsplit(None, 1)]}
    assert rates["in all"] == round(line["flash_miss_bytes"] / 1024 / line["audio_s"])
    # The network's weights do not fit the cache, and are read about eight times a second.
    weights = next(name for name in rates if name.endswith("network.weights"))
    assert 5 < rates[weights] * 1024 / len(Image(navigation).fields(weights.partition(".")[0])["weights"]) < 15


def test_list_is_set_on_the_board(capsys, open_list, tmp_path):
    need_emulator("cortex-m7")
    (tmp_path / "new.txt").write_text("in\naround\n")
    flags = "--json", "--stock", "--list", f"ways={tmp_path / 'new.txt'}"
    (line,) = julet(capsys, "emulate", open_list, ZOOM_IN, *flags)[1]
    assert line["matches_host"] and line["slots"] == {"way": "in"} and line["list_instructions"] > 0
