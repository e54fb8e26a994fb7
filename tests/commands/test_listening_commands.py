"""`listen`, `plot`, `mkss` and `mksincos`, and `recognize` with segments and feature files."""

import io
import json
import sys
import types

import numpy as np
import pytest
import soundfile
import soxr

from julet_host import cli
from julet_host.commands import listen
from julet_host.compile.front_end.parts import BATCH
from julet_host.formats.audio import read_audio, write_wav
from julet_host.formats.noise_spectrum import read_noise_spectrum
from julet_host.model.acoustic import UNVOICED
from julet_host.model.features import FeatureConfig
from julet_host.train.extract import extract_features, make_front_end
from tests.command_line import CLIPS
from tests.formats.test_htk_files import COMPRESSED, MFCC, feature_file
from tests.listening import RATE, TEXTS, clip, heard, hiss, image, over, pcm, road

SAID = [TEXTS["zoom-in"], TEXTS["find-fuel"]]


def stream():
    return over(over(hiss(7), clip("zoom-in"), 1), clip("find-fuel"), 4.2)


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Runs a command in a folder that holds app.jlt. Gives its status, its JSON lines and its standard error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "app.jlt").write_bytes(image())

    def run(*arguments, stdin=b""):
        capsys.readouterr()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = cli.main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        return status, [json.loads(line) for line in output.out.splitlines() if line.startswith("{")], output.err

    return run


def texts(results):
    return [result["text"] for result in results]


def test_listen_shows_partial_words_saves_segments_and_keeps_the_mean(run, tmp_path):
    flags = "--json", "--meter", "--save-segments", "heard", "--mean", "mean.bin"
    status, results, meter = run("listen", "app.jlt", *flags, stdin=stream().tobytes())
    assert (status, texts(results)) == (0, SAID) and " dB find the\x1b" in meter
    for result in results:
        first, end = round(result["start"] * RATE), round(result["end"] * RATE)
        assert np.array_equal(read_audio(result["segment"], RATE), stream()[first:end])
    _, again, _ = run("listen", "app.jlt", *flags, stdin=stream().tobytes())
    assert again[0]["score"] != results[0]["score"] and len(list((tmp_path / "heard").iterdir())) == 4
    (tmp_path / "mean.bin").write_bytes(b"other")
    assert "mean.bin: the saved mean is not for" in run("listen", "app.jlt", *flags)[2]


def test_listen_takes_other_rates_i2s_slots_and_wav(run):
    quiet = soxr.resample(stream() * 8000.0 + 5e7, RATE, 48000).astype("<i4")
    slots = np.column_stack([quiet, np.zeros_like(quiet)]).tobytes()
    flags = "--rate", 48000, "--bits", 32, "--delays", "0,x"
    assert texts(run("listen", "app.jlt", "-", "--json", *flags, stdin=slots)[1]) == SAID
    for rate, expected in ((RATE, SAID), (44100, [])):
        wav = io.BytesIO()
        soundfile.write(wav, stream(), rate, format="WAV")
        _, results, error = run("listen", "app.jlt", "--json", stdin=wav.getvalue())
        assert texts(results) == expected and ("at 44100 Hz" in error) == (rate != RATE)
    assert "standard input is empty" in run("listen", "app.jlt")[2]
    assert "not raw PCM" in run("listen", "app.jlt", stdin=(CLIPS / "zoom-in.flac").read_bytes())[2]


@pytest.fixture
def microphone(monkeypatch):
    """Stands in for sounddevice: it plays `stream`, overflows once, and then Ctrl-C is pressed."""
    samples = stream()

    class Input(io.BytesIO):
        def __init__(self, rate, **options):
            super().__init__(samples.tobytes())

        def read(self, count):
            device.seconds = self.tell() / 2 / RATE
            if block := super().read(2 * count):
                return block, device.seconds == 3
            raise KeyboardInterrupt

    device = types.SimpleNamespace(
        RawInputStream=Input, PortAudioError=OSError, query_devices=lambda *_: {"default_samplerate": RATE}
    )
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    return device


def test_listen_counts_overruns_and_ctrl_c_still_gives_the_last_result(run, microphone):
    status, results, error = run("listen", "app.jlt", "--device", "0", "--json")
    assert (status, texts(results), [result["overruns"] for result in results]) == (0, SAID, [0, 1])
    assert error.count("audio was lost") == 1


def test_push_to_talk_hears_only_while_the_button_is_down(run, microphone, monkeypatch):
    class Button:
        is_down = property(lambda _: 0.9 < microphone.seconds < 2)

    monkeypatch.setattr(listen, "_Button", Button)
    assert texts(run("listen", "app.jlt", "--push-to-talk", "--json")[1]) == SAID[:1]


def test_recognize_saves_segments_that_say_the_same(run):
    write_wav("drive.wav", stream(), RATE)
    _, results, _ = run("recognize", "app.jlt", "drive.wav", "--split", "--json", "--save-segments", "parts")
    assert texts(run("recognize", "app.jlt", *(each["segment"] for each in results), "--json")[1]) == SAID


def test_plot_names_the_words_and_the_reason_for_a_rejection(run, tmp_path):
    write_wav("drive.wav", pcm(stream(), hiss(2), clip("navigate-address")), RATE)
    assert run("plot", "app.jlt", "drive.wav", "--split", "-o", "drive.svg")[0] == 0
    drawing = (tmp_path / "drive.svg").read_text()
    assert all(text in drawing for text in ("nearest", "accepted, confidence", "rejected: ", "searched"))
    assert "choose up to" in run("plot", "app.jlt", "drive.wav", "--start", 99)[2]
    assert ".png" in run("plot", "app.jlt", "drive.wav", "-o", "drive.doc")[2]


def test_mkss_and_mksincos_make_files_that_build_takes(run, tmp_path, microphone):
    write_wav("cabin.wav", pcm(road(3, 900)), RATE)
    assert run("mkss", "cabin.wav", "-o", "cabin.ss")[0] == run("mkss", "-len", 500, "-o", "room.ss")[0] == 0
    window_gain = np.sqrt(np.pi / 4 * np.square(np.hamming(410)).sum())
    preemphasis = np.abs(1 - 0.97 * np.exp(2j * np.pi * np.arange(512) / 512))
    assert np.median(read_noise_spectrum("room.ss") / preemphasis) == pytest.approx(20 * window_gain, rel=0.05)
    assert "worst error 1.9" in run("mksincos", "--size", 1024, "--bits", 8, "-o", "table")[2]
    flags = "--noise-spectrum", str(tmp_path / "cabin.ss"), "--sincos", str(tmp_path / "table")
    assert heard(over(road(4, 900, 1), clip("find-fuel"), 1), *flags)[0].text == TEXTS["find-fuel"]
    (tmp_path / "words.txt").write_text("yes\n")
    run("mkss", "cabin.wav", "--sample-rate", 8000, "--high-hz", 3500, "-o", "narrow.ss")
    for flag, file, reason in [
        ("--sincos", "cabin.ss", "cabin.ss"),
        ("--sincos", "words.txt", "not a whole sine table"),
        ("--noise-spectrum", "table", "not a whole noise spectrum"),
        ("--noise-spectrum", "narrow.ss", "256 points"),
    ]:
        assert reason in run("build", "--words", "words.txt", flag, file, "-o", "x.jlt")[2]


def build_two_words(run, folder, kind, means, header=""):
    """A model with one state for each of sil, a and b."""
    size = len(means[0])
    text = f"~o {header} <VECSIZE> {size} <{kind}><DIAGC>\n"
    for name, mean in zip(("sil", "a", "b"), means, strict=True):
        state = f"<MEAN> {size} {' '.join(map(str, mean))} <VARIANCE> {size} {' 30' * size}"
        text += f'~h "{name}" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 {state} <TRANSP> 3 0 1 0 0 .9 .1 0 0 0 <ENDHMM>\n'
    (folder / "hmmdefs").write_text(text)
    (folder / "words.dict").write_text("AB a b\nBA b a\n")
    assert run("build", "--words", "words.dict", "--am", "hmmdefs", "--batch", "-o", "two.jlt")[0] == 0


def test_feature_file_of_a_wider_kind_scores_as_its_audio_does(run, tmp_path):
    def vectors(letters):
        return extract_features(make_front_end(FeatureConfig(qualifiers=frozenset(letters)), BATCH), samples).vectors

    samples = clip("zoom-in")
    build_two_words(run, tmp_path, "MFCC_E_D_N_Z", vectors("EDNZ")[[5, 35, 60]])
    (tmp_path / "a.mfc").write_bytes(feature_file(vectors("E0"), MFCC | 0o100 | 0o20000 | COMPRESSED))
    (tmp_path / "b.mfc").write_bytes(feature_file(vectors("")))
    status, results, error = run(
        "recognize", "two.jlt", "a.mfc", CLIPS / "zoom-in.flac", "b.mfc", "--json", "--no-reject"
    )
    assert texts(results) == ["AB", "AB"] and results[0]["score"] == pytest.approx(results[1]["score"], rel=0.002)
    assert status == 1 and "b.mfc: it holds MFCC with 12 values" in error


def test_model_whose_features_julet_cannot_compute_still_decodes_files(run, tmp_path):
    means = np.array([[0, 0], [30, 0], [0, 30]])
    build_two_words(run, tmp_path, "PLP", means)
    (tmp_path / "a.plp").write_bytes(feature_file(means[np.repeat([0, 2, 1, 0], 20)], 11))
    (result,) = run("recognize", "two.jlt", "a.plp", "--json", "--no-reject")[1]
    assert [(word["word"], word["start"], word["end"]) for word in result["words"]] == [("BA", 0.2, 0.6)]
    assert "cannot compute its model's PLP features" in run("recognize", "two.jlt", CLIPS / "zoom-in.flac")[2]


def test_unvoiced_frames_of_a_multi_space_stream_decide_the_word(run, tmp_path):
    text = "~o <STREAMINFO> 2 1 1 <MSDINFO> 2 0 1 <VECSIZE> 2 <USER><DIAGC>\n"
    for name, mean, voiced in (("sil", 0, 0.5), ("a", 9, 0.99), ("b", 9, 0.01)):
        text += (
            f'~h "{name}" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <NUMMIXES> 1 2 <STREAM> 1 <MEAN> 1 {mean} <VARIANCE> 1 1 '
            f"<STREAM> 2 <MIXTURE> 1 {voiced} <MEAN> 1 5 <VARIANCE> 1 1 <MIXTURE> 2 {1 - voiced} <MEAN> 0 <VARIANCE> 0 "
            "<TRANSP> 3 0 1 0 0 .9 .1 0 0 0 <ENDHMM>\n"
        )
    (tmp_path / "hmmdefs").write_text(text)
    (tmp_path / "words.dict").write_text("AB a b\nBA b a\n")
    assert run("build", "--words", "words.dict", "--am", "hmmdefs", "-o", "two.jlt")[0] == 0
    frames = np.array([[0, 5], [9, 5], [9, UNVOICED]])
    for name, order in (("ab", [0, 1, 2, 0]), ("ba", [0, 2, 1, 0])):
        (tmp_path / name).write_bytes(feature_file(frames[np.repeat(order, 20)], 9))
    assert texts(run("recognize", "two.jlt", "ab", "ba", "--json", "--no-reject")[1]) == ["AB", "BA"]
