import gzip
import math
import random
import re
from pathlib import Path

import numpy as np
import pytest

from julet_host.errors import InputError
from julet_host.formats.ngram import read_ngram, write_arpa
from julet_host.formats.text import read_text
from julet_host.model import english
from julet_host.ngram.sample import sample_sentence
from tests.toy_ngram import scrambled_sentences, sentence_scores, toy_model

CLEAN = """\\data\\
ngram 1=4
ngram 2=3
ngram 3=1

\\1-grams:
-99 <s> -0.5
-0.6 </s>
-0.4 café -0.25
-0.5 noir -0.125

\\2-grams:
-0.2 <s> café -0.1
-0.3 café noir
-0.1 noir </s>

\\3-grams:
-0.05 <s> café noir

\\end\\
"""
SHARED_FILES = [
    *(f"cmucam-{name}.lm" for name in ("an4-unigram", "an4-bigram", "an4-trigram", "weather")),
    *("kaldi-missing-backoffs.arpa", "kenlm-lmplz-3gram.arpa", "kenlm-test-5gram.arpa", "mfa-3gram.arpa"),
    *("sailalign-timit5.lm", "sphinx-100.lm.gz", "sphinx-turtle.lm", "srilm-backward-3gram.arpa"),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "model.arpa"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_ngram(path)

    return read


def log10_score(model, sentence):
    return model.word_log_probabilities([sentence.split()]).sum() / math.log(10)


@pytest.mark.parametrize("name", SHARED_FILES)
def test_probabilities_agree_with_the_arpa_package(shared, name):
    arpa = pytest.importorskip("arpa")
    path = shared / "formats" / "arpa" / name
    # That package wants tabs between the columns, and nothing before the header.
    lines, length = [], 0
    for line in re.split(r"(?m)^(?=\\data\\)", read_text(path))[-1].splitlines():
        if heading := re.match(r"\\(\d)-grams", line):
            length = int(heading[1])
        elif length and len(fields := re.sub("<UNK>|!!UNK", "<unk>", line).split()) > length:
            line = "\t".join([fields[0], " ".join(fields[1 : length + 1]), *fields[length + 1 :]])
        lines.append(line.strip())
    reference = arpa.loads("\n".join(lines))[0]
    model = read_ngram(path)
    generator = random.Random(3)
    for sentence in scrambled_sentences(model) + [sample_sentence(model, generator)[:20] for _ in range(15)]:
        words = ("<s>", *sentence, "</s>")
        expected = [reference.log_p_raw(words[:end][-model.order :]) for end in range(2, len(words) + 1)]
        assert model.word_log_probabilities([sentence]) / math.log(10) == pytest.approx(expected, abs=1e-6)


def test_sphinx_binary_agrees_with_pocketsphinx():
    import pocketsphinx

    path = english.english_path("en-us-phone.lm.bin")
    model, reference = read_ngram(path), pocketsphinx.NGramModel.readfile(str(path))
    rows = np.random.default_rng(0).integers(len(model.vocabulary), size=(500, 3))
    rows = rows[rows[:, -1] != model.ids["<s>"]]
    expected = [reference.prob([model.vocabulary[word] for word in row[::-1]]) * math.log(1.0001) for row in rows]
    assert model.log_probabilities(rows) == pytest.approx(expected, abs=1e-3)


def test_truncated_sphinx_binary_is_named(read):
    with pytest.raises(InputError, match="truncated or damaged"):
        read(english.english_path("en-us-phone.lm.bin").read_bytes()[:-2000])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "made by some tool\n" + CLEAN.replace(" ", " \t ").replace("\n", " \n\n"),
        CLEAN.replace("<s>", "<S>").replace("</s>", "!EXIT").replace("grams", "GRAMS"),
        CLEAN.replace("-0.2 <s> café -0.1\n-0.3 café noir\n", "-0.3 café noir\n-0.2 <s> café -0.1\n"),
        CLEAN.replace("3=1", "3=1\nngram 4=0").replace("\\end", "\\4-grams:\n\n\\end"),
        CLEAN.replace("\\end\\\n", ""),
    ],
    ids=["clean", "gzip", "utf-16", "spacing", "markers", "unsorted", "empty top order", "no end mark"],
)
def test_ways_of_writing_one_model_score_alike(read, content):
    model = read(content)
    assert model.counts == [4, 3, 1]
    assert log10_score(model, "café noir") == pytest.approx(-0.2 - 0.05 - 0.1)
    assert log10_score(model, "noir café") == pytest.approx(-0.5 - 0.5 - 0.125 - 0.4 - 0.25 - 0.6)


def test_missing_lower_order_entry_takes_its_backed_off_probability(read):
    model = read(CLEAN.replace("-0.2 <s> café -0.1\n", "").replace("2=3", "2=2"))
    assert log10_score(model, "café noir") == pytest.approx(-0.5 - 0.4 - 0.05 - 0.1)


def test_model_without_sentence_markers_loads_with_a_warning(read, capsys):
    model = read("\\data\\\nngram 1=2\n\\1-grams:\n-0.3 yes\n-0.3 no\n\\end\\\n")
    assert model.word_log_probabilities([["no"]])[0] == pytest.approx(-0.3 * math.log(10))
    assert re.search("no <s> .*\n.*no </s>", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("just some text\n", r"no \\data\\ line"),
        (CLEAN.replace("-0.3 café noir", "-0.3 café blanc"), r":14: 'blanc' is missing from the \\1-grams"),
        (CLEAN.replace("-0.3 café noir", "-0.3 café"), ":14: expected a log probability, 2 words"),
        (CLEAN.replace("-0.3 ", "-0,3 "), ":14: expected a base-10 logarithm.*-0,3"),
        (CLEAN.replace("-0.3 ", "0.3 "), ":14: expected a base-10 logarithm"),
        (CLEAN.replace("-0.25", "nan"), ":9: expected a base-10 logarithm"),
        (CLEAN.replace("-0.1 noir </s>", "-0.1 café noir"), "'café noir' is listed twice"),
        (CLEAN[: CLEAN.index("-0.1 noir")], "cut short after 2 2-grams"),
        (re.sub(r"(?s)\\2-grams.*(?=\\3-grams)", "", CLEAN), r"\\2-grams: section is missing"),
        (re.sub(r"(?s)\\1-grams.*(?=\\2-grams)", "", CLEAN), r"\\1-grams: section is missing"),
        (CLEAN.replace("3=1", "3=1\nngram 999999=1"), "the limit is 10-grams"),
        ("mmap lm http://kheafield.com/code format version 5\n", "a KenLM binary N-gram"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
    ],
)
def test_unclear_model_is_refused_with_what_is_wrong(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["model.arpa", "model.arpa.gz"])
def test_written_model_reads_back_the_same(tmp_path: Path, name):
    model = toy_model(4)
    write_arpa(tmp_path / name, model)
    sentences = scrambled_sentences(model)
    again = read_ngram(tmp_path / name)
    assert sentence_scores(again, sentences) == pytest.approx(sentence_scores(model, sentences), abs=1e-4)
