"""A damaged model gives an InputError or still loads: never a crash, a hang or a huge allocation."""

import random
import struct
import tracemalloc
import warnings
import zlib

import pytest

from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.compact_model import format_compact_model
from tests import model_files as files

TRIALS = 80
MOST_BYTES = 64 << 20
EXTREMES = [b"\x7f\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xff" * 4, bytes(4), b"\x7f\xc0\0\0", b"9999", b"\0\1\0\0"]

PLAIN, TIED = files.toy([3, 1], is_multi_space=True), files.toy([3, 2], is_tied=True, is_weighted=True)
ANALYSIS = struct.pack(">h4if4i2f6i", 3, 625, 16000, 400, 160, 0.97, 22, 24, 2, 2, 50, 1, -1, -1, 0, 0, 0, 0)
MODELS = {
    "text": b"".join(files.hmmdefs(TIED)),
    "binary": b"".join(files.hmmdefs(PLAIN, is_binary=True)),
    "tied binary": b"".join(files.hmmdefs(TIED, is_binary=True)),
    "binhmm": files.binhmm(PLAIN),
    "tied binhmm": files.binhmm(TIED, "_P_V_M", ANALYSIS),
}
SPHINX = files.sphinx_files(files.toy([3, 2], is_tied=True)) | {"sendump": files.sendump(TIED, is_clustered=True)}


def damaged_copies(content):
    chance = random.Random(0)
    for _ in range(TRIALS):
        at = int(len(content) * chance.random() ** 2)  # headers and counts come early
        yield chance.choice(
            [
                content[:at],
                content[:at] + bytes([content[at] ^ 1 << chance.randrange(8)]) + content[at + 1 :],
                content[:at] + chance.choice(EXTREMES) + content[at + 4 :],
                content[:at] + content[at + chance.randrange(1, 9) :],
            ]
        )


def refusals(file, contents, model, hmmlist=None):
    count = 0
    tracemalloc.start()
    try:
        with warnings.catch_warnings(action="error"):
            for content in contents:
                file.write_bytes(content)
                try:
                    read_acoustic_model(model, hmmlist)
                except InputError as error:
                    assert str(file.parent) in str(error)
                    count += 1
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()
    return count


@pytest.mark.parametrize("kind", MODELS)
def test_damaged_htk_and_julius_models(tmp_path, kind):
    assert refusals(tmp_path / "m", [MODELS[kind]], tmp_path / "m") == 0
    assert refusals(tmp_path / "m", damaged_copies(MODELS[kind]), tmp_path / "m") > TRIALS // 3


@pytest.mark.parametrize(
    "name, content",
    [*((name, SPHINX[name]) for name in SPHINX if name != "mixture_weights"), ("mdef", files.binary_mdef())],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_sphinx_files(tmp_path, name, content):
    assert refusals(tmp_path / name, [content], files.write_files(tmp_path, SPHINX)) == 0
    assert refusals(tmp_path / name, damaged_copies(content), tmp_path) > TRIALS // 5


def test_damaged_binary_hmm_lists(tmp_path):
    listing = bytes(4) + struct.pack("<5iBi", 1, 1, 0, 0, 0, 0, 6) + b"b-a+b\0" + struct.pack("<i", 2) + b"a\0"
    model = files.write_files(tmp_path, {"m": MODELS["binhmm"]}) / "m"
    assert refusals(tmp_path / "list", [listing], model, tmp_path / "list") == 0
    assert refusals(tmp_path / "list", damaged_copies(listing), model, tmp_path / "list") > TRIALS // 3


@pytest.fixture
def compact(tmp_path):
    return format_compact_model(read_acoustic_model(files.write_files(tmp_path, {"m": MODELS["text"]}) / "m"))


def test_all_damage_to_a_compact_model_is_noticed(tmp_path, compact):
    copies = [copy for copy in damaged_copies(compact) if copy != compact]
    assert refusals(tmp_path / "m", copies, tmp_path / "m") == len(copies)


def test_a_compact_model_damaged_before_it_was_checksummed(tmp_path, compact):
    bodies = [(len(body), zlib.compress(body)) for body in damaged_copies(zlib.decompress(compact[20:]))]
    copies = [compact[:12] + struct.pack("<II", size, zlib.crc32(packed)) + packed for size, packed in bodies]
    assert refusals(tmp_path / "m", copies, tmp_path / "m") > TRIALS // 3
