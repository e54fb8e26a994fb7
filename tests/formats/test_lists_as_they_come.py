"""No row of a list is dropped, merged or changed without a warning that names its line."""

import os

import pytest

from julet.alternatives import values_in
from julet_host.errors import InputError, warnings_to
from julet_host.formats.grammar import read_grammar
from julet_host.formats.name_list import read_name_list
from julet_host.formats.word_list import read_word_list
from tests.grammar_text import jsgf, slots


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        warnings = []
        with warnings_to(warnings.append):
            names = read_name_list(tmp_path / name)
        return {" ".join(each.words): "|".join(values_in(each.value)) for each in names}, "\n".join(warnings)

    return read


@pytest.mark.parametrize(
    "headings",
    ["First Name,Last Name,Phone", "Vorname,Name,Telefon", "Name,Surname,Mobile", "Etunimi,Sukunimi,Puhelin"],
)
def test_a_name_in_two_columns_is_joined(read, headings):
    names, said = read(f"{headings}\nAda,Byron,555 0142\nKim,Oakes,555 0177\n")
    assert names == {"ada byron": "555 0142", "kim oakes": "555 0177"}
    assert "a.csv:1: taken as headings" in said


@pytest.mark.parametrize("headings", ["Title,File", "Kappale,Tiedosto", "#name,value", "Our songs,\nSong,Path"])
def test_headings_in_any_wording_do_not_become_a_name(read, headings):
    assert read(f"{headings}\nBlue Kite,k.mp3\nRain,r.mp3\n")[0] == {"blue kite": "k.mp3", "rain": "r.mp3"}


def test_a_first_row_that_may_be_headings_is_pointed_out(read):
    names, said = read("Sana,Arvo\nlamp,light\n")
    assert "sana" in names and "a.csv:1: `Sana` is taken as a name" in said


@pytest.mark.parametrize("text", ["name,value\nlamp,light\n", "lamp,17\nfan,18\n"])
def test_a_plain_list_gets_no_warning(read, text):
    assert read(text)[1] == ""


def test_google_contacts(read):
    names, said = read(
        "First Name,Middle Name,Last Name,Phonetic First Name,Nickname,Organization Name,Notes,E-mail 1 - Value,"
        "Phone 1 - Label,Phone 1 - Value,Phone 2 - Label,Phone 2 - Value\n"
        'Ada,King,Byron,,Addy,,"met in\n#4",a@example.org,Mobile,11 ::: 12,Work,13\n'
        ",,,,,Corner Garage,,,Work,21,,\n"
        ",,,,,,,,Mobile,31,,\n"
    )
    assert names == dict.fromkeys(["ada byron", "addy", "ada king byron"], "11|12|13") | {"corner garage": "21"}
    assert "a.csv:5: left out, for having no name to say: 31" in said


def test_outlook_contacts(read):
    text = "Title,First Name,Last Name,Company,Business Fax,Business Phone,Mobile Phone\nDr.,Ada,Byron,Acme,10,,12\n"
    assert read(text)[0] == {"ada byron": "12"}


def test_vcards_of_each_version(read):
    names, said = read(
        "BEGIN:VCARD\nVERSION:2.1\nN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:M=C3=BCl=\nler;Zo=C3=AB;;;\nTEL;CELL:11\n"
        "PHOTO;ENCODING=BASE64;JPEG:/9j\n /4AA\n\nEND:VCARD\n"
        "BEGIN:VCARD\nVERSION:3.0\nFN:Kim\n  Oakes\\, Jr.\nNOTE:x\nitem1.TEL;type=pref:21\nTEL:22\nEND:VCARD\n"
        "BEGIN:VCARD\nVERSION:4.0\nORG:Corner Garage;Sales\nTEL;VALUE=uri:tel:+1-31\nEND:VCARD\n"
        "BEGIN:VCARD\nVERSION:3.0\nN:;;;;\nTEL:41\nEND:VCARD\n",
        "a.vcf",
    )
    assert names == {"zoë müller": "11", "kim oakes jr": "21|22", "corner garage": "+1-31"}
    assert "a.vcf:23: left out" in said and "a.vcf:10: a name has several values" in said


def test_a_vcard_file_that_is_cut_short_is_refused(read):
    with pytest.raises(InputError, match="a.vcf:4: .*cut short"):
        read("BEGIN:VCARD\nFN:Ada\nEND:VCARD\nBEGIN:VCARD\nFN:Ki", "a.vcf")


def test_a_hash_starts_a_name_or_a_comment_that_is_reported(read):
    names, said = read('name,value\n#9 Dream,d.mp3\n# to do, later\n#Selfie,s.mp3\n"# tag",t.mp3\n')
    assert names == {"#9 dream": "d.mp3", "#selfie": "s.mp3", "# tag": "t.mp3"}
    assert "a.csv:3: left out, as a comment" in said


def test_rows_with_the_wrong_number_of_cells_are_named(read):
    names, said = read("name,value\nAda,1\nOakes, Kim,2\nLou\nname,value\n")
    assert names == {"ada": "1", "lou": ""}
    for line in "3: left out, for having more cells", "4: read from the left", "5: left out, as the headings again":
        assert f"a.csv:{line}" in said


def test_repeated_names_keep_every_value(read):
    names, said = read("name,value\nAda,1\nKim,2\nADA ⭐,3\nKim,2\n")
    assert names == {"ada": "1|3", "kim": "2"}
    assert "a.csv:4: Ada = 1 | 3" in said and "a.csv:5: merged with an earlier row: Kim, as on line 3" in said


def test_a_spreadsheet_saved_as_text_does_not_have_its_values_spoken(read):
    assert read("Ada Byron,555 0142\nKim,555 0177\n", "a.txt")[0] == {"ada byron": "555 0142", "kim": "555 0177"}
    assert read("Paris, Texas\n1,000 Oaks\n", "a.txt") == ({"paris texas": "", "1,000 oaks": ""}, "")


@pytest.mark.parametrize(
    "text, expected",
    [
        ("fan on /1e-20/\nfan off/1.0/\nstop\n", {"fan on": "", "fan off": "", "stop": ""}),
        (
            "(fan on):vent\n(lamp | [the] light):(big lamp)\ntv\n",
            {"fan on": "vent", "tv": ""} | dict.fromkeys(["lamp", "the light", "light"], "big lamp"),
        ),
        ("red:r light\nblue:b\n", {"red light": "r light", "blue": "b"}),
        ('["fan on",\n "stop", "[unk]"]', {"fan on": "", "stop": ""}),
        ("FAN ON :2.5\nSTOP\n", {"fan on": "", "stop": ""}),
        ("1,FAN ON,FaN nN\n2,STOP,STnP\n", {"fan on": "1", "stop": "2"}),
        ("ACME\\ack me\nstop\n", {"ack me": "ACME", "stop": ""}),
        ("<s> fan on </s> (one)\n", {"fan on": ""}),
    ],
)
def test_other_recognisers_lists_are_read_as_they_read_them(read, text, expected):
    names, said = read(text, "a.txt")
    assert names == expected and "a.txt:" in said


def test_brackets_and_colons_in_ordinary_names_are_not_rhasspys(read):
    assert read("Mom (work)\nAlien: Covenant\n3:10 to Yuma\n", "a.txt") == (
        {"mom work": "", "alien covenant": "", "3:10 to yuma": ""},
        "",
    )


def test_an_odd_line_does_not_make_a_long_list_another_recognisers(read):
    names, said = read("".join(f"track {number}\n" for number in range(30)) + "re:mix\nsong {live}\n", "a.txt")
    assert len(names) == 31 and names["re mix"] == "" and "a.txt:32: left out" in said


@pytest.mark.parametrize(
    "text, whose",
    [
        ("[SetLight]\nturn on the lamp\n", "sentences.ini"),
        ("turn on the $room lamp\n", "Rhasspy"),
        ("play {song}\n", "Alexa"),
        ("turn (on):1 the lamp\n", "Rhasspy"),
        ("context:\n  expressions:\n", "Rhino"),
        ("language: en\nintents:\n", "Home Assistant"),
        ('{"phrases": [{"value": "on"}]}', "JSON"),
        ('<?xml version="1.0"?>\n<grammar/>', "SRGS"),
        ("▁HE LL O :1.5 #0.3\n", "sherpa-onnx"),
        ("<eps> 0\non 1\n", "Kaldi"),
        ("$on = ON | OFF;\n( $on )\n", "HTK"),
        ("% FRUIT\nfig f ih g\n", "Julius"),
    ],
)
def test_the_rest_are_refused_by_name(tmp_path, text, whose):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(InputError, match=rf"a.txt:\d: .*{whose}"):
        read_word_list(tmp_path / "a.txt")


@pytest.mark.parametrize(
    "written, ways",
    [
        ("1984", "nineteen eighty four; one thousand nine hundred and eighty four; one nine eight four"),
        ("2005", "two thousand five; twenty oh five"),
        ("Room 101", "room one oh one; room a hundred and one"),
        ("I-95 N", "i ninety five north"),
        ("1,200 Oaks", "twelve hundred oaks; one thousand two hundred oaks"),
        ("E 42nd St.", "east forty second street; e forty second street"),
        ("St Ann Dr", "saint ann drive"),
        ("Henry VIII", "henry the eighth; henry eight"),
        ("J.R.R. Tolkien", "j r r tolkien"),
        ("Visit LA", "visit l a"),
        ("B&Q", "b and q"),
        ("Fish + Chips 🐟", "fish plus chips; fish and chips"),
        ("100% Hits", "a hundred percent hits"),
        ("221B", "two twenty one b"),
        ("#9 Dream", "number nine dream; nine dream"),
        ("$5 Pizza", "five dollars pizza"),
        ("The 80s", "the eighties"),
        ("98.5 FM", "ninety eight point five fm"),
    ],
)
def test_written_forms_are_said_in_each_usual_way(tmp_path, written, ways):
    (tmp_path / "a.txt").write_text(f"{written}\tid\n", encoding="utf-8")
    grammar = read_word_list(tmp_path / "a.txt")
    assert [way for way in ways.split("; ") if slots(grammar, way) != {"value": "id"}] == []


def test_letters_that_only_look_like_a_form_stay_words(tmp_path):
    (tmp_path / "a.txt").write_text("vitamin e\nwhere am i\nmix\nturn on\n")
    assert all("\t" not in word for word in read_word_list(tmp_path / "a.txt").places)


def test_an_imported_list_may_give_phones(tmp_path):
    (tmp_path / "people.csv").write_text("name,value,phones\nNiamh Li,7,N IY V L IY\nAda,8,\n")
    grammar = jsgf(tmp_path, "import <people.person>; public <s> = call <person> {id};")
    assert slots(grammar, "call niamh li") == {"id": "7"}
    assert {word: " ".join(ways[0].phones) for word, ways in grammar.lexicon.items()} == {"niamh li": "N IY V L IY"}


def test_a_dfa_is_stale_by_its_content_and_not_its_date(tmp_path):
    from julet_host.cli import main

    (tmp_path / "f.grammar").write_text("S : FRUIT\n")
    (tmp_path / "f.voca").write_text("%FRUIT\nfig f ih g\n")
    assert main(["mkdfa", str(tmp_path / "f")]) == 0
    os.utime(tmp_path / "f.dfa", (0, 0))
    for change, count in ("", 0), ("S : FRUIT FRUIT\n", 1):
        (tmp_path / "f.grammar").write_text("S : FRUIT\n" + change)
        warnings = []
        with warnings_to(warnings.append):
            read_grammar(tmp_path / "f")
        assert len(warnings) == count and all("f.dfa is stale" in each for each in warnings)
