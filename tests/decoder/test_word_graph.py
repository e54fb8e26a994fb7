import json
from pathlib import Path

import pytest

from julet.result import Sentence, Word
from julet.word_graph import WordGraph, confusion_network, posteriors
from julet_host.cli import main
from julet_host.formats.slf import read_slf
from julet_host.formats.slf_writer import format_slf

CLIP = Path(__file__).resolve().parents[2] / "models_bin" / "clips" / "zoom-in.flac"


def sentence(*spans):
    """Each span is a word, its end frame and its score."""
    path = []
    for text, end_frame, score in spans:
        word = Word(text, path[-1].end_frame if path else 0, end_frame, score)
        word.start, word.end = word.first_frame / 100, end_frame / 100
        path.append(word)
    return Sentence(path, sum(word.score for word in path))


NBEST = [
    sentence(("go", 20, -100), ("to", 30, -100), ("town", 60, -100), ("now", 90, -100)),
    sentence(("go", 20, -100), ("downtown", 60, -500), ("now", 90, -100)),
    sentence(("go", 20, -100), ("two", 30, -900), ("town", 60, -100), ("now", 90, -100)),
    sentence(("don't", 20, -900), ("go", 30, -900), ("town", 60, -100), ("now", 90, -100)),
]


def paths(links, node, end):
    if node == end:
        return [((), 0)]
    return [
        ((link["word"], *words), link["acoustic_score"] + link["language_score"] + score)
        for link in links
        if link["from"] == node
        for words, score in paths(links, link["to"], end)
    ]


def scored_texts(graph):
    return {
        (" ".join(filter(None, words)), score) for words, score in paths(graph["links"], 0, len(graph["times"]) - 1)
    }


def test_graph_shares_words_but_has_no_path_that_is_not_a_sentence():
    graph = WordGraph(NBEST).to_dict()
    assert scored_texts(graph) == {(each.text, each.score) for each in NBEST}
    assert [(link["word"], link["posterior"]) for link in graph["links"] if link["start"] == 0.6] == [("now", 1.0)]
    assert len(graph["links"]) == 8


def test_confusion_network_sets_rivals_side_by_side():
    slots, shares = confusion_network(NBEST), posteriors(NBEST)
    assert [slot.ranked()[0][0] for slot in slots] == ["go", "to", "town", "now"]
    assert slots[1].posteriors == pytest.approx({"to": shares[0], "": shares[1], "two": shares[2], "go": shares[3]})
    assert [sum(slot.posteriors.values()) for slot in slots] == pytest.approx([1] * 4)


def test_rejection_without_sentences_gives_empty_graphs():
    assert (WordGraph([]).links, confusion_network([])) == ([], [])


def test_lattice_reads_back_as_a_word_network(tmp_path):
    (tmp_path / "out.slf").write_text(format_slf(WordGraph(NBEST), "my clip"))
    assert set(read_slf(tmp_path / "out.slf").places) == {word.word for each in NBEST for word in each.words}


@pytest.mark.parametrize("source", ["--words text.txt", "--lm lm.arpa"])
def test_recognize_gives_graphs_for_each_kind_of_language_model(tmp_path, monkeypatch, capsys, source):
    monkeypatch.chdir(tmp_path)
    Path("text.txt").write_text("zoom in\nzoom inn\nzoom on\n")
    assert main("train-lm text.txt -o lm.arpa".split()) == main(f"build {source} -o app.jlt".split()) == 0
    assert main(f"recognize app.jlt {CLIP} --json --nbest 5 --graph --confnet --slf lattices".split()) == 0
    result = json.loads(capsys.readouterr().out)
    assert len(result["nbest"]) > 1
    assert scored_texts(result["graph"]) == {(each["text"], each["score"]) for each in result["nbest"]}
    assert len(result["confusion_network"][-1]["words"]) > 1
    assert f"L={len(result['graph']['links'])}\n" in Path("lattices/zoom-in.slf").read_text()
