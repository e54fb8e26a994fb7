"""Where julet once differed from Julius. What is expected is what Julius 4.6 gave for the same files and options."""

import json
import re
import struct

import numpy as np
import pytest

from julet import Recognizer
from julet_host.build import BuildOptions, build_image
from julet_host.formats.audio import read_audio
from tests.command_line import printed
from tests.julius.stand_in import file_options, julius, values

SYLLABLES = "-nlr syllables.arpa -v syllables.dic"
ORDER = " ringo san ko o kudasai "
SILB_TO_SILE = "silB | r i N g o | s a N | k o | o | k u d a s a i | silE"


@pytest.fixture
def ptm(shared):
    return shared / "models/ja-ptm"


@pytest.fixture
def on_the_sample(capsys, shared, ptm, tmp_path, monkeypatch):
    monkeypatch.chdir(shared / "faults/julius")
    files = file_options(tmp_path, ptm / "sample.wav")
    return lambda line: julius(capsys, "-h", ptm / "hmmdefs_monof_mix16_gid.binhmm", *line.split(), *files).out


@pytest.mark.parametrize(
    "line, expected",
    [
        (f"{SYLLABLES} -lmp 12 -6 -lmp2 12 -6 -b 4000", {"sentence1": ORDER, "phseq1": SILB_TO_SILE}),
        (SYLLABLES, {"sentence1": ORDER, "phseq1": SILB_TO_SILE}),
        ("-gram a,b", {"sentence1": "<s> order </s>", "grammar1": "1"}),
        ("-gram a -dfa b.dfa -v b.dict -gram noout", {"grammar1": "2"}),
        ("-w wide-space.dic", {"sentence1": "赤い\u3000りんご"}),
        ("-gram noout", {"sentence1": "<s> 1 </s>"}),
        ("-gram weight", {"sentence1": "<s> ringo </s>"}),
        ("-gram a -hipass 7000 -lopass 100 -sp sp", {"sentence1": "<s> order </s>"}),
    ],
)
def test_result_lines(on_the_sample, line, expected):
    out = on_the_sample(line)
    assert {key: values(out, key)[0] for key in expected} == expected


def test_sound_beyond_the_word_is_aligned_as_silence(on_the_sample):
    out = on_the_sample("-w two-words.dic -n 2 -output 2 -walign")
    assert values(out, "phseq1") + values(out, "phseq2") == ["silB r i N g o silE", "silB m i k a N silE"]
    assert re.findall(r"\[ +0 +209\] +\S+  (\w+)", out) == ["ringo", "mikan"]
    assert float(values(out, "score1")[0]) == pytest.approx(-5465, abs=1)


def test_declared_sections_count_from_one(on_the_sample):
    results = re.findall(r"\[(.*)\]\nsentence1: <s> (\w+)", on_the_sample("-quiet -C sections.jconf"))
    assert results == [("#1 one", "order"), ("#2 two", "other")]


def test_the_beams_of_build_follow_the_language_weight(shared, ptm):
    folder = shared / "faults/julius"
    sources = {"am": ptm / "hmmdefs_monof_mix16_gid.binhmm", "lm": folder / "syllables.arpa"}
    options = BuildOptions(**sources, dict=[folder / "syllables.dic"], lm_weight=12, word_penalty=13.8, batch=True)
    recognizer = Recognizer(build_image(options).data, split=False)
    recognizer.feed(read_audio(ptm / "sample.wav", 16000).tobytes())
    assert recognizer.flush().text == ORDER.strip()


def test_default_options_give_the_words_of_julius(capsys, shared, ptm, tmp_path):
    expected = [json.loads(line) for line in (shared / "expected/julius-ja-words.jsonl").read_text().splitlines()][::15]
    clips = [shared / "speech/ja-words" / each["file"].replace(".wav", ".flac") for each in expected]
    model = "-h", ptm / "hmmdefs_ptm_gid.binhmm", "-hlist", ptm / "logicalTri"
    out = julius(capsys, *model, "-w", shared / "speech/ja-words/words.dict", *file_options(tmp_path, *clips)).out
    assert values(out, "sentence1") == [each["text"] for each in expected]
    assert list(map(float, values(out, "score1"))) == pytest.approx([each["score"] for each in expected], rel=5e-3)


def msd_files(folder, deviation):
    """A model of HTS's kind, and 40 frames of its word with their exact log10 likelihood. Half are unvoiced."""
    text = "~o <STREAMINFO> 2 1 1 <MSDINFO> 2 0 1 <VECSIZE> 2 <USER><DIAGC>\n"
    for name, mean in ("sil", 0), ("a", 20):
        text += (
            f'~h "{name}" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <NUMMIXES> 1 2 <STREAM> 1 <MEAN> 1 {mean} <VARIANCE> 1 1 '
            f"<STREAM> 2 <MIXTURE> 1 .5 <MEAN> 1 {50 * deviation} <VARIANCE> 1 {deviation**2} "
            "<MIXTURE> 2 .5 <MEAN> 0 <VARIANCE> 0 <TRANSP> 3 0 1 0 0 .5 .5 0 0 0 <ENDHMM>\n"
        )
    (folder / "hmmdefs").write_text(text)
    (folder / "words.dic").write_text("A a\n")
    frames = np.column_stack([np.repeat([0, 20, 20, 0], 10), np.tile([50 * deviation, -1e10], 20)])
    (folder / "a.mfc").write_bytes(struct.pack(">iiHH", 40, 100000, 8, 9) + frames.astype(">f4").tobytes())
    peak = -np.log10(2 * np.pi) / 2
    return 40 * (peak + 2 * np.log10(0.5)) + 20 * (peak - np.log10(deviation))


@pytest.mark.parametrize("deviation", [0.03, 1, 30])
def test_an_unvoiced_frame_costs_its_weight_alone_whatever_the_scale(capsys, tmp_path, deviation):
    exact = msd_files(tmp_path, deviation)
    options = (
        "-h",
        tmp_path / "hmmdefs",
        "-w",
        tmp_path / "words.dic",
        "-tmix",
        2,
    )  # so the decoder's own score is shown
    out = julius(capsys, *options, *file_options(tmp_path, "a.mfc")).out
    assert float(values(out, "score1")[0]) == pytest.approx(exact, abs=1.5)


def test_dictation_builds_and_runs_with_a_model_of_feature_files(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    msd_files(tmp_path, 1)
    (tmp_path / "lm.arpa").write_text("\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 A\n\n\\end\\\n")
    assert "KB of RAM" in printed(capsys, *"build --am hmmdefs --lm lm.arpa --dict words.dic -o a.jlt".split())
    assert printed(capsys, "recognize", "a.jlt", "a.mfc").startswith("a.mfc: A\n")
