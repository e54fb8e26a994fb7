import io
import json

import pytest

from julet_host.cli import main
from tests.grammar_text import jsgf, sentences


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, text=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr().out.splitlines()

    return run


@pytest.fixture
def fruit(tmp_path):
    (tmp_path / "f.grammar").write_text("S : NS_B FRUIT PAUSE NS_E\n")
    (tmp_path / "f.voca").write_text("%FRUIT\nfig f ih g\n%PAUSE\nsp sp\n%NS_B\n<s> sil\n%NS_E\n</s> sil\n")
    return tmp_path / "f"


def test_generate_reaches_every_sentence_and_no_other(tmp_path, run):
    grammar = jsgf(tmp_path, "public <s> = [[please] (go | stop) {action} [now]];")
    assert set(run("generate", "-n", 200, "--seed", 1, tmp_path / "g.jsgf")) == sentences(grammar) - {""}
    row = json.loads(run("generate", "--json", tmp_path / "g.jsgf")[0])
    assert row["slots"]["action"] in row["text"].split()


def test_generate_follows_weights(tmp_path, run):
    jsgf(tmp_path, "public <s> = /9/ yes | /1/ no;")
    assert 850 < run("generate", "-n", 1000, "--seed", 1, tmp_path / "g.jsgf").count("yes") < 950


def test_generate_leaves_a_loop_that_is_hard_to_leave(tmp_path, run):
    ladder = "".join(f"<r{n}> = up <r{n + 1}> | fall <r0>;" for n in range(60))
    jsgf(tmp_path, f"public {ladder} <r60> = top;")
    assert run("generate", "-n", 1, tmp_path / "g.jsgf")[0].endswith("up " * 60 + "top")


def test_julius_grammar_by_word_and_category(fruit, run):
    assert set(run("generate", fruit)) == {"<s> fig </s>"}
    assert set(run("generate", "-t", fruit)) == {"NS_B FRUIT NS_E"}
    answer = ["wseq: <s> fig </s>", "cate: NS_B FRUIT NS_E", "accepted"]
    assert run("accept-check", fruit, text="<s> fig </s>\nFIG\n") == answer * 2
    assert run("accept-check", "-t", fruit, text="NS_B FRUIT NS_E\n") == answer


def test_accept_check_says_where_and_why(tmp_path, run):
    jsgf(tmp_path, "public <s> = go (left | right) {side};")
    assert run("accept-check", tmp_path / "g.jsgf", text="go left\ngo\n\ngo go\ngo up\n") == [
        "wseq: go left",
        'slots: {"side": "left"}',
        "accepted",
        "rejected at 2: the sentence is not finished",
        'rejected at 2: "go" cannot come here',
        'rejected at 2: "up" is not in the grammar',
    ]
