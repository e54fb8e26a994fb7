import json
import random
import re
from itertools import islice
from pathlib import Path

import pytest

from julet_host.automata.sentences import random_sentences, slots_of
from julet_host.build.lexicon import pronounce
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.grammar import read_grammar
from julet_host.formats.name_list import read_name_list
from tests.grammar_text import slots

APPLICATION = Path(__file__).resolve().parents[2] / "models_bin"
SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen".split()
SMALL += "sixteen seventeen eighteen nineteen".split()
TENS = dict(enumerate("twenty thirty forty fifty sixty seventy eighty ninety".split(), 2))


@pytest.fixture(scope="module")
def navigation():
    return read_grammar(APPLICATION / "navigation.jsgf")


def in_full(number):
    for size, name in ((1000, "thousand"), (100, "hundred")):
        if number >= size:
            return f"{in_full(number // size)} {name} {in_full(number % size) if number % size else ''}"
    return SMALL[number] if number < 20 else f"{TENS[number // 10]} {SMALL[number % 10] if number % 10 else ''}"


def in_pairs(number):
    high, low = divmod(number, 100)
    if not high:
        return in_full(low)
    return f"{in_full(high)} " + ("hundred" if not low else f"oh {SMALL[low]}" if low < 10 else in_full(low))


@pytest.mark.parametrize("say", [in_full, in_pairs])
def test_house_numbers_become_digits(navigation, say):
    for number in [*range(1, 130), *range(990, 1030), *range(130, 10000, 97)]:
        assert slots(navigation, f"go to {say(number)} elm street")["number"] == str(number)


def test_frequencies_and_temperatures_become_digits(navigation):
    for whole in range(87, 108):
        for say in (in_full, in_pairs):
            assert slots(navigation, f"tune to {say(whole)} point five")["frequency"] == f"{whole}.5"
    assert slots(navigation, "play ten ten a m") == {"intent": "tune", "frequency": "1010", "band": "am"}
    for degrees in [*range(16, 33), *range(60, 90)]:
        assert slots(navigation, f"set temperature to {in_full(degrees)}")["temperature"] == str(degrees)
    assert slots(navigation, "dial five five five oh one two three")["number"] == "5550123"


def test_every_sentence_has_an_intent_that_the_readme_lists(navigation):
    sample = islice(random_sentences(navigation, random.Random(1)), 3000)
    rows = re.findall(r"^\| (`[\w`, ]+`) \| ([a-z ]+) \|", (APPLICATION / "README.md").read_text(), re.MULTILINE)
    assert {slots_of(labels)["intent"] for labels in sample} == set(re.findall(r"\w+", " ".join(dict(rows))))
    for intents, example in rows:
        assert f"`{slots(navigation, example)['intent']}`" in intents


def test_no_pronunciation_is_guessed(navigation):
    assert len(read_name_list(APPLICATION / "places.txt")) >= 150
    lexicon = pronounce(navigation.places, read_acoustic_model(None), [APPLICATION / "navigation.dict"], guess=False)
    assert lexicon.keys() == navigation.places.keys()


def test_clip_labels_agree_with_the_grammar(navigation):
    labels = [json.loads(line) for line in (APPLICATION / "clips/labels.jsonl").read_text().splitlines()]
    assert {label["file"] for label in labels} == {clip.name for clip in APPLICATION.glob("clips/*.flac")}
    assert [slots(navigation, label["text"]) for label in labels] == [label["slots"] for label in labels]
