import itertools
import math
import re
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from julet_host.automata import determinize
from julet_host.automata.expand import MAX_RULE_DEPTH
from julet_host.errors import InputError
from julet_host.formats.grammar import read_grammar
from julet_host.formats.jsgf.syntax import MAX_BRACKET_DEPTH
from tests.grammar_text import automaton, cost, jsgf, sentences, slots


@pytest.mark.parametrize(
    "rules, expected",
    [
        ("public <s> = a [b | c] d;", {"a d", "a b d", "a c d"}),
        ("public <s> = a b*;", {"a", "a b", "a b b"}),
        ("public <s> = a | b <VOID> | c <NULL> d;", {"a", "c d"}),
        ('public <s> = "new york" | "a\\"b";', {"new york", 'a"b'}),
        ("public <s> = a; public <t> = b; <u> = c;", {"a", "b"}),
        ("public <s> = public grammar import;", {"public grammar import"}),
        ("public <s> = a /* b */ // c\n d;", {"a d"}),
        ("public <s> = a | b <s>;", {"a", "b a", "b b a"}),
        ("public <s> = a | <s> b;", {"a", "a b", "a b b"}),
        ("public <s> = [<s>] a;", {"a", "a a", "a a a"}),
        ("public <s> = a | b <t>; <t> = c <s>;", {"a", "b c a"}),
        ("public <s> = a | <t> b; <t> = <s> c;", {"a", "a c b"}),
        ("public <s> = a | <t>; <t> = b | <s>;", {"a", "b"}),
        ("public <s> = <r> x | y <r>; <r> = a [<r>];", {"a x", "a a x", "y a", "y a a"}),
        ("public <s> = /0/ a | /1/ b;", {"b"}),
    ],
)
def test_language(tmp_path, rules, expected):
    assert sentences(jsgf(tmp_path, rules), 3) == expected


def test_repeat_does_not_leak_into_its_neighbour(tmp_path):
    grammar = jsgf(tmp_path, "public <s> = (a b) | (<n>+ c); <n> = n;")
    assert sentences(grammar, 3) == {"a b", "n c", "n n c"}


expansions = st.recursive(
    st.sampled_from([("a", "a"), ("b", "b"), ("c", "c"), ("<NULL>", "")]),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map(lambda x: (f"{x[0][0]} {x[1][0]}", x[0][1] + x[1][1])),
        st.tuples(inner, inner).map(lambda x: (f"({x[0][0]} | {x[1][0]})", f"({x[0][1]}|{x[1][1]})")),
        st.tuples(inner, inner).map(lambda x: (f"(/3/ {x[0][0]} | /1/ {x[1][0]})", f"({x[0][1]}|{x[1][1]})")),
        inner.map(lambda x: (f"[{x[0]}]", f"({x[1]})?")),
        inner.map(lambda x: (f"({x[0]})+", f"({x[1]})+")),
        inner.map(lambda x: (f"({x[0]})*", f"({x[1]})*")),
        st.tuples(inner, st.sampled_from(["{x}", "{y+=1}"])).map(lambda x: (f"({x[0][0]}){x[1]}", x[0][1])),
    ),
    max_leaves=7,
)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(expansions)
def test_language_is_that_of_the_same_regular_expression(tmp_path_factory, pair):
    grammar = jsgf(tmp_path_factory.getbasetemp(), f"public <s> = c {pair[0]};")
    texts = ("".join(letters) for length in range(5) for letters in itertools.product("abc", repeat=length))
    assert sentences(grammar, 5) == {" ".join("c" + text) for text in texts if re.fullmatch(pair[1], text)}


def test_equal_languages_give_one_minimal_automaton(tmp_path):
    spelled_out = jsgf(tmp_path, "public <s> = b x | a x y y* | a x | b x y+;")
    assert automaton(spelled_out) == automaton(jsgf(tmp_path, "public <s> = (a | b) x y*;"))
    assert len(spelled_out.arcs) == 3


def test_likeliest_alternative_costs_nothing(tmp_path):
    grammar = jsgf(tmp_path, "public <s> = /8/ go left | /2.0f/ go right | /1e0/ (stop | halt);")
    costs = [cost(grammar, text) for text in ("go left", "go right", "stop", "halt")]
    assert costs == pytest.approx([0, math.log(4), math.log(8), math.log(8)], abs=1e-3)
    assert [arc.label.word for arc in grammar.arcs[0]] == ["go", "halt", "stop"]


def test_loops_of_different_weight_still_compile(tmp_path):
    grammar = jsgf(tmp_path, "public <s> = (/1/ a | /2/ b)+ x | a+ y;")
    assert [cost(grammar, "a a a x"), cost(grammar, "a a a y")] == pytest.approx([3 * math.log(2), 0], abs=1e-2)


@pytest.mark.parametrize(
    "expansion, sentence, expected",
    [
        ("go ([very] far north) {where} now", "go very far north now", {"where": "very far north"}),
        ("go ([very] far north) {where} now", "go far north now", {"where": "far north"}),
        ("(a | b)+ {all}", "a b a", {"all": "a b a"}),
        ("((a | b) {last})+", "a a b", {"last": "b"}),
        ("(a (b {inner})) {outer}", "a b", {"inner": "b", "outer": "a b"}),
        ("[please] {polite} go", "go", {}),
        ("[please] {polite=maybe} go", "go", {"polite": "maybe"}),
        ("<NULL> {n=1} go <NULL> {n+=2}", "go", {"n": "12"}),
        ("(on [now]) {state = 1}", "on", {"state": "1"}),
        ("(a {n+=1} b {n+=2}) {n+=3}", "a b", {"n": "123"}),
        ('a {colour="Dark Red";}', "a", {"colour": "Dark Red"}),
        ("a {open the \\} door} b {}", "a b", {"tag": "open the } door"}),
        ("a b {x=1} | a b c {x=2}", "a b c", {"x": "2"}),
        ("a ([b] {n+=1})+", "a b", {"n": "1"}),
    ],
)
def test_tags_fill_slots(tmp_path, expansion, sentence, expected):
    assert slots(jsgf(tmp_path, f"public <s> = {expansion};"), sentence) == expected


def test_imports_by_name_wildcard_package_and_cycle(tmp_path):
    (tmp_path / "com").mkdir()
    (tmp_path / "com" / "far.gram").write_text("grammar com.far; public <x> = far;")
    (tmp_path / "near.jsgf").write_text("grammar near; import <g.end>; public <x> = <y> <end>; <y> = near;")
    rules = "import <near.*>; public <s> = <x> | <near.x> a | <com.far.x>; <y> = mine; public <end> = end;"
    assert sentences(jsgf(tmp_path, rules)) == {"near end", "near end a", "far", "end"}


def test_missing_word_is_placed_in_the_file_that_has_it(tmp_path):
    (tmp_path / "other.gram").write_text("grammar other;\n\npublic <x> = there;\n<unused> = nowhere;")
    places = jsgf(tmp_path, "import <other.x>;\npublic <s> = here <x>\n here;").places
    assert {word: (place.path.name, place.line) for word, place in places.items()} == {
        "here": ("g.jsgf", 4),
        "there": ("other.gram", 3),
    }


@pytest.mark.parametrize(
    "rules, message",
    [
        ("public <s> = a\n\n<t> = b;", r":3: a semicolon is missing"),
        ("<t> = b\npublic <s> = a;", r":3: a semicolon is missing"),
        ("public <s> = a", r":3: a semicolon is missing"),
        ("import <x.y>\npublic <s> = a;", r":3: a semicolon is missing"),
        ("public <s> a;", r":3: '=' is missing after <s>"),
        ("public <s> = (a\n| b;", r":3: '\(' is not closed"),
        ("public <s> = [a);", r":3: '\[' is not closed"),
        ("public <s> = a);", r":3: '\)' closes nothing"),
        ("public <s> = a | ;", r":3: nothing follows '\|'"),
        ("public <s> = a {x;", r":3: the tag .* is not closed"),
        ("public <s> = a; /* b", r":3: the weight or comment .* is not closed"),
        ("public <s> = /-1/ a | /2/ b;", r":3: the weight /-1/"),
        ("public <s> = a\n<colr>; <color> = b;", r":4: the rule <colr> is not defined; did you mean <color>"),
        ("public <s> = a;\n<s> = b;", r":4: <s> is already defined on line 3"),
        ("public <s> = a\n<s> b | c;", r":4: .*centre recursion"),
        ("public <s> = a <t> | c;\n<t> = <s> b;", r":4: .*centre recursion"),
        ("public <s> = z | <t>;\n<t> = <t> x | y <s>;", r":4: .*centre recursion"),
        ("public <s> = (a [<s>]) {x};", r":3: .*centre recursion"),
        ("public <s> = a <s>;", r"no sentence"),
        ("<s> = a;", r"no rule is public"),
        ("import <gone.x>; public <s> = <x>;", r":3: cannot find the grammar of <gone.x>"),
        ("import <g.t>; public <s> = a; <t> = b;", r":3: .* has no public rule <t>"),
    ],
)
def test_mistake_is_named_with_its_line(tmp_path, rules, message):
    with pytest.raises(InputError, match=message) as error:
        jsgf(tmp_path, rules)
    assert str(error.value).startswith(str(tmp_path / "g.jsgf"))


@pytest.mark.parametrize(
    "encoding, words",
    [("utf-8-sig", "café"), ("utf-16", "café"), ("latin-1", "café"), ("shift-jis", "ください"), ("euc-jp", "ください")],
)
def test_encoding_line_ends_and_capitals_change_nothing(tmp_path, encoding, words):
    clean = jsgf(tmp_path, f"public <s> = go\n({words}) {{where}};")
    saved = tmp_path / "saved.jsgf"
    saved.write_bytes(f"#JSGF V1.0;\r\ngrammar g;\r\npublic <s> = GO\r\n({words.title()}) {{where}};".encode(encoding))
    assert automaton(read_grammar(saved)) == automaton(clean)


def test_header_names_the_encoding(tmp_path):
    (tmp_path / "ru.gram").write_bytes("#JSGF V1.0 ISO8859-5 ru;\npublic <s> = привет;".encode("iso8859-5"))
    assert sentences(read_grammar(tmp_path / "ru.gram")) == {"привет"}


def chain(depth, body):
    return "public " + "".join(f"<r{n}> = {body.format(f'<r{n + 1}>')};\n" for n in range(depth)) + f"<r{depth}> = a;"


def test_deepest_allowed_nesting_compiles(tmp_path):
    assert sentences(jsgf(tmp_path, chain(MAX_RULE_DEPTH, "{}"))) == {"a"}
    assert sentences(jsgf(tmp_path, f"public <s> = {'(' * MAX_BRACKET_DEPTH}a{')' * MAX_BRACKET_DEPTH};")) == {"a"}


@pytest.mark.parametrize(
    "rules, message",
    [
        (chain(MAX_RULE_DEPTH + 1, "{}"), "rules are nested more than"),
        (chain(60, "{0} {0}"), "expands to more than"),
        (f"public <s> = {'(' * 100_000}a{')' * 100_000};", "brackets are nested more than"),
    ],
    ids=["rules", "doubling", "brackets"],
)
def test_runaway_grammar_is_refused_at_once(tmp_path, rules, message):
    started = time.process_time()
    with pytest.raises(InputError, match=message):
        jsgf(tmp_path, rules)
    assert time.process_time() - started < 2


def test_exponential_determinisation_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(determinize, "FREE_STEPS", 20_000)
    with pytest.raises(InputError, match="too ambiguous"):
        jsgf(tmp_path, f"public <s> = (a | b)* a {'(a | b) ' * 40};")


@pytest.mark.parametrize(
    "file, good, bad",
    [
        ("pocketsphinx/cards.gram", "ten of clubs four hearts", "ten of"),
        ("pocketsphinx/goforward.gram", "go backward two meters", "go two"),
        ("pocketsphinx/polite.gram", "could you please", "could please"),
        ("pocketsphinx/right_recursion_53.gram", "one hundred meter equal to mile", "one what is your name"),
        ("pocketsphinx/test.gram", "kindly stop stop thank you", "stop and"),
        ("sphinx4/dialog.gram", "deposit one two point five", "deposit point"),
        ("sphinx4/polite.gram", "thank you", "thank"),
        ("sphinx4/test.gram", "start and stop and start", "go stop"),
        ("sphinx4/weights.gram", "one zero one", "two"),
    ],
)
def test_other_peoples_grammars(shared, file, good, bad):
    grammar = read_grammar(shared / "formats/jsgf" / file)
    assert (slots(grammar, good), slots(grammar, bad)) == ({}, None)


def test_garbage_takes_what_no_word_does_and_carries_a_tag(tmp_path):
    grammar = jsgf(tmp_path, "public <a> = call (mom | <GARBAGE> {unknown=yes}) {who} [now];")
    assert set(grammar.places) == {"call", "mom", "now"}
    assert slots(grammar, "call mom now") == {"who": "mom"}
    assert slots(grammar, "call tom jones now") == {"unknown": "yes", "who": ""}
    assert slots(grammar, "call") is None


def test_a_rule_of_ones_own_named_garbage_is_not_replaced(tmp_path):
    assert sentences(jsgf(tmp_path, "public <a> = go <GARBAGE>; <GARBAGE> = um;")) == {"go um"}
