"""Slips of the hand and odd surroundings: each gives a result or one message, and never harms a file."""

import json
import os
import shutil
import struct
from pathlib import Path

import pytest

from julet.image import Image
from julet_host import cli
from julet_host.commands import info
from julet_host.formats.audio import write_wav
from tests import model_files
from tests.command_line import in_a_shell, julet, printed
from tests.grammar_text import jsgf
from tests.tone_model import RATE, say, tone_image

BUILD = "build --am hmmdefs --words words.dict"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    (folder / "app.jlt").write_bytes(tone_image(jsgf(folder, "public <s> = aei {greeting=こんにちは} | oue;")))
    write_wav(folder / "clip.wav", say("aei"), RATE)
    files = {
        name: b"".join(model_files.hmmdefs(model_files.toy(), kind=kind))
        for name, kind in {"hmmdefs": "MFCC_Z", "energy": "MFCC_E_Z", "plp": "PLP"}.items()
    }
    files["words.dict"], files["more.dict"] = b"ab a b\n", b"ba b a\n"
    files["english.jsgf"] = b"#JSGF V1.0;\ngrammar g;\npublic <s> = (yes | no)+;\n"
    files["net.fsg"] = b"FSG_BEGIN turtle\nNUM_STATES 2\nFSG_END\n"
    files["lm.arpa"] = b"\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s>\n-0.3 </s>\n-0.3 ab\n\n\\end\\\n"
    files["sphinx.mfc"] = struct.pack(">i26f", 26, *[-3.3] * 26)
    return model_files.write_files(folder, files)


@pytest.fixture(autouse=True)
def folder(originals, tmp_path, monkeypatch):
    shutil.copytree(originals, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "line, message",
    [
        (f"{BUILD} -o words.dict", "words.dict: the command also reads this file"),
        (f"{BUILD} --dict more.dict --guesses more.dict -o new.jlt", "more.dict: the command also reads this file"),
        ("mkbinhmm hmmdefs ./hmmdefs", "hmmdefs: the command also reads this file"),
        ("eval app.jlt . --results app.jlt", "app.jlt: the command also reads this file"),
        ("build --words absent.txt -o nowhere/new.jlt", "there is no folder nowhere"),  # said before any work
        ("build --words absent.txt -o .", ".: it is a folder; name a file"),
        ("recognize app.jlt clip.wav --save-segments hmmdefs", "hmmdefs: cannot make this folder (a file has that"),
        ("recognize app.jlt sphinx.mfc", "sphinx.mfc: it holds Sphinx cepstra"),
        ("build --grammar net.fsg -o new.jlt", "net.fsg: this is a Sphinx FSG"),
        (f"{BUILD} --am lm.arpa -o new.jlt", "lm.arpa: it is an N-gram, not an acoustic model; give it with --lm"),
        (f"{BUILD} --dict g.jsgf -o new.jlt", "g.jsgf: this is a JSGF grammar, not a dictionary"),
        (f"{BUILD} --gshmm energy -o new.jlt", "the --gshmm model has other features"),
        (f"{BUILD} --reject-shorter-ms 900 --reject-longer-ms 100 -o new.jlt", "everything would be rejected"),
    ],
)
def test_a_slip_gets_one_message_and_changes_no_file(capsys, folder, line, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, output, errors = julet(capsys, *line.split())
    assert (status, output, errors.count("julet: error:")) == (1, "", 1) and message in errors
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_flags_may_come_among_the_files_and_a_double_dash_ends_them(capsys):
    _, results, _ = julet(capsys, "recognize", "app.jlt", "clip.wav", "--json", "clip.wav")
    assert [result["text"] for result in results] == ["aei", "aei"]
    shutil.copy("clip.wav", "-clip.wav")
    assert printed(capsys, "recognize", "--", "app.jlt", "-clip.wav").startswith("-clip.wav: aei")


def test_every_parallel_search_has_a_line(capsys, folder):
    grammars = jsgf(folder, "public <s> = aei;", "first"), jsgf(folder, "public <s> = oue;", "second")
    Path("both.jlt").write_bytes(tone_image(*grammars, parallel=True))
    assert printed(capsys, "recognize", "both.jlt", "clip.wav", "--no-reject") == "clip.wav: aei\n  second: oue\n"


def test_words_takes_several_lists_as_grammar_does(capsys):
    printed(capsys, *BUILD.split(), "more.dict", "-o", "new.jlt")
    assert "words more" in printed(capsys, "info", "new.jlt")


def test_build_says_when_an_image_cannot_take_audio(capsys):
    assert "only HTK feature files" in printed(capsys, *BUILD.split(), "--am", "plp", "-o", "new.jlt")
    assert "only HTK feature files" not in printed(capsys, *BUILD.split(), "-o", "new.jlt")


@pytest.mark.parametrize("line", ["help accept-check", "accept_check --help"])
def test_other_ways_to_ask_for_help(capsys, line):
    with pytest.raises(SystemExit, match="0"):
        cli.main(line.split())
    assert capsys.readouterr().out.startswith("usage: julet accept-check")


def test_mkbingram_takes_the_arguments_of_julius(capsys):
    printed(capsys, "mkbingram", "-nlr", "lm.arpa", "-nrl", "lm.arpa", "theirs.bingram")
    printed(capsys, "mkbingram", "lm.arpa", "--backward", "lm.arpa", "-o", "ours.bingram")
    assert Path("theirs.bingram").read_bytes() == Path("ours.bingram").read_bytes()


def test_running_out_of_memory_is_one_message(capsys, monkeypatch):
    monkeypatch.setattr(info, "describe", lambda image: bytearray(1 << 60))
    assert printed(capsys, "info", "app.jlt", status=1).startswith("julet: error: out of memory")


@pytest.mark.parametrize("encoding", ["latin-1", "ascii", "utf-8"])
def test_json_survives_any_locale_and_a_file_name_that_is_not_utf_8(folder, encoding):
    name = os.fsdecode(b"caf\xe9.wav")
    shutil.copy("clip.wav", name)
    done = in_a_shell("julet recognize app.jlt caf*.wav --json", folder, PYTHONIOENCODING=encoding)
    result = json.loads(done.stdout)
    assert (result["file"], result["slots"]) == (name, {"greeting": "こんにちは"})


def test_a_grammar_whose_file_name_is_not_utf_8_builds(capsys):
    name = shutil.copy("words.dict", os.fsdecode(b"caf\xe9.dict"))
    printed(capsys, "build", "--am", "hmmdefs", "--words", name, "-o", "new.jlt")
    assert "caf?" in printed(capsys, "info", "new.jlt")


@pytest.mark.parametrize(
    "line",
    [
        "julet info app.jlt >&-",
        "julet accept-check english.jsgf <&-",
        "julet generate english.jsgf -n 1000000 | head -1",
    ],
)
def test_a_closed_stream_is_no_error(folder, line):
    done = in_a_shell(line, folder)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_image_may_go_into_a_pipe_but_a_grammar_cannot_come_from_one(folder):
    in_a_shell(f"julet {BUILD} -o /dev/stdout | cat > piped.jlt", folder)
    assert "labels" in " ".join(Image("piped.jlt").parts())
    assert "save it as a file" in in_a_shell("cat g.jsgf | julet build --grammar /dev/stdin -o new.jlt", folder).stderr


def test_a_file_name_that_the_locale_cannot_spell_gets_the_cure(folder):
    Path("config").write_text('#include "設定"\n')
    plain_ascii = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = in_a_shell(f"julet {BUILD} --htk-config config -o new.jlt", folder, **plain_ascii)
    assert done.stderr.startswith("julet: error:") and "LC_ALL=C.UTF-8" in done.stderr


@pytest.mark.parametrize(
    "encoding, word",
    [("utf-8-sig", "café"), ("utf-16", "café"), ("latin-1", "café"), ("cp932", "とうきょう"), ("euc-jp", "とうきょう")],
)
def test_sources_however_saved_give_the_very_same_image(capsys, encoding, word):
    def image(encoding, line_end, spell):
        grammar = f"#JSGF V1.0;\ngrammar g;\n\npublic <s> = {spell('go')} {spell(word)};\n"
        for name, text in ("g.jsgf", grammar), ("g.dic", spell(f"go a b\n\n{word} b a\n")):
            Path(name).write_text(text, encoding, newline=line_end)
        printed(capsys, *"build --am hmmdefs --grammar g.jsgf --dict g.dic -o new.jlt".split())
        return Path("new.jlt").read_bytes()

    assert image(encoding, "\r\n", str.upper) == image("utf-8", "\n", str)
