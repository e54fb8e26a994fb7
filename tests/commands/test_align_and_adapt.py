import json
import re
import struct
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from julet_host.cli import main
from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.audio import read_audio, write_wav
from julet_host.model.acoustic import Codebook
from julet_host.model.lexicon import Pronunciation
from julet_host.model.likelihood import log_likelihoods
from julet_host.train.adaptation.update import AdaptationSettings, adapted
from julet_host.train.alignment import viterbi
from julet_host.train.alignment.viterbi import align
from tests import model_files as files
from tests.command_line import CLIPS

SOURCE = files.toy([3, 2], is_weighted=True)


@pytest.fixture
def model(tmp_path):
    return read_acoustic_model(files.write_files(tmp_path, {"hmmdefs": files.binhmm(SOURCE)}))


def word(*ways):
    return [Pronunciation(tuple(way.split())) for way in ways]


def best_score(phones, vectors, state=0):
    """By trying every path through the toy's HMMs. State 0 is a phone's entry."""
    if not phones:
        return -np.inf if len(vectors) else 0.0
    states, matrix = files.HMMS[phones[0]]
    *chances, leaving = matrix[state]
    scores = [np.log(leaving) + best_score(phones[1:], vectors)] if leaving else []
    for following, chance in enumerate(chances):
        if chance and len(vectors):
            emitted = SOURCE.log_likelihood(states[following - 1], vectors[0])
            scores.append(np.log(chance) + emitted + best_score(phones, vectors[1:], following))
    return max(scores, default=-np.inf)


def test_alignment_is_the_best_of_all_paths_with_skips_tees_and_pronunciations(model):
    vectors, first, second = SOURCE.vectors(6), ["a sp b", "b"], ["a", "b b"]
    sentences = product(["", "sil"], first, second, ["", "sil"])
    expected = max(best_score(" ".join(sentence).split(), vectors) for sentence in sentences)
    alignment = align(model, vectors, [word(*first), word(*second)], pauses=False)
    assert alignment.score == pytest.approx(expected, abs=1e-4)
    for segments in alignment.words, alignment.phones, alignment.states:
        assert [segments[0].start, *(segment.end for segment in segments)] == [*(s.start for s in segments), 6]


def test_a_recording_too_short_or_too_long_is_refused(model, monkeypatch):
    with pytest.raises(InputError, match="2 frames are too few"):
        align(model, SOURCE.vectors(2), [word("a b a")])
    monkeypatch.setattr(viterbi, "MAX_FRAMES_TIMES_STATES", 50)
    with pytest.raises(InputError, match="too long to align"):
        align(model, SOURCE.vectors(12), [word("a")])


def aligned(capsys, *arguments):
    assert main(["align", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_times_stay_true_across_long_silence_and_the_textgrid_has_no_gaps(tmp_path, capsys):
    clip, silence = read_audio(CLIPS / "find-fuel.flac", 16000), np.zeros(48000, np.int16)
    clip = clip[: len(clip) // 160 * 160]
    write_wav(tmp_path / "twice.wav", np.concatenate([silence, clip, silence, clip, silence]), 16000)
    (tmp_path / "twice.txt").write_text("Find the nearest gas station.\n" * 2)
    rows = aligned(capsys, tmp_path / "twice.wav", "--textgrid", tmp_path / "t.TextGrid")["words"]
    starts = np.array([row["start"] for row in rows if row["word"] != "<sil>"])
    assert 3 <= starts[0] < 4 and starts[6:] - starts[1:5] == pytest.approx(3 + len(clip) / 16000, abs=0.04)
    assert rows[0]["start"] == 0 and all(row["end"] == following["start"] for row, following in pairwise(rows))
    tiers = (tmp_path / "t.TextGrid").read_text().split("IntervalTier")[1:]
    assert [re.search('name = "(.*)"', tier)[1] for tier in tiers] == ["words", "phones", "states"]
    for tier in tiers:
        _, duration, *times = map(float, re.findall(r"xm.. = (\S+)", tier))
        assert [0, *times[1::2]] == [*times[::2], duration]


def test_htk_features_are_aligned_if_they_are_of_the_models_kind(tmp_path, capsys):
    source = files.toy([3, 1], is_multi_space=True)
    content = {"hmmdefs": b"".join(files.hmmdefs(source)), "d": b"ab a b"}
    for name, kind in ("user.htk", 9), ("mfcc.htk", 6):
        content[name] = struct.pack(">iihh", 12, 100000, 16, kind) + source.vectors(12).astype(">f4").tobytes()
    options = "ab", "--am", files.write_files(tmp_path, content), "--dict", tmp_path / "d"
    rows = aligned(capsys, tmp_path / "user.htk", *options)["phones"]
    assert [row["phone"] for row in rows if row["phone"] != "sil"] == ["a", "b"] and rows[-1]["end"] == 0.12
    assert main(["align", *map(str, [tmp_path / "mfcc.htk", *options])]) == 1
    assert "into the model's USER with 4" in capsys.readouterr().err


def test_htk_features_of_a_wider_kind_are_converted_as_for_recognition(tmp_path, capsys):
    source = files.toy()
    vectors = np.hstack([source.vectors(12), np.ones((12, 1))])
    content = {"hmmdefs": b"".join(files.hmmdefs(source, kind="MFCC")), "d": b"ab a b"}
    for name, width, kind in ("plain.htk", 4, 6), ("energy.htk", 5, 6 | 64):
        content[name] = struct.pack(">iihh", 12, 100000, 4 * width, kind) + vectors[:, :width].astype(">f4").tobytes()
    options = "ab", "--am", files.write_files(tmp_path, content), "--dict", tmp_path / "d"
    plain, energy = (aligned(capsys, tmp_path / name, *options)["states"] for name in ("plain.htk", "energy.htk"))
    assert plain == energy != []


def test_boundaries_are_within_two_frames_of_julius(shared, tmp_path, capsys):
    folder, printed = shared / "models" / "ja-ptm", (shared / "expected" / "julius-fruit.txt").read_text()
    (tmp_path / "d").write_text("リンゴ りんご\n3 さん\n個 こ\n")
    model = "--am", folder / "hmmdefs_ptm_gid.binhmm", "--hmmlist", folder / "logicalTri", "--dict", tmp_path / "d"
    result = aligned(capsys, folder / "sample.wav", "リンゴ 3 個 を ください", *model)
    for level, block in zip(("words", "phones"), printed.split("=== begin")[1:], strict=False):
        expected = np.array(re.findall(r"\[ *(\d+) +(\d+)\]", block), int)
        assert np.array([(row["first_frame"], row["last_frame"]) for row in result[level]]) == pytest.approx(
            expected, abs=2
        )


def frames_from(model, states, random):
    columns = []
    for stream in range(len(model.streams)):
        rows = []
        for state in (model.states[number] for number in states):
            book, weights = model.codebooks[state.codebook], state.weights[stream].astype(float)
            chosen = random.choice(4, p=weights / weights.sum())
            rows.append(random.normal(book.means[stream][chosen], np.sqrt(book.variances[stream][chosen])))
        columns.append(np.array(rows))
    return np.hstack(columns)


@pytest.mark.parametrize("method", ["mllr", "map"])
def test_mllr_moves_unseen_states_too_and_map_only_those_seen(model, method):
    random = np.random.default_rng(0)
    books = [Codebook([1.2 * means + 1.5 for means in book.means], book.variances) for book in model.codebooks]
    speaker, heard = replace(model, codebooks=books), np.repeat([0, 1, 2, 3, 4], 400)
    vectors, current = frames_from(speaker, heard, random), model
    for _ in range(4):
        current = adapted(
            model, current, vectors, heard, AdaptationSettings(mllr=method == "mllr", map=method == "map")
        )

    def share_of_gap_closed(state):
        held_out = frames_from(speaker, [state] * 300, random)
        before, after, ideal = (log_likelihoods(each, [state], held_out).mean() for each in (model, current, speaker))
        return (after - before) / (ideal - before)

    assert share_of_gap_closed(2) > 0.8
    assert share_of_gap_closed(5) > 0.8 if method == "mllr" else share_of_gap_closed(5) == 0


def test_an_adapted_model_fits_another_recording_of_the_voice_better(tmp_path, capsys):
    (tmp_path / "text").write_text("navigate-place navigate to the golden gate bridge\nmissing go\n")
    adapt = ["adapt", str(CLIPS), "--labels", str(tmp_path / "text"), "--rounds", "1", "-o", str(tmp_path / "m.jam")]
    assert main(adapt) == 0
    assert re.search("left out .*missing", capsys.readouterr().err)

    def score(*model):
        rows = aligned(capsys, CLIPS / "tune-radio.flac", "tune the radio to one oh one point five", *model)["words"]
        return np.mean([row["score"] for row in rows if row["word"] != "<sil>"])

    assert score("--am", tmp_path / "m.jam") > score() + 0.5
