"""What an earlier release wrote must open, whole, in this one."""

import pytest
import soundfile

from julet import Recognizer
from tests.command_line import julet, printed
from tests.compatibility import contents
from tests.compatibility.released import FOLDER, IMAGES, recorded

FREE_TO_CHANGE = {"confidence", "score", "acoustic_score", "language_score", "overflows"}


def as_pinned(found, expected):
    """`found`, cut down to what `expected` pins. Later releases may add fields, and rate a result differently."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {
            name: expected[name] if name in FREE_TO_CHANGE else as_pinned(found[name], expected[name])
            for name in expected.keys() & found.keys()
        }
    if isinstance(expected, list) and len(found) == len(expected):
        return list(map(as_pinned, found, expected))
    return pytest.approx(found, rel=1e-6) if isinstance(found, float) else found


@pytest.mark.parametrize(
    "name, backend", [*((name, "compiled") for name in IMAGES), ("denoised", "python"), ("feature-files", "python")]
)
def test_old_image_gives_its_old_words_times_and_fields(capsys, name, backend):
    clip, expected = FOLDER / IMAGES[name]["clip"], IMAGES[name]["result"]
    status, results, errors = julet(capsys, "recognize", FOLDER / f"{name}.jlt", clip, "--json", "--backend", backend)
    assert status == 0, errors
    assert as_pinned(results, [expected]) == [expected]


def test_old_image_still_runs_in_floats(capsys):
    arguments = FOLDER / "denoised.jlt", FOLDER / "tones.flac", "--json", "--backend", "float32"
    assert [result["text"] for result in julet(capsys, "recognize", *arguments)[1]] == ["uia eyu ae"]


@pytest.mark.parametrize("name", IMAGES)
def test_old_image_is_described(capsys, name):
    status, (facts,), _ = julet(capsys, "info", FOLDER / f"{name}.jlt", "--json")
    assert status == 0 and facts["format"] == 1
    assert facts.keys() >= {"file", "model", "states", "searches", "settings", "sample_rate", "sections"}
    assert facts["image_bytes"] > 0 and facts["ram_bytes"] > facts["arena_bytes"] > 0


def test_old_saved_mean_is_restored():
    recognizer, saved = Recognizer(FOLDER / "denoised.jlt", split=False), (FOLDER / "denoised.mean").read_bytes()
    assert recognizer.save_mean() != saved
    recognizer.restore_mean(saved)
    assert recognizer.save_mean() == saved
    recognizer.feed(soundfile.read(FOLDER / "tones.flac", dtype="int16")[0])
    assert recognizer.flush().text == "uia eyu ae"


@pytest.mark.parametrize("name, expected", recorded("contents").items())
def test_old_model_file_is_read_whole(name, expected):
    found = (contents.of_model if name.endswith(".jam") else contents.of_ngram)(FOLDER / name)
    assert as_pinned(found, expected) == expected


@pytest.mark.parametrize(
    "model, flag, source", [("mkbinhmm.jam", "--lm", "both.bingram"), ("adapt.jam", "--grammar", "commands.jsgf")]
)
def test_old_model_files_build_an_image(capsys, tmp_path, model, flag, source):
    sources = "--am", FOLDER / model, flag, FOLDER / source, "--dict", FOLDER / "words.dict"
    printed(capsys, "build", *sources, "--batch", "-o", tmp_path / "app.jlt")
    assert (
        julet(capsys, "recognize", tmp_path / "app.jlt", FOLDER / "tones.flac", "--json")[1][0]["text"] == "uia eyu ae"
    )
