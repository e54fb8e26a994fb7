"""`build`, `info`, `recognize` and `demo`, as a user runs them."""

import json
import os
import struct

import numpy as np
import pytest

from julet import ImageError, Recognizer
from julet.image import CHECKED_FROM, CHECKSUM_AT, Image
from julet_host import cli
from julet_host.image.writer import checksum
from tests.command_line import CLIPS, ZOOM_IN, julet
from tests.grammar_text import jsgf
from tests.tone_model import tone_image

ZOOM = "public <command> = zoom (in | out) {direction};"


def grammar_file(folder, rules, name="app"):
    (folder / f"{name}.jsgf").write_text(f"#JSGF V1.0;\ngrammar {name};\n{rules}\n")
    return folder / f"{name}.jsgf"


@pytest.fixture(scope="module")
def zoom(tmp_path_factory):

    folder = tmp_path_factory.mktemp("zoom")
    assert cli.main(["build", "--grammar", str(grammar_file(folder, ZOOM)), "-o", str(folder / "zoom.jlt")]) == 0
    return folder / "zoom.jlt"


def test_the_demo_understands_all_its_clips(capsys):
    status, results, _ = julet(capsys, "demo", "--json")
    labels = [json.loads(line) for line in (CLIPS / "labels.jsonl").read_text().splitlines()]
    assert status == 0
    assert [(r["text"], r["slots"], r["rejected"]) for r in results] == [(x["text"], x["slots"], None) for x in labels]


def test_json_has_the_promised_fields(capsys, zoom):
    status, (result,), errors = julet(capsys, "recognize", zoom, ZOOM_IN, "--json", "--nbest", 2)
    assert (status, errors) == (0, "")
    assert (result["file"], result["text"], result["rejected"]) == (str(ZOOM_IN), "zoom in", None)
    assert (
        result["slots"] == {"direction": "in"} and isinstance(result["score"], int) and 0.5 < result["confidence"] <= 1
    )
    zoom_word, in_word = result["words"]
    assert zoom_word.keys() == {"word", "start", "end", "confidence"}
    assert 0 < zoom_word["start"] < zoom_word["end"] == in_word["start"] < in_word["end"]


def test_another_command_is_rejected_unless_asked_not_to(capsys, zoom):
    other = CLIPS / "find-fuel.flac"
    assert "(rejected: " in julet(capsys, "recognize", zoom, other)[1]
    assert ": zoom " in julet(capsys, "recognize", zoom, other, "--no-reject")[1]


def test_a_bad_file_in_a_batch_is_reported_and_the_others_are_recognised(capsys, zoom, tmp_path):
    (tmp_path / "noise.wav").write_bytes(bytes(range(256)))
    files = tmp_path / "noise.wav", ZOOM_IN, tmp_path / "absent.wav"
    status, results, errors = julet(capsys, "recognize", zoom, *files, "--json")
    assert status == 1 and [result["text"] for result in results] == ["zoom in"]
    assert [line.split(": ")[2] for line in errors.splitlines()] == [str(files[0]), str(files[2])]


def test_info_accounts_for_the_flash_and_the_arena(capsys, zoom):
    _, (facts,), _ = julet(capsys, "info", zoom, "--json")
    sections = facts["sections"].values()
    assert facts["image_bytes"] == zoom.stat().st_size and facts["searches"][0]["grammars"] == ["app"]
    assert sum(section["flash_bytes"] for section in sections) == pytest.approx(facts["image_bytes"], abs=12000)
    assert sum(section["ram_bytes"] for section in sections) == pytest.approx(facts["arena_bytes"], abs=300)
    assert "neural_network" in julet(capsys, "info", zoom)[1]


def test_the_same_sources_give_the_same_image(capsys, zoom, tmp_path):
    julet(capsys, "build", "--grammar", grammar_file(tmp_path, ZOOM), "-o", tmp_path / "again.jlt")
    assert (tmp_path / "again.jlt").read_bytes() == zoom.read_bytes()


@pytest.mark.parametrize(
    ("rules", "flags", "message"),
    [
        ("public <a> = zoom\n qwxzzy;", ["--no-guess"], "app.jsgf:4: qwxzzy"),
        ("public <a> = zoom <b>;", [], "app.jsgf:3: "),
        (ZOOM, ["--flash-budget", "10K"], "raise --flash-budget"),
    ],
)
def test_a_failed_build_says_why_and_leaves_the_old_image(capsys, tmp_path, rules, flags, message):
    (tmp_path / "app.jlt").write_bytes(b"old")
    arguments = "--grammar", grammar_file(tmp_path, rules), *flags, "-o", tmp_path / "app.jlt"
    status, output, errors = julet(capsys, "build", *arguments)
    assert (status, output, errors.count("julet: error:")) == (1, "", 1) and message in errors
    assert (tmp_path / "app.jlt").read_bytes() == b"old" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("fault", "expected"), [(OSError(28, "No space left on device"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_ctrl_c_leaves_the_old_image(capsys, tmp_path, monkeypatch, fault, expected):
    def fail(descriptor):
        raise fault

    (tmp_path / "app.jlt").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    status, _, errors = julet(capsys, "build", "--grammar", grammar_file(tmp_path, ZOOM), "-o", tmp_path / "app.jlt")
    assert status == expected and "Traceback" not in errors
    assert (tmp_path / "app.jlt").read_bytes() == b"old" and len(list(tmp_path.iterdir())) == 2


@pytest.fixture(scope="module")
def small_image(tmp_path_factory):
    return tone_image(jsgf(tmp_path_factory.mktemp("tones"), "public <s> = ae | io;"))


def test_every_truncation_and_bit_flip_is_refused(small_image):
    random = np.random.default_rng(0)
    for length in (*range(40), *random.integers(len(small_image), size=200)):
        with pytest.raises(ImageError):
            Recognizer(small_image[:length])
    for bit in (*range(8 * 64), *random.integers(8 * len(small_image), size=2000)):
        damaged = bytearray(small_image)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(ImageError):
            Recognizer(damaged)


def test_a_directory_entry_outside_the_image_is_refused_despite_a_right_checksum(small_image):
    forged = bytearray(small_image)
    struct.pack_into("<I", forged, forged.index(b"mixtures.weights") - 5, len(forged))
    struct.pack_into("<II", forged, CHECKSUM_AT, *checksum(bytes(forged[CHECKED_FROM:])))
    with pytest.raises(ImageError, match="directory is damaged"):
        Recognizer(forged)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda image: image[:4] + b"\x63" + image[5:], "image format 99"),
        (lambda image: image[:-8], "cut short"),
        (lambda image: image[:-1] + bytes([image[-1] ^ 1]), "wrong checksum"),
        (lambda image: ZOOM_IN.read_bytes(), "not a julet image"),
    ],
)
def test_a_damaged_image_gets_one_message(capsys, tmp_path, small_image, change, message):
    (tmp_path / "bad.jlt").write_bytes(change(small_image))
    for command in ("info",), ("recognize", ZOOM_IN):
        status, output, errors = julet(capsys, command[0], tmp_path / "bad.jlt", *command[1:])
        assert (
            (status, output, errors.count("\n")) == (1, "", 1)
            and f"{tmp_path}/bad.jlt: " in errors
            and message in errors
        )


def test_padding_after_an_image_is_ignored(small_image):
    assert len(Image(small_image + b"\xff" * 100).data) == len(small_image)
