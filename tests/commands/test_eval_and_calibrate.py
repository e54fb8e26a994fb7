"""Choosing a sensitivity, and fitting the confidence model."""

import json

import numpy as np
import pytest
import soundfile

from julet_host.formats.confidence import read_confidence, write_confidence
from julet_host.formats.transcripts import Transcript
from julet_host.model.confidence import built_in_confidence
from julet_host.train.confidence import tasks, waking
from julet_host.train.confidence.calibration import Material, calibrate, outcomes
from julet_host.train.confidence.phrases import readings_of
from tests.command_line import julet
from tests.grammar_text import jsgf
from tests.tone_model import RATE, hiss, say, spelt, tone_image, tone_model

COMMANDS = "public <s> = aeoea (oyaya | eyuyu) {place};"


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("image")
    (folder / "app.jlt").write_bytes(tone_image(jsgf(folder, COMMANDS), endpointing="level"))
    return folder / "app.jlt"


def record(folder, said):
    """`said` has what is in each recording, and its label."""
    folder.mkdir()
    for number, (text, _) in enumerate(said):
        soundfile.write(folder / f"{number}.wav", say(text), RATE)
    lines = [json.dumps({"file": f"{number}.wav", **label}) for number, (_, label) in enumerate(said)]
    (folder / "labels.jsonl").write_text("\n".join(lines))
    return folder


def test_eval_tells_wrong_from_refused_and_counts_false_accepts_an_hour(image, tmp_path, capsys):
    due = {"slots": {"place": "oyaya"}}
    said = [("aeoea oyaya", due), ("aeoea oyaya", due), ("aeoea eyuyu", due), ("aeoea oyiya", due)]
    talk = np.concatenate([say("aeoea eyuyu"), hiss(1.5), say("iuiu oyo")])
    soundfile.write(tmp_path / "talk.wav", np.concatenate([talk, hiss(12)])[: 12 * RATE], RATE)
    flags = "--talk", tmp_path / "talk.wav", "--plot", tmp_path / "trade.svg", "--json", "-j", 1
    status, (figures,), _ = julet(capsys, "eval", image, record(tmp_path / "set", said), *flags)
    assert status == 0 and figures.items() >= dict(right=50, wrong=25, refused=25, accepts_an_hour=300).items()
    refused = [row["refused"] for row in figures["trade"]]
    assert refused == sorted(refused, reverse=True)
    strictest = julet(capsys, "eval", image, tmp_path / "set", "--json", "--sensitivity", 0)[1][0]
    assert strictest["refused"] > refused[-1]
    assert figures["trade"][24] == {"sensitivity": 0.5} | {name: figures[name] for name in figures.keys() - {"trade"}}
    assert "false accepts an hour" in (tmp_path / "trade.svg").read_text()


def test_labels_that_are_all_empty_are_an_error(image, tmp_path, capsys):
    status, _, errors = julet(capsys, "eval", image, record(tmp_path / "set", [("aeoea", {"text": ""})]))
    assert status == 1 and "labels.jsonl:1: every label's text is empty" in errors


def test_a_fitted_model_tells_near_misses_from_commands(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_SOUNDS", 5)
    monkeypatch.setattr(waking, "MOST_PHRASES", 0)
    monkeypatch.setattr("julet_host.train.confidence.surroundings._CLIPS_OF_A_KIND", 1)
    monkeypatch.setattr("julet_host.train.confidence.surroundings._BACKGROUNDS", {"quiet": (1, 45, 55)})
    monkeypatch.setattr("julet_host.train.confidence.calibration._SURVEY_ONE_IN", 1)
    random, transcripts = np.random.default_rng(0), []
    words = ["".join(random.permutation(list("aeiouy"))[:4]) for _ in range(30)]
    for number in range(16):
        text = " ".join(random.choice(words, 3))
        soundfile.write(tmp_path / f"{number}.wav", say(text, number), RATE)
        transcripts.append(Transcript(tmp_path / f"{number}.wav", None, text))
    readings = list(readings_of(transcripts, tone_model(), spelt(words)))
    material = Material(readings, spelt(words), [], [], lambda grammars, _: tone_image(*grammars, endpointing="level"))
    confidence, trials = calibrate(material, built_in_confidence("gmm"), print)
    counts = outcomes(trials, confidence)
    assert counts["phrase"]["right"] > 0.6 * counts["phrase"].total()
    assert counts["unlisted"]["wrong"] < 0.15 * counts["unlisted"].total()
    write_confidence(tmp_path / "own.json", confidence)
    own = read_confidence(tmp_path / "own.json")
    assert own.to_dict() == confidence.to_dict() != built_in_confidence("gmm").to_dict()
