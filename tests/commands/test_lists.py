"""Lists in English, from the command line. The speech is synthetic."""

import json
import shutil

import pytest
import soundfile

from julet import Recognizer
from julet.spelling import Speller, spoken_words
from julet_host import cli
from julet_host.formats.word_list import read_word_list
from tests.boards.rigs import install_decoder, run_micropython
from tests.command_line import ZOOM_IN, julet, printed
from tests.grammar_text import sentences, slots
from tools.demo_clips import SAMPLE_RATE, synthesize


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lists")
    (folder / "names.txt").write_text("Zorbo\n")
    (folder / "my.dict").write_text("siobhan SH IH V AO N\n")
    sources = "--words", folder / "names.txt", "--dict", folder / "my.dict"
    assert cli.main(["build", *map(str, sources), "--open-list", "names=20", "-o", str(folder / "a.jlt")]) == 0
    return folder / "a.jlt"


@pytest.fixture(scope="module")
def said(image):
    search = Recognizer(image).searches[0]
    speller, phones = (
        Speller(search.tables, search.letters),
        ["", *bytes(search.tables["phone_names"]).decode().split()],
    )
    return lambda name: [
        " ".join(phones[symbol >> 1] for symbol in way) for way in speller.ways(spoken_words(name.encode()), 8)
    ]


@pytest.mark.parametrize(
    "name, phones",
    [
        ("Blint", "B L IH N T"),
        ("Siobhan", "SH IH V AO N"),
        ("W 34th St.", "W EH S T TH ER D IY F AO R TH S T R IY T"),
        ("1999", "N AY N T IY N N AY N T IY N AY N"),
        ("101", "W AH N OW W AH N"),
        ("2,000", "T UW TH AW Z AH N D"),
        ("B&Q", "B IY AH N D K Y UW"),
        ("Henry VIII", "HH EH N R IY DH AH EY T TH"),
    ],
)
def test_the_board_says_written_forms_and_unknown_words(said, name, phones):
    assert phones in said(name)


def test_the_board_passes_over_accents_emoji_and_punctuation_but_not_other_scripts(said):
    assert said("“ÉMILE” Strauß ❤️ (2)") == said("emile strauss 2")
    for name in "東京", "x" * 41:
        with pytest.raises(ValueError, match="cannot be pronounced"):
            said(name)


def test_a_list_is_set_from_a_file_and_its_faults_name_their_lines(image, tmp_path, capsys):
    (tmp_path / "new.csv").write_text("name,value\nZoom Out,1\nZoom In,2\n東京,3\nZoom In,4\n", encoding="utf-8")
    status, (result,), errors = julet(
        capsys, "recognize", image, ZOOM_IN, "--list", f"names={tmp_path}/new.csv", "--json"
    )
    assert (status, result["text"], result["alternatives"]) == (0, "zoom in", {"value": ["2", "4"]})
    assert "new.csv:4: left out: `東京` cannot be pronounced" in errors
    (tmp_path / "long.txt").write_text("".join(f"room {number}\n" for number in range(21)))
    refusal = printed(capsys, "recognize", image, ZOOM_IN, "--list", f"names={tmp_path}/long.txt", status=1)
    assert "long.txt: names has room for 20 names" in refusal
    assert "open_lists names=20, list_ram_bytes" in printed(capsys, "info", "--check", image)


def test_stock_micropython_makes_the_same_records_and_then_allocates_nothing(image, tmp_path):
    text = "Zoom In\t1\nÉmile O’Brien ❤️\tß\nW 1,034th St.\n98.5 FM\nB&Q\n東京\nZoom In\t2\nNiamh\t\tn iy1 v\n"
    (tmp_path / "names").write_text(text, encoding="utf-8")
    pcm = soundfile.read(ZOOM_IN, dtype="int16")[0].tobytes()
    (tmp_path / "clip").write_bytes(pcm)
    install_decoder(tmp_path)
    code = f"""
import json, julet, micropython
recognizer, pcm = julet.Recognizer({str(image)!r}, split=False), open("clip", "rb").read()
recognizer.feed(pcm)
recognizer.flush()
recognizer.reset()
left_out = recognizer.set_list("names", open("names", "rb"))
micropython.heap_lock()
recognizer.feed(pcm)
micropython.heap_unlock()
print(json.dumps([left_out, list(recognizer.searches[0].tree.records), recognizer.flush().to_dict()]))
"""
    host = Recognizer(image, split=False)
    left_out = host.set_list("names", text)
    host.feed(pcm)
    expected = [left_out, list(host.searches[0].tree.records), host.flush().to_dict()]
    assert json.loads(run_micropython(tmp_path, code)) == json.loads(json.dumps(expected))
    assert [number for number, _ in left_out] == [6] and expected[2]["alternatives"] == {"value": ["1", "2"]}


def test_an_odd_name_is_left_out_of_a_build_and_every_word_can_be_seen(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("Zoom In\t1\nZoom 東京\nGate 9\nZoom In\t2\nGait 9\n", encoding="utf-8")
    built = printed(
        capsys, "build", "--words", tmp_path / "a.txt", "--pronunciations", tmp_path / "all", "-o", tmp_path / "a.jlt"
    )
    assert "a.txt:2: left out, as julet cannot pronounce it" in built and "a.txt:5: a name sounds the same" in built
    lines = (tmp_path / "all").read_text().splitlines()
    assert f"in IH N # {tmp_path}/a.txt:1" in lines and f"9 N AY N # {tmp_path}/a.txt:3: nine" in lines
    assert "value may be: 1 | 2" in printed(capsys, "recognize", tmp_path / "a.jlt", ZOOM_IN)


def test_generate_refuses_what_build_would_and_the_advice_works(tmp_path, capsys):
    (tmp_path / "g.jsgf").write_text("public <s> = go to 東京;", encoding="utf-8")
    assert "g.jsgf:1: 東京" in printed(capsys, "generate", tmp_path / "g.jsgf", status=1)
    (tmp_path / "my.dict").write_text("東京 T OW K Y OW\n", encoding="utf-8")
    assert "go to 東京" in printed(capsys, "generate", tmp_path / "g.jsgf", "--dict", tmp_path / "my.dict")


def test_a_dictionary_mends_a_julius_grammars_phones_as_the_error_says(tmp_path, capsys):
    (tmp_path / "v.grammar").write_text("S : NS_B W NS_E\n")
    (tmp_path / "v.voca").write_text("% NS_B\n<s> sil\n% NS_E\n</s> sil\n% W\nZOOM z ux m\n")
    (tmp_path / "fix.dict").write_text("zoom Z UW M\n")
    build = "build", "--grammar", tmp_path / "v.grammar", "-o", tmp_path / "v.jlt"
    assert "in a --dict file" in printed(capsys, *build, status=1)
    printed(capsys, *build, "--dict", tmp_path / "fix.dict")
    assert ": ZOOM" in printed(capsys, "recognize", tmp_path / "v.jlt", ZOOM_IN, "--no-reject")


@pytest.mark.skipif(not shutil.which("flite"), reason="needs flite")
def test_a_year_and_a_street_are_heard_as_people_say_them(image, tmp_path, capsys):
    (tmp_path / "a.txt").write_text("1984\nE 42nd St\nFish + Chips 🐟\n1994\nE 52nd St\n", encoding="utf-8")
    spoken = {
        "nineteen eighty four": "1984",
        "east forty second street": "e 42nd st",
        "fish plus chips": "fish + chips",
    }
    for text in spoken:
        soundfile.write(tmp_path / f"{text}.wav", synthesize(text, "rms"), SAMPLE_RATE)
    printed(capsys, "build", "--words", tmp_path / "a.txt", "-o", tmp_path / "a.jlt")
    for flags in [tmp_path / "a.jlt"], [image, "--list", f"names={tmp_path}/a.txt"]:
        results = julet(
            capsys, "recognize", "--json", flags[0], *(tmp_path / f"{text}.wav" for text in spoken), *flags[1:]
        )[1]
        assert [result["text"] for result in results] == list(spoken.values())


def test_the_shared_faults(shared, tmp_path, capsys):
    faults = shared / "faults"
    assert slots(read_word_list(faults / "lists/two-name-columns.csv"), "pat green") == {"value": "555 0100"}
    assert len(sentences(read_word_list(faults / "lists/hash.csv"))) == 2
    assert sentences(read_word_list(faults / "lists/kws.list")) == {"lights on", "open the door"}
    assert slots(read_word_list(faults / "lists/slots.txt"), "lights on") == {"value": "lamp"}
    assert "555 0100 | 555 0199" in printed(capsys, "generate", "--words", faults / "lists/same-name-twice.csv")
    printed(capsys, "generate", faults / "lists/v.grammar", "--dict", faults / "lists/fix.dict")
    printed(capsys, "build", "--words", faults / "lists/symbols.txt", "-o", tmp_path / "a.jlt")
    clips = [next(faults.glob(f"speech/{name}.*")) for name in ("nineteen-ninety-nine", "west-thirty-fourth-street")]
    results = julet(capsys, "recognize", tmp_path / "a.jlt", *clips, "--json")[1]
    assert [(result["text"], result["rejected"]) for result in results] == [("1999", None), ("w 34th st", None)]
