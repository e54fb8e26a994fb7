import itertools
import time

import pytest

from julet_host.errors import InputError
from julet_host.formats import name_list
from julet_host.formats.word_list import read_word_list
from tests.grammar_text import automaton, jsgf, sentences, slots


def word_list(folder, text, name="list.txt", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return read_word_list(folder / name)


def phones(grammar):
    return {word: [" ".join(entry.phones) for entry in entries] for word, entries in grammar.lexicon.items()}


def test_phrases_lose_capitals_punctuation_and_comments(tmp_path):
    grammar = word_list(tmp_path, "# places\nParis, Texas\n\n  St. John’s  \nBed & Breakfast\nplan a\nplan a\n")
    assert sentences(grammar) == {"paris texas", "st john's", "bed and breakfast", "plan a"}
    assert not grammar.lexicon


def test_short_phrases_are_not_taken_for_phones(tmp_path):
    assert sentences(word_list(tmp_path, "plan a\nvitamin b\n")) == {"plan a", "vitamin b"}


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.txt", "GO [go] G OW\nGO [go] G UW\nUP [up] AH P\n"),
        ("a.txt", "GO G OW\nGO(2) G UW\nUP AH P\n"),
        ("a.dict", "GO\tG OW\r\nGO\tG UW\r\nUP\tAH P\r\n"),
    ],
)
def test_dictionary_gives_the_pronunciations(tmp_path, name, text):
    assert phones(word_list(tmp_path, text, name)) == {"GO": ["G OW", "G UW"], "UP": ["AH P"]}


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.txt", "東京 とうきょう\n大阪 オオサカ\n"),
        ("a.txt", "東京\tとうきょう\n大阪\tオオサカ\n"),
        ("a.csv", "単語,読み\n東京,とうきょう\n大阪,オオサカ\n"),
    ],
)
def test_kana_reading_is_the_pronunciation(tmp_path, name, text):
    assert phones(word_list(tmp_path, text, name, "shift-jis")) == {"東京": ["とうきょう"], "大阪": ["オオサカ"]}


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("Name,Value\r\nMain Street,17\r\n,\r\nElm,\r\n", "utf-8-sig"),
        ('sep=;\n"name";"value"\n"Main Street";"17"\n"Elm";""\n', "utf-8"),
        (",main street,17\n,elm,\n", "utf-8"),
        ("Postcode,Name\n17,main street\n,elm\n", "utf-8"),
        ("Main Street\t17\r\nElm\t\r\n", "utf-16"),
        ("Our streets,,\n\nid,notes,name\n17,long,main street\n,,elm\n", "utf-8"),
    ],
)
def test_spreadsheet_forms_agree(tmp_path, text, encoding):
    clean = word_list(tmp_path, "main street,17\nelm\n", "clean.csv")
    assert automaton(word_list(tmp_path, text, "saved.csv", encoding)) == automaton(clean)
    assert [slots(clean, "main street"), slots(clean, "elm")] == [{"value": "17"}, {}]


def test_imported_list_fills_a_slot_with_its_value_or_words(tmp_path):
    (tmp_path / "streets.csv").write_text('name,value\nMain Street,"17, East"\nMain Street North,18\nElm Road,\n')
    grammar = jsgf(tmp_path, "import <streets.street>; public <s> = to (old <street> {id}) {all} [now];")
    assert slots(grammar, "to old main street now") == {"id": "17, East", "all": "old 17, East"}
    assert slots(grammar, "to old main street north")["id"] == "18"
    assert slots(grammar, "to old elm road")["id"] == "elm road"
    assert str(grammar.places["elm"]).endswith("streets.csv:4")


@pytest.mark.parametrize(
    "name, text, message",
    [
        ("a.txt", "\n# nothing\n", "the list is empty"),
        ("a.csv", "main,1\n,2\n", r"a.csv:2: this row has no name"),
        ("a.txt", 'one\n"two\nthree\n', r"a.txt:2: a double quote is not closed"),
        ("a.csv", 'one,1\n"two,2\nthree,3\n', r"a.csv:2: check the double quotes"),
        ("a.txt", "#JSGF V1.0;\npublic <a> = b;", "give it with --grammar"),
        ("a.dict", "go g ow\nup\n", r"a.dict:2: `up` has no pronunciation"),
    ],
)
def test_bad_list_is_named(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        word_list(tmp_path, text, name)


def test_too_many_names_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(name_list, "MAX_NAMES", 2)
    with pytest.raises(InputError, match=r":3: the list has more than 2 names"):
        word_list(tmp_path, "one\ntwo\nthree\n")


def test_time_grows_in_proportion_to_the_list(tmp_path):
    def seconds(count):
        stems = ("".join(letters) for letters in itertools.product("abcdefghij", repeat=5))
        (tmp_path / "names.csv").write_text("".join(f"{next(stems)} street,{n}\n" for n in range(count)))
        started = time.process_time()
        grammar = jsgf(tmp_path, "import <names.name>; public <s> = via (<name> {id})+ [please];")
        assert slots(grammar, "via aaaab street aaabc street") == {"id": "12"}
        return time.process_time() - started

    assert seconds(8000) < 30 * seconds(1000)  # 64 times, if it were quadratic


def test_julius_word_list_keeps_every_entry(shared):
    path = shared / "speech/ja-words/words-5k.dict"
    grammar = read_word_list(path)
    assert {arc.label.word for arc in grammar.arcs[0]} == {line.split()[0] for line in path.read_text().splitlines()}
    assert phones(grammar)["あくび"] == ["a k u b i"]


def test_a_word_in_kana_needs_no_reading_among_words_that_have_one(tmp_path):
    (tmp_path / "places.txt").write_text("東京 とうきょう\nさいたま\n")
    lexicon = read_word_list(tmp_path / "places.txt").lexicon
    assert {word: said[0].phones for word, said in lexicon.items()} == {
        "東京": ("とうきょう",),
        "さいたま": ("さいたま",),
    }
