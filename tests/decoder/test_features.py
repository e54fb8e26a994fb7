"""Both front ends against HCopy's files, PocketSphinx's mean, and the definitions written out in numpy."""

from dataclasses import replace

import numpy as np
import pocketsphinx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from julet_host.compile.front_end.parts import BATCH, FrontEndSettings
from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.audio import read_audio
from julet_host.formats.htk_config import read_htk_config
from julet_host.formats.htk_features import read_htk_features
from julet_host.formats.sphinx_features import read_feat_params
from julet_host.model import english
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos
from julet_host.train.extract import extract_features, make_front_end
from tests.listening import clip, english_features, hiss, over, pcm, road

FLOAT_TOLERANCE = 0.002  # of any value
INTEGER_TOLERANCE = 0.035  # root mean square, as a share of each feature's standard deviation
HCOPY_RUNS = [
    *((f"kaldi/hcopy{n}.conf", "kaldi/test.wav", f"kaldi/test.wav.fea_htk.{n}") for n in range(1, 7)),
    *((f"kaldi/fbank{n}.conf", "kaldi/test.wav", f"kaldi/test.wav.fbank_htk.{n}") for n in range(1, 5)),
    *(("voxforge/wav_config", f"voxforge/sample{n}.wav", f"voxforge/sample{n}.mfc") for n in (6, 9)),
    ("pyhtk/hcopy.conf", "pyhtk/file.raw", "pyhtk/file.htk"),
    ("pyhtk/8k/hcopy8k.conf", "pyhtk/8k/file.raw", "pyhtk/8k/file8k.htk"),
]
both_front_ends = pytest.mark.parametrize("backend", ["compiled", "float32"])


def speech():
    return over(hiss(1.2), clip("zoom-in"), 0.15)


def vectors(config, samples, backend="compiled", listening=BATCH, model=None):
    return extract_features(make_front_end(config, listening, backend, model), samples).vectors


def distance(ours, theirs):
    assert ours.shape == theirs.shape
    return np.sqrt(((ours - theirs) ** 2).mean(axis=0) / theirs.var(axis=0)).max()


@pytest.mark.parametrize("config, audio, features", HCOPY_RUNS)
def test_features_match_those_of_hcopy(shared, config, audio, features):
    folder = shared / "formats" / "htk-features"
    config = read_htk_config(folder / config, FeatureConfig())
    samples, expected = read_audio(folder / audio, config.sample_rate), read_htk_features(folder / features).vectors
    assert np.abs(vectors(config, samples, "float32") - expected).max() < FLOAT_TOLERANCE
    assert distance(vectors(config, samples), expected) < INTEGER_TOLERANCE


def regression(values, half_width):
    def at(step):
        return values[np.clip(np.arange(len(values)) + step, 0, len(values) - 1)]

    steps = range(1, half_width + 1)
    return sum(step * (at(step) - at(-step)) for step in steps) / sum(2 * step**2 for step in steps)


def htk_by_the_book(config, samples):
    frames = np.lib.stride_tricks.sliding_window_view(samples * 1.0, config.window_samples)[:: config.shift_samples]
    frames = frames - frames.mean(axis=1, keepdims=True) * config.zero_mean_frame
    windowed = frames - config.preemphasis * np.hstack([frames[:, :1], frames[:, :-1]])
    windowed *= np.hamming(config.window_samples) if config.hamming else 1
    size = 2 ** int(np.ceil(np.log2(config.window_samples)))
    mels = np.log1p(np.fft.rfftfreq(size, 1 / config.sample_rate) / 700) * (config.channels + 1)
    places = mels / np.log1p(config.sample_rate / 1400)
    triangles = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(1, config.channels + 1)))
    logs = np.log(np.maximum(np.abs(np.fft.rfft(windowed, size)) ** (1 + config.use_power) @ triangles, 1))
    orders = np.array([*range(1, config.cepstra + 1), *[0] * ("0" in config.qualifiers)])
    cosines = np.cos(np.pi * np.outer(np.arange(config.channels) + 0.5, orders) / config.channels)
    statics = logs @ cosines * np.sqrt(2 / config.channels) * (1 + 11 * np.sin(np.pi * orders / 22))
    statics -= statics.mean(axis=0) * ("Z" in config.qualifiers)
    if "E" in config.qualifiers:
        energy = np.log(np.square(frames if config.raw_energy else windowed).sum(axis=1))
        if config.normalise_energy:
            below = np.minimum(energy.max() - energy, config.silence_floor_db * np.log(10) / 10)
            energy = 1 - below * config.energy_scale
        statics = np.column_stack([statics, energy])
    deltas = regression(statics, config.delta_window)
    blocks = [statics[:, :-1] if "N" in config.qualifiers else statics]
    blocks += [deltas] * ("D" in config.qualifiers)
    blocks += [regression(deltas, config.acceleration_window)] * ("A" in config.qualifiers)
    return np.hstack(blocks) / (np.hstack(blocks).std(axis=0) if config.normalise_variance else 1)


@both_front_ends
@pytest.mark.parametrize(
    "letters, changes",
    [
        ("", {"hamming": False, "preemphasis": 0.5}),
        ("ENDZ", {}),
        ("0NDZ", {"channels": 26}),
        ("E0DAZ", {"use_power": True, "zero_mean_frame": True, "raw_energy": True}),
        ("EDA", {"normalise_energy": True, "energy_scale": 0.1, "silence_floor_db": 30}),
        ("EDAZ", {"normalise_variance": True}),
        ("0DA", {"delta_window": 5, "acceleration_window": 3, "cepstra": 16}),
        ("0D", {"sample_rate": 44100, "window_samples": 1102, "shift_samples": 441}),
        ("0D", {"sample_rate": 8000, "window_samples": 200, "shift_samples": 80}),
    ],
)
def test_every_htk_qualifier_and_setting(backend, letters, changes):
    config, samples = FeatureConfig(qualifiers=frozenset(letters), **changes), pcm(speech() + 300)
    tolerance = INTEGER_TOLERANCE if backend == "compiled" else 0.015
    assert distance(vectors(config, samples, backend), htk_by_the_book(config, samples)) < tolerance


@pytest.mark.parametrize(
    "changes", ["", "-transform legacy -lifter 0", "-transform htk -round_filters no -unit_area no"]
)
def test_sphinx_cepstra_have_the_mean_that_pocketsphinx_finds(tmp_path, changes):
    for file in english.english_path(english.MODEL).iterdir():
        if file.name == "feat.params":
            words = [*file.read_text().split(), "-remove_noise", "no", *changes.split()]
            named = dict(zip(words[::2], words[1::2], strict=True))
            (tmp_path / file.name).write_text("".join(f"{name} {value}\n" for name, value in named.items()))
        else:
            (tmp_path / file.name).symlink_to(file)
    samples = np.tile(speech(), 6)
    peer = pocketsphinx.Decoder(hmm=str(tmp_path), lm=None, dict=None, loglevel="FATAL")
    peer.add_word("a", "AH")
    peer.set_align_text("a")
    peer.start_utt()
    peer.process_raw(samples.tobytes(), full_utt=True)
    config = replace(read_feat_params(tmp_path / "feat.params")[0], qualifiers=frozenset("0DA"))
    statics = vectors(config, samples)[:, :13]
    theirs = np.array(peer.get_cmn().split(","), float)
    assert (np.abs(statics.mean(axis=0) - theirs) / statics.std(axis=0)).max() < 0.01


@both_front_ends
def test_sphinx_layouts_variance_and_projection(backend):
    config = english_features()
    cepstra = vectors(replace(config, sphinx_layout="cep"), speech(), backend)

    def at(step):
        return cepstra[np.clip(np.arange(len(cepstra)) + step, 0, len(cepstra) - 1)]

    c, d, long_d, dd = at(0), at(2) - at(-2), at(4) - at(-4), at(3) - at(-1) - at(1) + at(-3)
    usual, power = np.hstack([c, d, dd]), np.column_stack([c[:, 0], d[:, 0], dd[:, 0]])
    rows = np.random.default_rng(0).normal(0, 0.3, (29, 39))
    for changes, expected in [
        ({}, usual),
        ({"sphinx_layout": "1s_c_d_ld_dd"}, np.hstack([c, d, long_d, dd])),
        ({"sphinx_layout": "s2_4x"}, np.hstack([c[:, 1:], d[:, 1:], long_d[:, 1:], power, dd[:, 1:]])),
        ({"sphinx_layout": "s3_1x39"}, np.hstack([c[:, 1:], d[:, 1:], power, dd[:, 1:]])),
        ({"normalise_variance": True}, usual / np.tile(c.std(axis=0), 3)),
        ({"projection": tuple(map(tuple, rows))}, usual @ rows.T),
    ]:
        assert distance(vectors(replace(config, **changes), speech(), backend), expected) < 0.01, changes


def test_matched_variance_undoes_the_shrinking_by_noise():
    model, noisy = read_acoustic_model(None), over(road(2.7, 3000), clip("find-fuel"), 0)
    matched = replace(BATCH, match_variance=True)
    deviations = [vectors(model.features, x, listening=matched, model=model).std(axis=0) for x in (speech(), noisy)]
    assert deviations[0] == pytest.approx(deviations[1], rel=0.02)
    assert vectors(model.features, noisy).std(axis=0)[0] < deviations[1][0] / 2


def test_quiet_audio_keeps_the_precision_of_loud_audio():
    quiet = pcm(speech() / 64 + hiss(1.2, 2))
    assert distance(vectors(english_features(), quiet), vectors(english_features(), quiet * 64)) < 0.01


def test_a_coarse_sine_table_is_used_and_costs_precision():
    config = FeatureConfig(qualifiers=frozenset("0"))
    coarse = vectors(config, speech(), listening=replace(BATCH, sincos=SinCos.make(32, 6)))
    assert INTEGER_TOLERANCE < distance(coarse, htk_by_the_book(config, speech())) < 1


@pytest.mark.parametrize(
    "changes, reason",
    [
        ({"window_samples": 5000}, "window"),
        ({"shift_samples": 0}, "frame shift"),
        ({"high_hz": 9000}, "highest frequency"),
        ({"preemphasis": float("nan")}, "pre-emphasis"),
        ({"cepstra": 30}, "cepstra"),
        ({"warp": (1.1, 0, 0)}, "cut-off"),
        ({"base": "PLP"}, "cannot compute PLP"),
    ],
)
def test_impossible_analysis_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        make_front_end(FeatureConfig(**changes))


def harsh_piece(kind, period, peak, seed):
    time = np.arange(640)
    return (
        peak
        * [
            np.where(time // period % 2, 1, -1),
            np.sin(np.pi * time / period),
            np.where(time % (40 * period), -1, 1),
            np.random.default_rng(seed).choice([-1, 1], len(time)),
            np.ones(len(time)),
        ][kind]
    )


_PIECES = st.tuples(
    st.integers(0, 4),
    st.sampled_from([1, 2, 3, 8, 100]),
    st.sampled_from([-32768, 32768, 0, 1, 90]),
    st.integers(0, 99),
)
_CONFIGS = st.builds(
    FeatureConfig,
    qualifiers=st.sampled_from([frozenset("E0DAZ"), frozenset("E0DA")]),
    window_samples=st.sampled_from([256, 400, 1024]),
    preemphasis=st.sampled_from([0, 0.97, 1]),
    hamming=st.booleans(),
    channels=st.sampled_from([13, 24, 80]),
    use_power=st.booleans(),
    raw_energy=st.booleans(),
    zero_mean_frame=st.booleans(),
    normalise_energy=st.booleans(),
    normalise_variance=st.booleans(),
    delta_window=st.sampled_from([2, 5]),
    acceleration_window=st.sampled_from([2, 5]),
)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(_CONFIGS, st.lists(_PIECES, min_size=2, max_size=6), st.sampled_from(["off", "gmm"]), st.booleans())
def test_no_audio_overflows(config, pieces, endpointing, denoise):
    """Python's integers have no limit and its stores are checked, so the two differ wherever 32 bits are too few."""
    samples = pcm(*(harsh_piece(*piece) for piece in pieces))
    listening = FrontEndSettings(endpointing=endpointing, denoise=denoise)
    assert np.array_equal(
        vectors(config, samples, "python", listening), vectors(config, samples, "compiled", listening)
    )
