"""`julet train`, on the synthetic language of chords."""

import numpy as np
import pytest
import soundfile

from julet_host.compile.scorer.compact import with_quantised_weights
from julet_host.formats.compact_model import format_compact_model
from julet_host.formats.neural_weights import read_neural_weights
from julet_host.train.neural import plan
from tests.command_line import julet, printed
from tests.tone_model import RATE, hiss, say, tone_model

torch = pytest.importorskip("torch", reason="training needs PyTorch: pip install '.[train]'")

from julet_host.train.neural import fitting, training  # noqa: E402
from julet_host.train.neural.network import Network  # noqa: E402

WORDS = "ai", "eo", "uy", "oua", "yei", "iu"
TINY = plan.Shape(32, 16, (1, 2), 1, 16)


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    monkeypatch.setitem(plan.SHAPES, "small", TINY)
    monkeypatch.setattr(fitting, "BATCH_PIECES", 6)
    monkeypatch.setattr(training, "BATCH_PIECES", 6)
    torch.set_num_threads(1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A model, its dictionary, and four speakers in LibriSpeech's layout."""
    folder, random = tmp_path_factory.mktemp("training"), np.random.default_rng(0)
    (folder / "tones.jam").write_bytes(format_compact_model(with_quantised_weights(tone_model(), 8)))
    (folder / "words.dict").write_text("".join(f"{word} {' '.join(word)}\n" for word in WORDS))
    for speaker in range(4):
        chapter, lines = folder / "speech" / str(speaker) / "1", []
        chapter.mkdir(parents=True)
        for number in range(8):
            text = " ".join(random.choice(WORDS, 5))
            soundfile.write(chapter / f"{speaker}-1-{number}.flac", say(text, 10 * speaker + number), RATE)
            lines.append(f"{speaker}-1-{number} {text}\n")
        (chapter / f"{speaker}-1.trans.txt").write_text("".join(lines))
    soundfile.write(folder / "fan.wav", hiss(2), RATE)
    return folder


def model_flags(folder):
    return "--am", folder / "tones.jam", "--dict", folder / "words.dict"


def train(capsys, folder, output, *flags, status=0):
    common = folder / "speech", "--noise", folder / "fan.wav", *model_flags(folder), "-o", output
    return printed(capsys, "train", *common, *flags, status=status)


def test_trained_weights_recognise_a_new_voice_in_noise_and_can_be_trained_on(capsys, folder, tmp_path):
    report = train(capsys, folder, tmp_path / "a.jnw", "--size", "small", "--hours", 1.2)
    assert "from 3 speakers" in report and "from 1 speaker held out" in report
    clean = [float(word.rstrip("%")) for word in report.partition("as recorded")[2].split() if "%" in word][:2]
    assert clean[0] > 80 and abs(clean[0] - clean[1]) < 1
    train(capsys, folder, tmp_path / "b.jnw", "--from", tmp_path / "a.jnw", "--hours", 0.05)

    (tmp_path / "app.jsgf").write_text(f"#JSGF V1.0;\ngrammar app;\npublic <a> = ({' | '.join(WORDS)})+;")
    spoken = say("oua ai yei eo", seed=99)
    soundfile.write(tmp_path / "new.wav", spoken + 20 * hiss(len(spoken) / RATE, 5), RATE)
    for weights in "a.jnw", "b.jnw":
        flags = *model_flags(folder), "--weights", tmp_path / weights
        printed(capsys, "build", "--grammar", tmp_path / "app.jsgf", *flags, "-o", tmp_path / "app.jlt")
        (result,) = julet(capsys, "recognize", tmp_path / "app.jlt", tmp_path / "new.wav", "--json", "--no-reject")[1]
        assert result["text"] == "oua ai yei eo"
        assert [word["start"] for word in result["words"]] == pytest.approx([0.4, 0.82, 1.1, 1.52], abs=0.07)


def test_a_new_network_can_be_aligned_by_another(capsys, folder, tmp_path):
    flags = "--size", "small", "--hours", 0.02
    assert "aligning with the network" not in train(capsys, folder, tmp_path / "a.jnw", *flags)
    said = train(capsys, folder, tmp_path / "b.jnw", *flags, "--align-with", tmp_path / "a.jnw")
    assert "aligning with the network" in said


def test_an_interrupted_run_ends_with_the_weights_of_an_unbroken_one(capsys, folder, tmp_path, monkeypatch):
    # So few recordings for the Gaussians that a first network has to align the rest.
    monkeypatch.setattr(training, "GAUSSIAN_RECORDINGS", 12)
    monkeypatch.setattr(training, "_ALIGNER_HOURS", 0.04)
    monkeypatch.setattr(fitting, "_CHECKPOINT_SECONDS", 0)
    flags, update, updates = ("--size", "small", "--hours", 0.06), fitting.Fitter._update, []

    def counted(fitter):
        updates.append(None)
        if len(updates) == 22:
            raise KeyboardInterrupt
        return update(fitter)

    monkeypatch.setattr(fitting.Fitter, "_update", counted)
    assert "aligning with the network" in train(capsys, folder, tmp_path / "whole.jnw", *flags)
    unbroken = len(updates)
    train(capsys, folder, tmp_path / "broken.jnw", *flags, status=130)
    assert not (tmp_path / "broken.jnw").exists()
    assert "aligning" not in train(capsys, folder, tmp_path / "broken.jnw", *flags)
    assert len(updates) == 2 * unbroken + 1
    assert (tmp_path / "broken.jnw").read_bytes() == (tmp_path / "whole.jnw").read_bytes()


def test_export_and_import_keep_every_score(tmp_path):
    groups, states = plan.Groups(np.arange(12) // 2, np.arange(6) // 3), np.arange(12)
    network, inputs = Network(TINY, groups, np.ones(12)), 15 * torch.rand(30, 4, 80)
    torch.nn.init.normal_(network.state_vectors)
    network(inputs)  # gives the normalisation something to fold in
    weights = network.export(0)
    padded = torch.cat([inputs, torch.zeros(weights.delay, 4, 80)])
    piece = inputs[:, 0].numpy()
    assert weights.outputs(piece) == pytest.approx(network.eval()(padded)[:30, 0].detach().numpy(), abs=1e-3)
    again = Network(TINY, groups, np.ones(12))
    again.take(weights, inputs)
    # Beyond the ends of the input, what stands for nothing is not quite the same.
    scores = [each.scores(each.outputs(piece), states)[8:-2] for each in (weights, again.export(0))]
    assert scores[1] == pytest.approx(scores[0], abs=1e-2)


def test_weights_of_another_model_are_refused_before_any_work(capsys, folder, tmp_path):
    assert "only for its English model" in train(capsys, folder, tmp_path / "a.jnw", "--from", "large", status=1)
    assert not list(tmp_path.iterdir())


def test_an_unreadable_recording_is_named_and_left_out(capsys, folder, tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "bad.wav").write_bytes(bytes(range(200)))
    (tmp_path / "more" / "bad.txt").write_text("ai eo")
    flags = tmp_path / "more", "--size", "small", "--hours", 0.01
    assert "bad.wav" in train(capsys, folder, tmp_path / "a.jnw", *flags)
    assert read_neural_weights(tmp_path / "a.jnw").size < 20_000
