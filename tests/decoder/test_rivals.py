"""The margin over the second-best meaning, and the decoys for numbers that are out of range."""

from dataclasses import replace

import pytest

from julet import Recognizer
from julet.kernels.rivals import WIDEST_MARGIN
from julet.result import COST_PER_NAT
from julet_host.build import BuildOptions, build_image
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.grammar.decoys import NUMBER_WORDS, decoys
from julet_host.model.lexicon import Pronunciation
from julet_host.runtime.decode import recognize_samples
from tests.grammar_text import jsgf
from tests.tone_model import say, tone_model, tone_settings

CLOSE_NATS = 1.5  # the margin is kept in a few bits, and rounded at each meeting


def image_of(grammar, sounds, **choices):
    lexicon = {word: [Pronunciation(tuple(sounds.get(word, word)))] for word in {*grammar.places, *sounds}}
    grammar = replace(grammar, number_words={word: lexicon[word] for word in sounds if word in NUMBER_WORDS})
    settings = tone_settings(endpointing="level", **choices)
    return Linker(tone_model(), grammar_searches(tone_model(), [(grammar, lexicon)], settings)).link(settings)


def hear(image, samples, **options):
    """The result, and its margin in nats."""
    recognizer, margins = Recognizer(image, split=False, **options), {}
    rater = recognizer.searches[0].rater
    rate = rater.rate

    def note(sentence, ends, shortfall, margin):
        margins[sentence] = margin / COST_PER_NAT
        rate(sentence, ends, shortfall, margin)

    rater.rate = note
    (result,) = recognize_samples(recognizer, samples)
    return result, margins[result.nbest[0]]


@pytest.mark.parametrize("stride", [1, 2, 3])
@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("aeo (oya {x=1} | oyya {x=2}) eyu", "aeo oya eyu"),
        ("aeo {x=1} [o {y=2}] eyu", "aeo eyu"),
        ("aeo {x=1} eyu [u {y=2}]", "aeo eyu"),
        ("aeo oya | aeo oyya", "aeo oya"),
    ],
    ids=["another word", "a word between", "a word after", "no slots"],
)
def test_the_margin_is_how_far_the_second_of_an_n_best_list_is_behind(tmp_path, rule, said, stride):
    image = image_of(jsgf(tmp_path, f"public <s> = {rule};"), {}, stride=stride)
    samples = say(said)  # each rival doubles a sound, and so is close
    first, second = hear(image, samples, nbest=2)[0].nbest
    behind = (first.score - second.score) / COST_PER_NAT
    assert 0 < behind < WIDEST_MARGIN / COST_PER_NAT
    assert hear(image, samples)[1] == pytest.approx(behind, abs=CLOSE_NATS)


def test_a_close_rival_lowers_the_confidence_unless_it_means_the_same_or_sounds_the_same(tmp_path):
    def heard(rule):
        return hear(image_of(jsgf(tmp_path, f"public <s> = aeo ({rule}) eyu;"), {"twin": "oya"}), say("aeo oya eyu"))

    alone, rivalled = heard("oya {x=1}"), heard("/2/ oya {x=1} | /1/ twin {x=2}")
    assert rivalled[1] < 8 and rivalled[0].confidence < alone[0].confidence
    for rule in "/2/ oya {x=1} | /1/ twin {x=1}", "oya {x=1} | twin {x=2}":
        assert heard(rule)[1] == alone[1] == WIDEST_MARGIN / COST_PER_NAT


def test_a_number_out_of_range_is_refused_with_the_other_slots_kept(tmp_path):
    grammar = jsgf(tmp_path, "import <numbers.*>; public <s> = aeoea {verb=set} <number:1..2> {level} eyuyu {zone};")
    image = image_of(grammar, {"one": "oyaya", "two": "uiuiu", "three": "oyaia"}, beam=3000, word_beam=3000)
    right, miss = (hear(image, say(f"aeoea {number} eyuyu"))[0] for number in ("oyaya", "oyaia"))
    assert (right.rejected, right.slots["level"]) == (None, "1")
    assert (miss.rejected, miss.doubt, miss.confidence, miss.text) == ("out of range", "level", 0, "aeoea three eyuyu")
    assert miss.slots == {"verb": "set", "zone": "eyuyu"}
    assert hear(image, say("aeoea oyaia eyuyu"), reject=False)[0].slots["level"] == "1"
    listed = hear(image, say("aeoea oyaya eyuyu"), nbest=3)[0].nbest
    assert listed and not [sentence for sentence in listed if "three" in sentence.text]


def test_decoys_are_the_numbers_that_sound_like_those_allowed(tmp_path):
    def first_decoys(rule):
        grammar = jsgf(tmp_path, f"import <numbers.*>; public <s> = {rule};")
        grammar = replace(grammar, number_words=dict.fromkeys(NUMBER_WORDS, ()))
        return {arc.label.word for arc in decoys(grammar, grammar.arcs[0])}

    assert first_decoys("<number:1..6> {n}") == {"seven", "eight", "nine"}
    assert {"fifty", "sixteen", "ninety"} < first_decoys("<number:60..89> {n}") < set(NUMBER_WORDS) - {"sixty", "six"}
    assert "one hundred" in first_decoys("<number:60..89> {n}") - first_decoys("<number:1..200> {n}")
    assert first_decoys("<digits:3> {n}") == first_decoys("(one | two) {n}") == set()


def test_build_listens_for_decoys_without_counting_them_as_words(tmp_path):
    (tmp_path / "g.jsgf").write_text("#JSGF V1.0;\ngrammar g;\nimport <numbers.*>;\npublic <s> = <number:1..2> {n};")
    image = build_image(BuildOptions(grammar=[tmp_path / "g.jsgf"])).data
    assert b"seven" in image and b'"words": 2,' in image
