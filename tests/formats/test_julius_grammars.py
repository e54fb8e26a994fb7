import math
import shutil

import pytest

from julet_host.cli import main
from julet_host.errors import InputError
from julet_host.formats.grammar import read_grammar
from julet_host.formats.slf import read_slf
from tests.grammar_text import automaton, cost, sentences, slots

RULES = "S : NS_B NUMBERS PAUSE UNIT NS_E  # a comment\nNUMBERS : NUMBERS DIGIT\nNUMBERS: DIGIT\n"
VOCA = "% DIGIT\n1 i ch i\n1 i q\n%UNIT\n1 h i t o ts u\n個 k o\n% PAUSE\nsp sp\n% NS_B\n<s> silB\n% NS_E\n</s> silE\n"
NETWORK = """VERSION=1.0 base=10
N=5 L=5
I=0 W=SENT-START
I=1 W=CALL
I=2 W=!NULL
I=3 W="O'NEIL"
I=4 W=SENT-END
J=0 S=0 E=1
J=1 S=1 E=2 W=REN\\303\\211 l=-2
J=2 S=1 E=3 l=-1 a=-500
J=3 S=2 E=4
J=4 S=3 E=4
"""


def write_source(folder, rules=RULES, voca=VOCA, encoding="utf-8"):
    (folder / "g.grammar").write_bytes(rules.encode(encoding))
    (folder / "g.voca").write_bytes(voca.encode(encoding))
    return folder / "g.grammar"


def julius_reading(path):
    """A .dfa file's arcs and accepting states, as Julius takes them."""
    arcs, accepting = {}, set()
    for line in path.read_text().splitlines():
        state, category, target = map(int, line.split()[:3])
        if int(line.split()[3], 16) & 1:
            accepting.add(state)
        if category > 0 or target > 0:
            arcs.setdefault(state, {}).setdefault(category, set()).add(target)
    return arcs, accepting


def same_language(first_path, second_path):
    """Walks both files in step, with none of the product's automata."""
    machines = [julius_reading(first_path), julius_reading(second_path)]
    pairs = [(frozenset([0]), frozenset([0]))]
    for pair in pairs:
        sides = list(zip(machines, pair, strict=True))
        if len({bool(states & accepting) for (_, accepting), states in sides}) > 1:
            return False
        for category in {category for (arcs, _), states in sides for s in states for category in arcs.get(s, {})}:
            following = tuple(
                frozenset(target for s in states for target in arcs.get(s, {}).get(category, ()))
                for (arcs, _), states in sides
            )
            if following not in pairs:
                pairs.append(following)
    return True


def test_source_keeps_silences_and_categories_and_may_skip_the_pause(tmp_path):
    grammar = read_grammar(write_source(tmp_path))
    assert sentences(grammar, 4) == {"<s> 1 1 </s>", "<s> 1 個 </s>"}
    assert "<s> 1 1 sp 個 </s>" in sentences(grammar)
    assert [(arc.label.word, arc.label.category) for arc in grammar.arcs[0]] == [("<s>", "3")]


def test_one_spelling_in_two_categories_keeps_its_own_phones(tmp_path):
    grammar = read_grammar(write_source(tmp_path))
    labels = {arc.label for arcs in grammar.arcs for arc in arcs if grammar.spelling(arc.label.word) == "1"}
    said = {label.category: ["".join(entry.phones) for entry in grammar.lexicon[label.word]] for label in labels}
    assert said == {"0": ["ichi", "iq"], "1": ["hitotsu"]}


@pytest.mark.parametrize("encoding", ["utf-8", "shift-jis", "euc-jp"])
def test_mkdfa_output_reads_back_and_keeps_the_encoding(tmp_path, encoding):
    source = write_source(tmp_path, voca=VOCA.replace("\n", "\r\n") + "% PLEASE\r\nください k u\r\n", encoding=encoding)
    assert main(["mkdfa", str(tmp_path / "g")]) == 0
    assert automaton(read_grammar(tmp_path / "g.dfa")) == automaton(read_grammar(source))
    assert "1\t[個]\tk o\n".encode(encoding) in (tmp_path / "g.dict").read_bytes()
    assert (tmp_path / "g.dfa").read_text().startswith("0 4 1 ")  # the last word comes first
    assert (tmp_path / "g.dfa.forward").read_text().startswith("0 3 1 ")


def test_mkdfa_writes_no_arc_that_julius_would_drop(tmp_path):
    write_source(tmp_path, "S : NS_B\nS : S DIGIT\n")
    main(["mkdfa", str(tmp_path / "g")])
    (tmp_path / "wanted.dfa").write_text("0 0 1 0 0\n0 3 2 0 0\n1 0 1 0 0\n1 3 2 0 0\n2 -1 -1 1 0\n")
    assert same_language(tmp_path / "g.dfa", tmp_path / "wanted.dfa")
    (tmp_path / "wanted.dfa").write_text("0 0 1 0 0\n0 3 2 0 0\n1 3 2 0 0\n2 -1 -1 1 0\n")
    assert not same_language(tmp_path / "g.dfa", tmp_path / "wanted.dfa")


@pytest.mark.parametrize(
    "prefix",
    [f"ja-ptm/grammars/{name}" for name in ("datetime", "digit", "fruit", "number", "railroad")]
    + [f"voxforge/{name}" for name in ("cards", "goforward", "sample")],
)
def test_mkdfa_gives_the_language_of_the_shipped_dfa(shared, tmp_path, prefix):
    shipped = shared / "models" / prefix
    assert main(["mkdfa", str(shipped), "-o", str(tmp_path / "g")]) == 0
    assert same_language(tmp_path / "g.dfa", shipped.with_suffix(".dfa"))
    assert len(julius_reading(tmp_path / "g.dfa")[0]) <= len(julius_reading(shipped.with_suffix(".dfa"))[0])
    for suffix in (".dict", ".term"):
        assert (tmp_path / f"g{suffix}").read_bytes().split() == shipped.with_suffix(suffix).read_bytes().split()
    assert read_grammar(shipped).arcs == read_grammar(shipped.with_suffix(".grammar")).arcs


@pytest.mark.parametrize(
    "rules, voca, message",
    [
        ("S : NS_B X\nX DIGIT\n", VOCA, r"g.grammar:2: the colon is missing"),
        ("\nS : NS_B NOPE\n", VOCA, r"g.grammar:2: NOPE is not defined"),
        ("S : DIGIT\nS : NS_B S NS_E\n", VOCA, r"g.grammar:2: .*centre recursion"),
        ("T : DIGIT\n", VOCA, r"no rule for S"),
        ("S : DIGIT\nDIGIT : UNIT\n", VOCA, r"g.grammar:2: DIGIT is also a category"),
        ("S : A\n", "% A\n% B\nb b\n", r"g.grammar:1: the category A has no words"),
        ("S : A\n", "a a\n", r"g.voca:1: 'a' is in no category"),
        ("S : A\n", "% A\na\n", r"g.voca:2: 'a' has no pronunciation"),
    ],
)
def test_source_mistake_is_named_with_its_line(tmp_path, rules, voca, message):
    with pytest.raises(InputError, match=message):
        read_grammar(write_source(tmp_path, rules, voca))


@pytest.mark.parametrize(
    "dfa, dictionary, message",
    [
        ("0 0 1 0 0\n1 -1", "0 [a] a", r"g.dfa:2: expected the numbers"),
        ("0 0 1 0 0\n", "0 [a] a", r"cut short"),
        ("0 0 1 0 0\n1 -1 -1 1 0\n", "word w er d", r"g.dict:1: .*category number"),
        ("0 0 1 0 0\n1 -1 -1 1 0\n", None, r"put g.dict beside it"),
    ],
)
def test_damaged_compiled_grammar_is_named(tmp_path, dfa, dictionary, message):
    (tmp_path / "g.dfa").write_text(dfa)
    if dictionary:
        (tmp_path / "g.dict").write_text(dictionary)
    with pytest.raises(InputError, match=message):
        read_grammar(tmp_path / "g.dfa")


def test_slf_has_words_on_nodes_and_links_and_language_weights(tmp_path):
    (tmp_path / "wdnet").write_text(NETWORK)
    grammar = read_grammar(tmp_path / "wdnet")
    assert sentences(grammar) == {"CALL O'NEIL", "CALL RENÉ"}
    assert [cost(grammar, "call o'neil"), cost(grammar, "call rené")] == pytest.approx([0, math.log(10)], abs=1e-3)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("J=4 S=3 E=4\n", "", r":2: 5 links are declared but 4 follow"),
        ("S=3 E=4", "S=3 E=9", r":12: E=9 is not a node"),
        ("S=0 E=1", "S=3 E=1", r"2 nodes could be the end"),
        ("l=-2", "l=high", r":9: .*number in the field l="),
        ("W=CALL", "L=names", r":4: sub-lattices"),
        ("W=CALL", "CALL", r":4: expected fields"),
    ],
)
def test_slf_mistake_is_named(tmp_path, old, new, message):
    (tmp_path / "n.slf").write_text(NETWORK.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_grammar(tmp_path / "n.slf")


def test_slf2dfa_groups_interchangeable_words(tmp_path, capsys):
    (tmp_path / "n.slf").write_text(NETWORK)
    (tmp_path / "n.htkdic").write_text("SENT-START [] sil\nSENT-END [] sil\nCALL k ao l\n")
    assert main(["slf2dfa", str(tmp_path / "n")]) == 1
    assert "n.slf:6: O'NEIL" in capsys.readouterr().err
    assert not (tmp_path / "n.dfa").exists()
    with open(tmp_path / "n.htkdic", "a") as file:
        file.write("o'neil [O'Neil] ow n iy l\nRENÉ r ax n ey\nUNUSED y uw\n")
    assert main(["slf2dfa", str(tmp_path / "n")]) == 0
    assert "4 categories, 5 words" in capsys.readouterr().out
    assert {text.strip() for text in sentences(read_grammar(tmp_path / "n.dfa"))} == {"CALL O'Neil", "CALL RENÉ"}


@pytest.mark.parametrize(
    "file, good, bad",
    [
        ("grammar-kit-ex", "call steve young", "call steve woodland"),
        ("grammar-kit-test", "four one one", "five"),
        ("ldc-phone_net", "speech nonspeech speech", "noise"),
        ("sphinx4-correct", "the green one right in the middle", "right the"),
        ("theanolm-lattice", "it didn't elaborate", "it didn't"),
    ],
)
def test_other_peoples_networks(shared, tmp_path, file, good, bad):
    path = shutil.copy(shared / "formats/slf" / f"{file}.slf", tmp_path / "n.slf")
    grammar = read_grammar(path)
    assert (slots(grammar, good), slots(grammar, bad)) == ({}, None)
    words = read_slf(path, keep_marks=True).places
    (tmp_path / "n.htkdic").write_text("".join(f"{word} a\n" for word in words))
    assert main(["slf2dfa", str(path)]) == 0
    assert sentences(read_grammar(tmp_path / "n.dfa")) == sentences(read_slf(path, keep_marks=True))
