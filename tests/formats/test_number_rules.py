import random
from itertools import islice

import pytest

from julet_host.automata.sentences import random_sentences, slots_of
from julet_host.errors import InputError
from julet_host.pronunciation.numbers import in_full, in_pairs
from tests.grammar_text import jsgf, slots


def rule(folder, text):
    return jsgf(folder, f"import <numbers.*>; public <s> = {text} {{n}};")


def every_value(grammar, state=0, labels=()):
    found = {slots_of(labels)["n"]} if state in grammar.finals else set()
    return found.union(*(every_value(grammar, arc.target, (*labels, arc.label)) for arc in grammar.arcs[state]))


@pytest.mark.parametrize(
    "text, values",
    [
        ("0..100", range(101)),
        ("<number:-12..7>", range(-12, 8)),
        ("<number:-30..-5,5>", range(-30, -4, 5)),
        ("<number:95..1312>", range(95, 1313)),
        ("<number:530..1710,10>", range(530, 1711, 10)),
        ("<number:998500..1001000,250>", range(998500, 1001001, 250)),
        ("<ordinal:1..131>", range(1, 132)),
        ("<digits:1..2>", [*range(100), *(f"0{digit}" for digit in range(10))]),
        ("<decimal:0.8..2.1>", ["0.8", "0.9", "1", *(f"1.{digit}" for digit in range(10)), "2", "2.0", "2.1"]),
        ("<decimal:16..17,0.5>", ["16", "16.0", "16.5", "17", "17.0"]),
        ("<time:24>", [f"{hour:02}:{minute:02}" for hour in range(24) for minute in range(60)]),
    ],
)
def test_a_rule_gives_every_value_of_its_range_and_no_other(tmp_path, text, values):
    assert every_value(rule(tmp_path, text)) == set(map(str, values))


def test_each_way_to_say_a_number_gives_its_value(tmp_path):
    grammar = rule(tmp_path, "<number:0..999999999>")
    chance = random.Random(0)
    for number in [
        0,
        100,
        1000,
        1001,
        2005,
        1_000_020,
        *(chance.randrange(10 ** chance.randint(1, 9)) for _ in range(60)),
    ]:
        for way in in_full(number) + in_pairs(number):
            assert slots(grammar, way) == {"n": str(number)}, way
    assert sum(map(len, grammar.arcs)) < 3000
    for labels in islice(random_sentences(grammar, chance), 200):
        assert str(int(slots_of(labels)["n"])) == slots_of(labels)["n"]


@pytest.mark.parametrize(
    "text, said",
    [
        ("<time>", "seven thirty p m=19:30; twelve oh five a m=00:05; quarter to one=12:45; noon=12:00; nine=09:00"),
        ("<time>", "ten to twelve p m=11:50; half past six in the evening=18:30; nineteen hundred=19:00"),
        ("<ordinal>", "twenty first=21; twelfth=12; ninetieth=90"),
        ("<decimal:-1.00..1.00>", "point oh five=0.05; minus zero point two five=-0.25; one=1"),
        ("<digits:4>", "oh oh seven zero=0070"),
        ("(gate 1..40 b)", "gate twenty two b=gate 22 b"),
    ],
)
def test_values_are_as_people_write_them(tmp_path, text, said):
    grammar = rule(tmp_path, text)
    expected = dict(pair.split("=") for pair in said.split("; "))
    assert {words: slots(grammar, words)["n"] for words in expected} == expected


def test_two_numbers_fill_their_own_slots(tmp_path):
    grammar = jsgf(tmp_path, "public <s> = 1..99 {cups} of <number:1..9> {size};")
    assert slots(grammar, "twenty one of two") == {"cups": "21", "size": "2"}


def test_a_file_named_numbers_goes_first(tmp_path):
    jsgf(tmp_path, "public <number> = few;", "numbers")
    assert slots(rule(tmp_path, "<number>"), "few") == {"n": "few"}


@pytest.mark.parametrize(
    "text",
    ["9..1", "<number:a..b>", "<number:1..9,0>", "<digits:0..4>", "<digits:99>", "<time:13>", "<ordinal:1.5..2>"],
)
def test_a_bad_range_is_placed_and_gets_an_example(tmp_path, text):
    with pytest.raises(InputError, match="g.jsgf:3: .*an example is <"):
        rule(tmp_path, text)


def test_a_rule_without_its_import_says_what_to_add(tmp_path):
    with pytest.raises(InputError, match=r"import <numbers\.\*>;"):
        jsgf(tmp_path, "public <s> = at <time>;")
