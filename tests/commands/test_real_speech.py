"""Samples of the real recordings, with floors well under the benchmarks' figures."""

import json

import pytest

from tests.command_line import julet


def heard(capsys, tmp_path, build_flags, folder, every, *flags):
    """Pairs of a label and its result."""
    assert julet(capsys, "build", *build_flags, "-o", tmp_path / "app.jlt")[0] == 0
    labels = [json.loads(line) for line in (folder / "labels.jsonl").read_text(encoding="utf-8").splitlines()][::every]
    files = [folder / label["file"] for label in labels]
    return list(zip(labels, julet(capsys, "recognize", tmp_path / "app.jlt", *files, "--json", *flags)[1], strict=True))


def test_coffee_orders_are_understood_and_read_sentences_are_not(capsys, tmp_path, shared):
    flags = "--grammar", shared / "speech/coffee/coffee.jsgf"
    orders = heard(capsys, tmp_path, flags, shared / "speech/coffee", 4)
    right = [not result["rejected"] and label["slots"].items() <= result["slots"].items() for label, result in orders]
    assert sum(right) >= 0.9 * len(right)
    sentences = heard(capsys, tmp_path, flags, shared / "speech/read", 4)
    assert sum(not result["rejected"] for _, result in sentences) <= 2


@pytest.fixture
def japanese(shared):
    folder = shared / "models/ja-ptm"
    return "--am", folder / "hmmdefs_ptm_gid.binhmm", "--hmmlist", folder / "logicalTri"


def test_unpruned_float32_gives_the_words_that_julius_gives(capsys, tmp_path, shared, japanese):
    as_julius = "--no-pruning", "--batch", "--edge-silence", "required", "--no-pauses"
    flags = *japanese, "--words", shared / "speech/ja-words/words.dict", *as_julius
    results = heard(capsys, tmp_path, flags, shared / "speech/ja-words", 25, "--backend", "float32", "--no-reject")
    expected = (shared / "expected/julius-ja-words.jsonl").read_text(encoding="utf-8").splitlines()[::25]
    assert [result["text"] for _, result in results] == [json.loads(line)["text"] for line in expected]


def test_the_fruit_grammar_gives_the_sentence_and_word_ends_of_julius(capsys, tmp_path, shared, japanese):
    folder = shared / "models/ja-ptm"
    julet(
        capsys,
        "build",
        *japanese,
        "--batch",
        "--grammar",
        folder / "grammars/fruit.grammar",
        "-o",
        tmp_path / "app.jlt",
    )
    _, (result,), _ = julet(capsys, "recognize", tmp_path / "app.jlt", folder / "sample.wav", "--json")
    assert (result["text"], result["rejected"]) == ("リンゴ 3 個 を ください", None)
    assert [100 * word["end"] for word in result["words"]] == pytest.approx([73, 104, 114, 118, 178], abs=2.01)
