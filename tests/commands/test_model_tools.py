import json
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from julet_host.cli import main
from julet_host.compile.costs import addlog_table
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.addlog_table import read_addlog
from julet_host.runtime.accuracy import word_errors
from tests import model_files as files
from tests.command_line import CLIPS, printed

SENTENCES = "find the nearest gas station\nnavigate to the golden gate bridge\n"


@pytest.fixture
def run(capsys):
    return partial(printed, capsys)


@pytest.fixture
def toy_folder(tmp_path):
    """A model of four MFCCs, and a word list for it."""
    macros, hmms = files.hmmdefs(files.toy(), kind="MFCC_Z")
    listing = b"a\nb\nsil\nsp\nsil-a+b b\nsil-b+a a\na-b+sil a\n"
    others = {"list": listing, "config": b"NUMCHANS = 11\n", "words": b"ab a b\nba b a\n"}
    return files.write_files(tmp_path, {"hmmdefs": macros + hmms} | others)


def test_mkbinhmm_embeds_the_features_and_the_list_and_build_takes_it(run, toy_folder, monkeypatch):
    monkeypatch.chdir(toy_folder)
    report = run("mkbinhmm", "-htkconf", "config", "--hmmlist", "list", "hmmdefs", "m.jam")
    before = Path("hmmdefs").stat().st_size + Path("list").stat().st_size
    assert f"{before:,} bytes before, {Path('m.jam').stat().st_size:,} after" in report
    model = read_acoustic_model(Path("m.jam"))
    assert model.features.channels == 11 and model.hmms["a", "sil", "b", None] == model.hmms["b", None, None, None]
    assert re.search(
        r"lacks \d of the triphones.* b-a\+sil", run("build", "--words", "words", "--am", "m.jam", "-o", "a")
    )


def test_mkbinhmm_reports_the_error_that_fewer_codewords_cause(run, toy_folder):
    reports = [run("mkbinhmm", toy_folder, toy_folder / "m.jam", "--codewords", count) for count in (256, 4)]
    fine, coarse = (float(re.search(r"error: (\S+) nats", report)[1]) for report in reports)
    assert fine < 0.01 and 0.05 < coarse < 2
    means = np.concatenate([book.means[0] for book in read_acoustic_model(toy_folder / "m.jam").codebooks])
    assert [len(set(column)) for column in means.T] == [4] * 4


def test_mkbinhmm_keeps_the_unvoiced_space(run, tmp_path):
    source = files.toy([3, 1], is_multi_space=True)
    run("mkbinhmm", files.write_files(tmp_path, {"hmmdefs": files.binhmm(source)}), tmp_path / "m.jam")
    assert files.likelihoods(read_acoustic_model(tmp_path / "m.jam"), source) == pytest.approx(
        source.expected(), abs=0.03
    )


def test_build_uses_the_output_of_mkgshmm_and_mkaddlog(run, toy_folder, monkeypatch):
    monkeypatch.chdir(toy_folder)
    run("mkgshmm", "hmmdefs", "--gaussians", 1, "-o", "gshmm")
    assert '~s "a2m"\n<NUMMIXES> 1\n' in Path("gshmm").read_text()
    run("mkaddlog", "--size", 300, "--bits", 3, "-o", "addlog")
    for name, flags in {"plain": [], "selected": ["--gshmm", "gshmm"], "coarse": ["--addlog", "addlog"]}.items():
        run("build", "--words", "words", "--am", "hmmdefs", *flags, "-o", name)
    assert Path("selected").read_bytes() != Path("plain").read_bytes()
    assert addlog_table(300, 3).tobytes() in Path("coarse").read_bytes()


def test_build_takes_the_preselection_model_of_a_sphinx_model(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("words").write_text("zoom in\nzoom out\n")
    run("mkgshmm", "en-us", "--gaussians", 2, "-o", "gshmm")
    run("build", "--words", "words", "--gshmm", "gshmm", "-o", "app.jlt")
    assert run("recognize", "app.jlt", CLIPS / "zoom-in.flac").endswith(": zoom in\n")


@pytest.mark.parametrize(
    "layout, reason", [("1s_c_d_dd", "make 6 values, but the model takes 4"), ("2s", "`-feat 2s` is not")]
)
def test_sphinx_features_that_do_not_fit_the_model_are_refused(run, toy_folder, layout, reason):
    content = files.sphinx_files(files.toy()) | {"feat.params": f"-ncep 2 -feat {layout}".encode()}
    model = files.write_files(toy_folder / "sphinx", content)
    assert reason in run("build", "--words", toy_folder / "words", "--am", model, "-o", toy_folder / "a", status=1)


def test_a_model_with_no_known_silence_asks_for_it(run, toy_folder, monkeypatch):
    monkeypatch.chdir(toy_folder)
    Path("odd").write_bytes(Path("hmmdefs").read_bytes().replace(b'"sil"', b'"hush"').replace(b'"sp"', b'"gap"'))
    build = "build", "--words", "words", "--am", "odd", "-o", "a"
    assert "--start-phone (its phones are a b gap hush)" in run(*build, status=1)
    run(*build, "--start-phone", "hush", "--pause-phone", "gap")


@pytest.mark.parametrize("size, bits, worst", [(2048, 6, 1 / 128), (2048, 2, 1 / 8), (64, 6, np.log1p(np.exp(-1)))])
def test_mkaddlog_reports_its_worst_error(run, tmp_path, size, bits, worst):
    report = run("mkaddlog", "--size", size, "--bits", bits, "-o", tmp_path / "t")
    assert float(re.search(r"worst error (\S+)", report)[1]) == pytest.approx(worst, rel=0.02)
    assert len(read_addlog(tmp_path / "t")) == size


@pytest.mark.parametrize(
    "said, heard, errors",
    [
        ("abc", "abc", (0, 0, 0)),
        ("abc", "axc", (1, 0, 0)),
        ("abc", "", (0, 3, 0)),
        ("", "a", (0, 0, 1)),
        ("ab", "bc", (0, 1, 1)),
    ],
)
def test_word_errors_by_kind(said, heard, errors):
    assert word_errors(said, heard) == errors


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eval")
    rule = "{place=fuel} | ".join(SENTENCES.splitlines())
    (folder / "g.jsgf").write_text(f"#JSGF V1.0; grammar g; public <s> = {rule};")
    assert main(["build", "--grammar", str(folder / "g.jsgf"), "--scorer", "gmm", "-o", str(folder / "a.jlt")]) == 0
    return folder / "a.jlt"


@pytest.mark.parametrize("jobs", [1, 2])
def test_eval_counts_errors_and_carries_on_past_a_bad_file(image, tmp_path, capsys, jobs):
    shutil.copytree(CLIPS, tmp_path, dirs_exist_ok=True)
    (tmp_path / "broken.wav").write_bytes(b"")
    labels = [
        {"file": "find-fuel.flac", "text": "Find the next gas station, please.", "slots": {"place": "fuel"}},
        {"file": "broken.wav", "text": "two words", "slots": {"place": "none"}},
        {"file": "navigate-place.flac", "text": "navigate to golden gate bridge"},
        {"file": "set-temperature.flac", "text": "heat", "in_grammar": False},
    ]
    (tmp_path / "labels.jsonl").write_text("\n".join(map(json.dumps, labels)))
    assert main(["eval", str(image), str(tmp_path), "--json", "--no-reject", "--errors", "-j", str(jobs)]) == 1
    printed = capsys.readouterr()
    expected = dict(files=4, unreadable=1, words=13, substitutions=1, deletions=3, insertions=1, wer=38.5)
    expected |= dict(sentence_accuracy=0, slot_accuracy=50, outside=1, false_accepts=100)
    assert json.loads(printed.out).items() >= expected.items()
    assert "broken.wav: the file is empty" in printed.err and "heard: find the nearest gas station" in printed.err


@pytest.mark.parametrize("with_list", [True, False], ids=["ptm", "monophones"])
def test_a_packed_japanese_model_recognises_the_sample(run, shared, tmp_path, with_list):
    folder = shared / "models" / "ja-ptm"
    source = folder / ("hmmdefs_ptm_gid.binhmm" if with_list else "hmmdefs_monof_mix16_gid.binhmm")
    run("mkbinhmm", source, tmp_path / "m.jam", "--codewords", 64, *(["-hlist", folder / "logicalTri"] * with_list))
    run("build", "--grammar", folder / "grammars" / "fruit.dfa", "--am", tmp_path / "m.jam", "-o", tmp_path / "a.jlt")
    assert "リンゴ 3 個 を ください" in run("recognize", tmp_path / "a.jlt", folder / "sample.wav")
