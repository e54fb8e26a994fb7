"""`build_image`, as a user's own program calls it."""

import pytest

from julet import Recognizer
from julet_host.build import BuildOptions, build_image
from julet_host.errors import InputError
from tests import model_files
from tests.command_line import printed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hmmdefs = b"".join(model_files.hmmdefs(model_files.toy(), kind="MFCC_Z"))
    return model_files.write_files(tmp_path, {"hmmdefs": hmmdefs, "words.dict": b"ab a b\nba b a\n"})


def test_python_and_the_command_line_give_the_same_bytes(capsys, folder):
    line = "build --am hmmdefs --words words.dict --beam 77 --no-pauses --no-remove-dc --flash-budget 1M -o app.jlt"
    printed(capsys, *line.split())
    options = BuildOptions(am="hmmdefs", words="words.dict", beam=77, pauses=False, remove_dc=False, flash_budget="1M")
    built = build_image(options)
    assert built.data == (folder / "app.jlt").read_bytes()
    assert Recognizer(built.data).grammars == ["words"]


def test_warnings_are_returned_and_not_printed(capsys, folder):
    heard = []
    (folder / "lm.arpa").write_text("\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 ab\n\n\\end\\\n")
    built = build_image(BuildOptions(am="hmmdefs", lm="lm.arpa", dict=["words.dict"]), on_warning=heard.append)
    assert "cannot be recognised (ba)" in built.warnings[0] and heard == built.warnings
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.parametrize(
    "values, message",
    [
        ({"beam": -1}, "beam: -1 is not between"),
        ({"max_active": 9.5}, "max_active: expected a whole number"),
        ({"gms": "on"}, "gms: expected active or all or off"),
        ({"denoise": "no"}, "denoise: expected True or False"),
        ({"warp": [1.0]}, "warp: expected FACTOR LOW_HZ HIGH_HZ"),
        ({"grammar": 3}, "grammar: "),
    ],
)
def test_a_wrong_value_is_refused_before_any_work(values, message):
    with pytest.raises(InputError, match=message):
        BuildOptions(**values)


def test_options_know_which_of_them_were_given():
    options = BuildOptions(words=["a"], top=2, denoise=False, batch=False, word_penalty=0, lifter=0)
    assert set(options.given("gaussians")) == {"--top", "--no-denoise", "--lifter"}
    assert set(options.given()) - set(options.given("gaussians")) == {"--words", "--word-penalty"}


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--lm-weight 9 --passes 1", "--lm-weight, --passes have no effect without an N-gram"),
        ("--gms off --gms-states 3", "--gms-states has no effect while selection is off"),
        ("--batch --end-pause-ms 200", "--end-pause-ms has no effect while --endpointing is off"),
        ("--no-raw-energy", "--no-raw-energy has no effect since the model has no energy term"),
        ("--no-pauses --pause-penalty 3", "--pause-penalty has no effect with --no-pauses"),
        ("--parallel", "--parallel has no effect without several grammars"),
    ],
)
def test_build_warns_of_flags_that_it_ignores(capsys, flags, message):
    text = printed(capsys, *f"build --am hmmdefs --words words.dict {flags} -o app.jlt".split())
    assert f"julet: warning: {message}" in text and text.count("no effect") == 1


def test_flags_that_work_get_no_warning():
    options = BuildOptions(am="hmmdefs", words="words.dict", gms_states=3, end_pause_ms=200, pause_penalty=3)
    assert build_image(options).ignored == []
