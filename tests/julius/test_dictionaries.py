"""Every dictionary line that Julius takes, with its text unchanged."""

import pytest

from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import parse_entry
from julet_host.formats.julius_grammar import by_category
from julet_host.julius.dictionaries import DictionaryReader, ngram_dictionary
from julet_host.julius.jconf import parse_options


def reader(skips_errors=False):
    return DictionaryReader(None, "sp", skips_errors, lambda: frozenset(["a", "b", "1"]))


def read(folder, text, **options):
    (folder / "words.dic").write_text(text)
    lexicon = reader(**options).read(folder / "words.dic")
    return [(word, entry.output, " ".join(entry.phones)) for word, entries in lexicon.items() for entry in entries]


@pytest.mark.parametrize(
    "word",
    [
        "赤い\u3000りんご",
        "\u3000",
        "no\xa0break",
        "\ufa19",
        "か\u3099",
        "w(2)",
        "c:\\101\\x",
        "'em'",
        "#",
        "##x",
        "//",
        ";;;",
    ],
)
def test_a_word_and_an_output_are_kept_to_the_letter(tmp_path, word):
    assert read(tmp_path, f"{word} a b\nx\t[{word}]\tb\r\n") == [(word, None, "a b"), ("x", word, "b")]


@pytest.mark.parametrize(
    "line, expected",
    [
        ('"two words" a', ("two words", None, "a")),
        ('x ["quoted"] a', ("x", '"quoted"', "a")),
        ("x [[a]b] a", ("x", "[a]b", "a")),
        ("x [] :0.5 a", ("x", "", "a")),
        ("x :2 a", ("x", None, "a")),
        ("x {y z} a", ("x", "y z", "a")),
        ("city @-1.5 tokyo [Tokyo] a", ("city", "Tokyo", "a")),
        ("city @0.1x tokyo a", ("city", None, "a")),
        ("x 1 a", ("x", None, "1 a")),
        ("# a comment of julet's\nx [y] 0.5 a # and HTK's probability", ("x", "y", "a")),
        ("x\u3000a\nDICEND\ny b", ("x", None, "a")),
    ],
)
def test_fields(tmp_path, line, expected):
    assert read(tmp_path, line) == [expected]


@pytest.mark.parametrize("line", ["x", "x [y]", "x [y a"])
def test_a_line_that_julius_refuses_is_named(tmp_path, line):
    with pytest.raises(InputError, match="words.dic:2: "):
        read(tmp_path, f"good a\n{line}\n")


def test_forcedict_leaves_out_faulty_lines(tmp_path, capsys):
    assert read(tmp_path, "x\ngood a\ny q q\n", skips_errors=True) == [("good", None, "a")]
    assert "words.dic:1: -forcedict leaves out this line, and 1 more" in capsys.readouterr().err


def test_a_category_is_the_number_that_its_field_starts_with():
    lexicon = reader().parse([(Place("a.dict", 1), line) for line in ("01 [x] a", "1 b")])
    assert [entry.output for entry in by_category(lexicon)["1"]] == ["x", "1"]


def test_an_ngram_finds_a_word_that_unicode_would_respell_and_shows_it_unchanged(tmp_path):
    (tmp_path / "a.dic").write_text("\ufa19 a\n")
    lm = parse_options(["-v", str(tmp_path / "a.dic"), "-addentry", "more [+] b"]).processes()[0].lm
    shown = {word: entries[0].output for word, entries in ngram_dictionary(lm, reader()).items()}
    assert shown == {"\u795e": "\ufa19", "more": "+"}


def test_the_dictionaries_of_build_take_the_same_lines():
    assert parse_entry("赤い\u3000りんご\tr i N", Place("a"))[0] == "赤い\u3000りんご"
    assert parse_entry("東京\u3000t o:", Place("a"))[0] == "東京"
    assert parse_entry("x [y] :0.5 a", Place("a"))[1].phones == ("a",)
