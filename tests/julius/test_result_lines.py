import re
import shutil
import struct
import subprocess
import sys
import unicodedata
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.audio import read_audio
from julet_host.formats.ngram import write_arpa
from julet_host.ngram.train import train
from julet_host.train.extract import extract_features, make_front_end
from tests.command_line import ZOOM_IN
from tests.julius.stand_in import FIND_FUEL, file_options, julius, speech, start, values

SPAN = re.compile(r"^\[ *(\d+) +(\d+)\] +(\S+)  (.*)$", re.MULTILINE)


@pytest.fixture
def zoom(kit, tmp_path):
    return ["-gram", kit / "zoom", *file_options(tmp_path, ZOOM_IN)]


@pytest.fixture(scope="module")
def japanese(shared, tmp_path_factory):
    """The grammar kit's layout, which its jconf file expects."""
    folder = tmp_path_factory.mktemp("japanese")
    (folder / "model").mkdir()
    (folder / "model/phone_m").symlink_to(shared / "models/ja-ptm")
    return [
        "-C",
        shutil.copy(shared / "models/ja-ptm/hmm_ptm.jconf", folder),
        "-gram",
        folder / "model/phone_m/grammars/fruit",
    ]


def test_lines_of_a_grammar(capsys, zoom):
    out, err = julius(capsys, *zoom, "-output", 2, "-lv", 100, "-zc", 5, "-lv", 200)
    assert values(out, "pass1_best") == values(out, "sentence1") == ["<s> zoom in </s>"]
    assert values(out, "wseq1") + values(out, "phseq1") == ["0 2 3 1", "SIL | Z UW M | IH N | SIL"]
    assert re.fullmatch(r"(\d\.\d{3} ){3}\d\.\d{3}", values(out, "cmscore1")[0])
    assert values(out, "sentence2") == ["<s> zoom out </s>"]
    assert float(values(out, "score2")[0]) < float(values(out, "score1")[0]) < 0
    assert re.findall("warning: (.*)", err) == ["these options have no effect in julet: -lv -zc"]


def test_quiet_and_progressive_output(capsys, zoom):
    out = julius(capsys, *zoom, "-demo", "-proginterval", 100, "-nolog").out
    assert "\rpass1_best: <s> zoom" in out
    assert out.rpartition("\r")[2] == "pass1_best: <s> zoom in </s>\nsentence1: <s> zoom in </s>\n\n"


def test_graph_and_confusion_network(capsys, zoom):
    out = julius(capsys, *zoom, "-lattice", "-confnet").out
    nodes = re.findall(r'^(\d+): \[(\d+)\.\.(\d+)\](?: left=\S+)?(?: right=(\S+))? .*\bname="(.*?)"', out, re.MULTILINE)
    assert {"<s>", "zoom", "in", "out", "</s>"} <= {node[4] for node in nodes}
    for _, _, end, rights, _ in nodes:
        assert all(int(nodes[int(right)][1]) == int(end) + 1 for right in re.findall(r"\d+", rights))
    network = out.partition("begin confusion network ---\n")[2]
    assert (
        network.startswith("(zoom:1.000)  \n") and re.search(r"^\(in:", network, re.MULTILINE) and "  (out:" in network
    )


def test_image_is_cached_until_a_source_changes(capsys, kit, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    dictionary = shutil.copy(kit / "zoom.dict", tmp_path / "own.dict")
    options = ["-dfa", kit / "zoom.dfa", "-v", dictionary, *file_options(tmp_path, ZOOM_IN)]
    first, second = julius(capsys, *options), julius(capsys, *options)
    assert ("compiling" in first.err, "compiling" in second.err, first.out) == (True, False, second.out)
    (image,) = tmp_path.glob("julet/julius/*.jlt")
    image.write_bytes(image.read_bytes()[:-9])
    assert julius(capsys, *options) == first
    dictionary.write_text(dictionary.read_text().replace("[in]", "[closer]"))
    assert values(julius(capsys, *options).out, "sentence1") == ["<s> zoom closer </s>"]


def test_bad_file_is_reported_and_the_rest_recognised(capsys, kit, tmp_path):
    soundfile.write(tmp_path / "zeros.wav", np.zeros(8000, np.int16), 16000)
    speech(ZOOM_IN).astype(">i2").tofile(tmp_path / "big.raw")
    speech(ZOOM_IN).astype("<i2").tofile(tmp_path / "little.raw")
    files = file_options(tmp_path, "gone.wav", ZOOM_IN, "files.txt", "zeros.wav", "big.raw", "little.raw")
    out, err = julius(capsys, "-gram", kit / "zoom", *files, status=1)
    assert values(out, "sentence1") == ["<s> zoom in </s>"] * 3
    assert len(set(values(out, "score1"))) == 1
    assert out.count("<search failed>") == 1
    assert "gone.wav: cannot read it" in err and "it is a list of audio files" in err
    assert "it is an audio file" in julius(capsys, "-gram", kit / "zoom", "-filelist", ZOOM_IN, status=1).err


def test_outfile_record_logfile_and_charconv(capsysbinary, tmp_path):
    (tmp_path / "words.dict").write_bytes("zoom [拡大して] Z UW M IH N\nstop [とめて] S T AA P\n".encode("euc-jp"))
    files = file_options(tmp_path, shutil.copy(ZOOM_IN, tmp_path / "clip.flac"))
    extras = [
        "-outfile",
        "-record",
        tmp_path / "heard",
        "-logfile",
        tmp_path / "log",
        "-charconv",
        "euc",
        "SJIS",
        "-zc",
        9,
    ]
    out, err = julius(capsysbinary, "-w", tmp_path / "words.dict", *files, *extras)
    for text in out, (tmp_path / "clip.out").read_bytes():
        assert values(text.decode("shift-jis"), "sentence1") + values(text.decode("shift-jis"), "wseq1") == [
            "拡大して",
            "zoom",
        ]
    assert not err and "no effect" in (tmp_path / "log").read_text()
    (recorded,) = (tmp_path / "heard").glob("*.wav")
    assert np.array_equal(read_audio(recorded, 16000), speech(ZOOM_IN))


@pytest.mark.parametrize("option, line", [("-rejectshort", "short input"), ("-rejectlong", "long input")])
def test_rejection_by_length(capsys, zoom, option, line):
    length_ms = len(speech(ZOOM_IN)) // 16
    outs = [julius(capsys, *zoom, option, length_ms + step).out for step in (-50, 50)]
    assert [f"<input rejected by {line}>" in out for out in outs] == [option == "-rejectlong", option == "-rejectshort"]


def test_several_processes_and_grammars(capsys, kit, tmp_path):
    sections = (
        f"-LM both -gram {kit}/find,{kit}/zoom -LM one -gram {kit}/zoom -SR a 0 both -SR b 0 one -SR c 0 one -inactive"
    )
    soundfile.write(tmp_path / "twice.wav", np.tile(speech(ZOOM_IN, 1.0), 2), 16000)
    out = julius(capsys, *sections.split(), "-cutsilence", *file_options(tmp_path, "twice.wav")).out
    results = re.findall(r"\[#(\d) (\w)\]\nsentence1: (.*)", out)
    assert results == [("1", "a", "<s> zoom in </s>"), ("2", "b", "<s> zoom in </s>")] * 2
    assert values(out, "grammar1") == ["0", "0"]


def test_a_result_for_each_grammar(capsys, kit, zoom, tmp_path):
    (tmp_path / "own.jsgf").write_text("public <s> = zoom inn | zoo;")
    out = julius(capsys, *zoom, "-gram", tmp_path / "own.jsgf", "-multigramout").out
    found = {values(out, f"grammar{rank}")[0]: values(out, f"sentence{rank}")[0] for rank in (1, 2)}
    assert found == {"1": "<s> zoom in </s>", "0": "zoom inn"}


def test_ngram_with_a_julius_dictionary(capsys, tmp_path):
    texts = ["find the nearest gas station", "find the station", "the nearest bank", "zoom in"] * 5
    write_arpa(tmp_path / "a.arpa", train([text.split() for text in texts], 3))
    words = "find F AY N D", "the DH AH", "nearest N IH R AH S T", "gas [fuel] G AE S", "station S T EY SH AH N"
    (tmp_path / "a.dict").write_text("\n".join(["<s> [] SIL", "</s> [.] SIL", *words]))
    options = "-nlr", tmp_path / "a.arpa", "-v", tmp_path / "a.dict", "-separatescore", "-walign"
    out = julius(capsys, *options, *file_options(tmp_path, FIND_FUEL)).out
    assert values(out, "pass1_best") == values(out, "sentence1") == [" find the nearest fuel station ."]
    assert values(out, "wseq1") == ["<s> find the nearest gas station </s>"]
    total, acoustic, language = map(float, re.findall(r"-?\d+\.\d+", values(out, "score1")[0]))
    assert total == pytest.approx(acoustic + language) and language < 0
    assert [span[3].split()[0] for span in SPAN.findall(out)] == values(out, "wseq1")[0].split()
    # The English dictionary has `zoom` and `in`, but -v is the whole vocabulary.
    (heard,) = values(julius(capsys, *options, *file_options(tmp_path, ZOOM_IN)).out, "wseq1")
    assert not {"zoom", "in"} & set(heard.split())


def test_audio_and_file_names_on_standard_input(kit):
    stream = np.tile(speech(ZOOM_IN, 1.0), 2).astype(">i2").tobytes()
    for options, content in (["stdin", "-cutsilence"], stream), (["rawfile"], f"{ZOOM_IN}\n".encode() * 2):
        process = start("-gram", kit / "zoom", "-input", *options, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        out = process.communicate(content)[0].decode()
        assert (values(out, "sentence1"), process.returncode) == (["<s> zoom in </s>"] * 2, 0)


def test_microphone_and_saved_mean(capsys, kit, tmp_path, monkeypatch):
    class Unplugged(Exception):
        pass

    class Stream:
        def __init__(self, *_, **__):
            self._blocks = iter(np.array_split(speech(ZOOM_IN, 2.0), 50))

        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

        def read(self, _):
            for block in self._blocks:
                return block.tobytes(), False
            raise Unplugged("unplugged")

    devices = {"default_samplerate": 16000}
    mock = SimpleNamespace(query_devices=lambda *_: devices, RawInputStream=Stream, PortAudioError=Unplugged)
    monkeypatch.setitem(sys.modules, "sounddevice", mock)
    options = "-gram", kit / "zoom", "-input", "mic", "-cmnload", tmp_path / "mean", "-cmnsave", tmp_path / "mean"
    cold, warm = julius(capsys, *options, status=1), julius(capsys, *options, status=1)
    assert values(cold.out, "sentence1") == values(warm.out, "sentence1") == ["<s> zoom in </s>"]
    assert "please speak" in cold.err and "cannot record (unplugged)" in cold.err
    assert ("-cmnload is ignored" in cold.err, "-cmnload is ignored" in warm.err) == (True, False)
    assert values(cold.out, "score1") != values(warm.out, "score1")


def test_fruit_grammar_prints_what_julius_printed(capsys, shared, japanese, tmp_path):
    files = file_options(tmp_path, shared / "models/ja-ptm/sample.wav")
    out = julius(capsys, *japanese, *files, "-walign", "-palign", "-salign").out
    out, expected = out[out.index("sentence1") :], (shared / "expected/julius-fruit.txt").read_text()
    assert re.sub(r" *-?[\d.]+", "", out).split() == re.sub(r" *-?[\d.]+", "", expected).split()
    assert values(out, "wseq1") == values(expected, "wseq1")
    assert float(values(out, "score1")[0]) == pytest.approx(float(values(expected, "score1")[0]), rel=0.02)
    for ours, theirs in zip(SPAN.findall(out), SPAN.findall(expected), strict=True):
        assert ours[3] == theirs[3] and abs(int(ours[0]) - int(theirs[0])) <= 2


def test_feature_file_and_gmm(capsys, shared, japanese, tmp_path):
    model = read_acoustic_model(shared / "models/ja-ptm/hmmdefs_monof_mix16_gid.binhmm")
    vectors = extract_features(make_front_end(model.features), speech(shared / "models/ja-ptm/sample.wav")).vectors
    kind = 6 | 0o100 | 0o200 | 0o400 | 0o4000  # MFCC_E_N_D_Z
    (tmp_path / "a.mfc").write_bytes(
        struct.pack(">iiHH", len(vectors), 100000, 100, kind) + vectors.astype(">f4").tobytes()
    )
    classes = "".join(
        f'~h "{name}" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <MEAN> 25 {"0 " * 25} '
        f"<VARIANCE> 25 {' '.join(map(str, spread))} <TRANSP> 3 0 1 0 0 .5 .5 0 0 0 <ENDHMM>\n"
        for name, spread in {"hum": vectors.var(axis=0) / 9, "voice": vectors.var(axis=0)}.items()
    )
    (tmp_path / "gmm").write_text(f"~o <VECSIZE> 25 <MFCC_E_N_D_Z>\n{classes}")
    options = *japanese, *file_options(tmp_path, "a.mfc"), "-input", "mfcfile", "-gmm", tmp_path / "gmm", "-gmmreject"
    kept, rejected = julius(capsys, *options, "hum").out, julius(capsys, *options, "voice").out
    assert values(kept, "sentence1") + values(kept, "GMM") == [
        "<s> リンゴ 3 個 を ください </s>",
        'max = "voice" (CM: 1.000000)',
    ]
    assert f"input MFCC file: {tmp_path / 'a.mfc'}" in kept and "speechfile" not in kept
    assert "<input rejected by GMM>" in rejected and "sentence1" not in rejected


def test_voxforge_jconf_runs_unchanged(capsys, shared, tmp_path):
    folder = shared / "models/voxforge"
    (tmp_path / "zoom.grammar").write_text("S : NS_B ZOOM WAY NS_E\n")
    (tmp_path / "zoom.voca").write_text(
        "%NS_B\n<s> sil\n%NS_E\n</s> sil\n%ZOOM\nZOOM z uw m\n%WAY\nIN ih n\nOUT aw t\n"
    )
    options = (
        "-C",
        folder / "voxforge.jconf",
        "-gram",
        f"{folder}/cards,{tmp_path}/zoom",
        *file_options(tmp_path, ZOOM_IN),
    )
    assert values(julius(capsys, *options).out, "sentence1") == ["<s> ZOOM IN </s>"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_file_list_however_it_is_saved_and_its_names_composed(kit, tmp_path, capsys, encoding):
    shutil.copy(ZOOM_IN, tmp_path / unicodedata.normalize("NFD", "ずーむ いん.flac"))
    (tmp_path / "files.txt").write_bytes("# clips\r\n\r\nずーむ いん.flac \r\n".encode(encoding))
    printed = julius(capsys, "-gram", kit / "zoom", "-input", "rawfile", "-filelist", tmp_path / "files.txt")
    assert values(printed.out, "sentence1") == ["<s> zoom in </s>"]
