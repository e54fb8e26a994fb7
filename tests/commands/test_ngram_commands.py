import random
import re

import pytest

from julet_host.cli import main
from julet_host.formats.corpus import split_prose
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.ngram import read_ngram
from tests.toy_ngram import sentence_scores, toy_sentences


@pytest.fixture(autouse=True)
def trained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.txt").write_text("".join(" ".join(words).capitalize() + ".\n" for words in toy_sentences()))
    assert main("train-lm text.txt -o forward.arpa".split()) == 0


def test_prose_loses_case_and_punctuation_but_not_apostrophes_or_classes():
    assert split_prose("“Don’t go,” said Dr. Lee. Drive 2.5 km to <city>!") == [
        ["don't", "go", "said", "dr", "lee"],
        ["drive", "2.5", "km", "to", "<city>"],
        [],
    ]


def test_size_budget_is_met_and_its_cost_reported(tmp_path, capsys):
    assert main("mkbingram forward.arpa --max-size 1.4K --text text.txt -o small.bingram".split()) == 0
    report = capsys.readouterr().out
    before, after = map(float, re.findall(r"perplexity (\d+\.\d)", report))
    assert before < after and "estimated rise in perplexity" in report
    assert (tmp_path / "small.bingram").stat().st_size <= 1.4 * 1024
    assert main("mkbingram small.bingram -o small.arpa".split()) == 0
    assert read_ngram(tmp_path / "small.arpa").perplexity(toy_sentences()) == pytest.approx(after, abs=0.1)


@pytest.mark.parametrize("limit", ["--max-size 900", "--max-ngrams 5"])
def test_budget_below_the_unigrams_is_refused(tmp_path, capsys, limit):
    assert main(f"mkbingram forward.arpa {limit} -o small.bingram".split()) == 1
    assert "--vocab" in capsys.readouterr().err
    assert not (tmp_path / "small.bingram").exists()


def test_both_directions_score_as_the_backward_model_and_keep_the_forward_bigrams(tmp_path):
    assert main("train-lm text.txt --reverse --order 4 -o backward.arpa".split()) == 0
    assert main("mkbingram forward.arpa --backward backward.arpa -o both.bingram".split()) == 0
    both, forward, backward = (
        read_ngram(tmp_path / name) for name in ("both.bingram", "forward.arpa", "backward.arpa")
    )
    text = toy_sentences(10)
    expected = sentence_scores(backward, [words[::-1] for words in text])
    assert sentence_scores(both, text) == pytest.approx(expected, abs=0.2)
    assert sentence_scores(both.first_pass, text) == pytest.approx(sentence_scores(forward.truncated(2), text), abs=0.2)


def test_text_without_words_is_refused(tmp_path, capsys):
    (tmp_path / "empty.txt").write_text("\n...\n")
    assert main("train-lm empty.txt -o empty.arpa".split()) == 1
    assert "empty.txt: it has no words" in capsys.readouterr().err


def test_japanese_text_is_segmented_and_given_readings(tmp_path):
    pytest.importorskip("janome")
    (tmp_path / "memo.txt").write_text("今日は東京へ行きます。明日は大阪へ行きます。\n", encoding="utf-8")
    assert main("train-lm --japanese memo.txt -o memo.arpa".split()) == 0
    readings = read_dictionary(tmp_path / "memo.dict")
    assert set(read_ngram(tmp_path / "memo.arpa").vocabulary) == {"<s>", "</s>", *readings}
    assert [(entry.output, entry.phones) for entry in readings["は+ワ"]] == [("は", ("ワ",))]


def test_generate_samples_an_ngram_in_proportion(capsys):
    assert main("generate forward.arpa -n 300 --seed 1".split()) == 0
    sentences = capsys.readouterr().out.splitlines()
    assert len(sentences) == 300
    assert 40 < sum(sentence.startswith("nobody") for sentence in sentences) < 80  # one subject in five


def test_flash_budget_prunes_the_ngram_and_says_so(tmp_path, capsys):
    generator = random.Random(1)
    words = sorted({word for sentence in toy_sentences() for word in sentence})
    (tmp_path / "salad.txt").write_text("\n".join(" ".join(generator.choices(words, k=9)) for _ in range(4000)))
    assert main("train-lm salad.txt --order 4 -o salad.arpa".split()) == 0
    assert main("build --lm salad.arpa --gaussians 4 --flash-budget 256K -o app.jlt".split()) == 0
    assert 250 * 1024 < (tmp_path / "app.jlt").stat().st_size <= 256 * 1024
    assert re.search(r"kept [\d,]+ of [\d,]+ N-grams, for an estimated", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--lm forward.arpa --unknown-word oov", "has no word 'oov'"),
        ("--lm forward.arpa --scorer gmm --stride 3", "--stride 1 or 2"),
        ("--lm text.txt", "`julet train-lm` makes one"),
        ("--words text.txt --vocab 10", "--vocab is for an N-gram"),
    ],
)
def test_build_names_what_is_wrong_with_a_dictation_request(capsys, flags, message):
    assert main(f"build {flags} -o app.jlt".split()) == 1
    assert message in capsys.readouterr().err
