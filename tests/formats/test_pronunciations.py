import math
import re
from dataclasses import replace

import pytest

from julet_host.build.lexicon import pronounce
from julet_host.errors import InputError, Place
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.dictionary import parse_entry, read_dictionary
from julet_host.model.acoustic import Hmm, Silences
from julet_host.model.lexicon import Pronunciation
from julet_host.pronunciation import espeak
from julet_host.pronunciation.kana import kana_to_phones
from julet_host.pronunciation.phone_set import ARPABET

JAPANESE_PHONES = "a i u e o a: i: u: e: o: N q k ky sh ts t b r silB silE sp"


@pytest.fixture(scope="module")
def english():
    return read_acoustic_model(None)


@pytest.fixture
def said(english, tmp_path):
    def said(words, dictionary="", phones=None, **options):
        (tmp_path / "my.dict").write_text(dictionary)
        hmms = {(phone, None, None, None): Hmm((0,), 0) for phone in (phones or "").split()}
        model = replace(english, hmms=hmms, silences=Silences("silB", "silE", "sp")) if phones else english
        places = {word: Place(f"g{number % 2}.jsgf", number) for number, word in enumerate(words.split(), 1)}
        lexicon = pronounce(places, model, [tmp_path / "my.dict"], **options)
        return [" | ".join(" ".join(way.phones) for way in ways) for ways in lexicon.values()]

    return said


@pytest.mark.parametrize(
    "line, word, expected",
    [
        ("go\tg  ow", "go", Pronunciation(("g", "ow"))),
        ("go(2) g ow # a remark", "go", Pronunciation(("g", "ow"))),
        ("NY [New York] n y", "NY", Pronunciation(("n", "y"), "New York")),
        ("<s> [] sil", "<s>", Pronunciation(("sil",), "")),
        ("go [GO] 0.5 g ow", "go", Pronunciation(("g", "ow"), "GO", math.log(0.5))),
        ("go 1 g ow", "go", Pronunciation(("g", "ow"))),
        ("deux 2 d", "deux", Pronunciation(("2", "d"))),
        ("'em ah m", "'em", Pronunciation(("ah", "m"))),
        ("\\'em ah m", "'em", Pronunciation(("ah", "m"))),
        ('"new york" n y', "new york", Pronunciation(("n", "y"))),
        ("caf\\303\\251 k f", "café", Pronunciation(("k", "f"))),
        ("um {um} ah m", "um", Pronunciation(("ah", "m"), "um", transparent=True)),
        ("<city> @-1 rome r m", "<city>", Pronunciation(("r", "m"), "rome", -math.log(10))),
        ("<city> @-1 rome [Roma] r m", "<city>", Pronunciation(("r", "m"), "Roma", -math.log(10))),
    ],
)
def test_each_dialect_of_dictionary(line, word, expected):
    assert parse_entry(line, Place("d")) == (word, expected)


@pytest.mark.parametrize(
    "line, reason",
    [
        ("go", "no pronunciation"),
        ("go [go]", "no pronunciation"),
        ("go [go g", "not closed"),
        ("go 1.5 g", "at most 1"),
    ],
)
def test_a_bad_entry_is_placed(tmp_path, line, reason):
    (tmp_path / "d").write_text(f";;; a comment\n{line}\n")
    with pytest.raises(InputError, match=f"d:2: .*{reason}"):
        read_dictionary(tmp_path / "d")


@pytest.mark.parametrize("table", ['go,g ow\nnew york,"n y"\n', "Mine;\nPhones;Word\ng ow;go\n;\nn y;new york\n"])
def test_a_spreadsheet_is_a_dictionary(tmp_path, table):
    (tmp_path / "d.CSV").write_text(table, "utf-8-sig")
    assert read_dictionary(tmp_path / "d.CSV") == {
        "go": [Pronunciation(("g", "ow"))],
        "new york": [Pronunciation(("n", "y"))],
    }


def test_a_dictionary_replaces_only_its_own_words_whatever_their_case(said):
    assert said("Tomato THE", "TOMATO t ah0 m aa1 t ow2 sp\n") == ["T AH M AA T OW", "DH AH | DH IY"]


def test_words_that_differ_in_case_keep_their_own_entries(said):
    assert said("US us", "US Y UW EH S\nus AH S\n") == ["Y UW EH S", "AH S"]


def test_stress_and_case_are_mapped_only_when_unambiguous(said):
    assert said("x", "x ae AH1 n N\n", "AE1 AH0 AH1 n N") == ["AE1 AH1 n N"]
    with pytest.raises(InputError, match="my.dict:1: .* `AH` of `x`"):
        said("x", "x AH\n", "AE1 AH0 AH1")


def test_the_english_dictionary_is_stressed_for_a_model_that_marks_stress(said):
    phones = " ".join(f"{phone}0 {phone}1" if phone[0] in "AEIOU" else phone for phone in ARPABET)
    assert said("seven", phones=phones) == ["S EH0 V AH0 N | S EH1 V AH0 N | S EH0 V AH1 N"]
    assert "Z AO1 R B L AE0 K S" in said("zorblax", phones=phones)[0]


def test_a_phone_that_the_model_lacks_is_placed_at_the_users_word_unless_another_way_avoids_it(said):
    phones = " ".join(phone for phone in ARPABET if phone not in ("NG", "AY"))
    assert said("either", phones=phones) == ["IY DH ER"]
    with pytest.raises(InputError, match="g0.jsgf:2: .* `NG` of `king`; .*--dict"):
        said("go king", phones=phones)


def test_a_dictionary_for_another_model_gets_one_message_with_both_phone_sets(said):
    with pytest.raises(InputError, match=r"(?s)my.dict:1: .*without a match: +a i o\n.*phones: N a g i o r\n.* AA AE "):
        said("ringo an", "ringo r i N g o\nan a N\n")


def test_missing_words_of_several_files_are_all_listed_with_the_cure(said):
    with pytest.raises(InputError, match=r"(?s)2 words .*g1.jsgf:1: zorblax\n  g0.jsgf:4: quuxly\n.*--dict"):
        said("zorblax go on quuxly", guess=False)


def test_a_generated_pronunciation_is_listed_with_its_place(said, capsys):
    assert said("go zorblax Café-42nd")[1:] == ["Z AO R B L AE K S", "K AH F EY F AO R T IY S EH K AH N D"]
    assert re.search(r"(?s)2 words .*g0.jsgf:2: zorblax Z AO R B L AE K S\n.*--dict", capsys.readouterr().err)


def test_the_file_of_guesses_is_a_dictionary(said, tmp_path):
    guessed = said("zorblax quuxly", guesses_path=tmp_path / "guesses")
    assert said("zorblax quuxly", (tmp_path / "guesses").read_text(), guess=False) == guessed


@pytest.mark.parametrize("word", ["東京", "c++", "$5", "-", "x" * 65])
def test_what_cannot_be_spelled_out_is_not_guessed(said, word):
    with pytest.raises(InputError, match=f"1 word is not in the dictionary:\n  g0.jsgf:2: {re.escape(word)}\n"):
        said(f"zorblax {word}")


def test_without_the_engine_the_message_says_how_to_get_it(said, monkeypatch):
    monkeypatch.setattr(espeak, "_library", lambda: None)
    with pytest.raises(InputError, match="(?s)zorblax.*pip install espeakng-loader"):
        said("zorblax")


@pytest.mark.parametrize(
    "readings, phones",
    [
        ("がっこー ガッコー ｶﾞｯｺｰ か\u3099ッｺー か゛っこ〜", "g a q k o:"),
        ("ヴァイオリン ゔぁいおりん う\u3099ぁイオリン ｳﾞｧｲｵﾘﾝ", "b a i o r i N"),
        ("しゃちょうしつ", "sh a ch o u sh i ts u"),
        ("ティッシュ・ウェア", "t i q sh u w e a"),
        ("デュフォイェ", "dy u f o y e"),
        ("みすゞを", "m i s u z u o"),
    ],
)
def test_kana_of_every_kind(readings, phones):
    assert {" ".join(kana_to_phones(reading)) for reading in readings.split()} == {phones}


def test_readings_are_said_both_as_spelled_and_with_long_vowels(said):
    assert said("東京 トリ", "東京 [東京] とうキョウ\n", JAPANESE_PHONES) == ["t o u ky o u | t o: ky o:", "t o r i"]


def test_what_is_not_kana_in_a_reading_is_named(said):
    with pytest.raises(InputError, match="(?s)my.dict:1: `京` in とう京.*my.dict:2: `x`"):
        said("東京 鳥", "東京 とう京\n鳥 とりx\n", JAPANESE_PHONES)


def test_english_is_not_guessed_for_a_japanese_model(said):
    with pytest.raises(InputError, match="(?s)tokyo.*`word kana`"):
        said("tokyo", phones=JAPANESE_PHONES)


def test_kana_give_the_phones_of_the_shared_sentences(shared):
    folder = shared / "speech" / "ja-sentences"
    for kana, phones in zip(*((folder / name).read_text().splitlines() for name in ("kana", "phones")), strict=True):
        ours = [phone for word in kana.split()[1:] for phone in (["sp"] if word == "、" else kana_to_phones(word))]
        assert ours == phones.split()[1:]
