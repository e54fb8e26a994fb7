"""HTK's configuration and feature files."""

import struct

import numpy as np
import pytest

from julet_host.compile.front_end.analysis import check_analysis
from julet_host.errors import InputError
from julet_host.formats.htk_config import read_htk_config
from julet_host.formats.htk_features import read_htk_features
from julet_host.model.features import FeatureConfig

VECTORS = np.random.default_rng(0).normal(0, 5, (7, 6))
MFCC, COMPRESSED, CHECKSUMMED = 6, 0o2000, 0o10000


def feature_file(vectors, code=MFCC, order=">"):
    body, frames = vectors.astype(order + "f4").tobytes(), len(vectors)
    if code & COMPRESSED:
        high, low = vectors.max(axis=0), vectors.min(axis=0)
        scale, offset = 2 * 32767 / (high - low), (high + low) * 32767 / (high - low)
        stored = np.rint(vectors * scale - offset).astype(order + "i2")
        body, frames = np.array([scale, offset], order + "f4").tobytes() + stored.tobytes(), frames + 4
    checksum = 0
    for word in np.frombuffer(body, order + "u2").tolist():
        checksum = (checksum * 65536 + word) % 36897
    header = struct.pack(order + "iiHH", frames, 100000, len(body) // frames, code)
    return header + body + struct.pack(order + "H", checksum) * bool(code & CHECKSUMMED)


@pytest.fixture
def config(tmp_path):
    def config(text):
        (tmp_path / "config").write_text(text)
        return read_htk_config(tmp_path / "config", FeatureConfig())

    return config


def test_config_in_every_spelling_with_htk_defaults_for_the_rest(config, tmp_path):
    (tmp_path / "more").write_text("WARPFREQ = 0.9\nWARPLCUTOFF = 100\nWARPUCUTOFF = 7000\nNUMCHANS = 12\n")
    found = config(
        '#include "more"\nHPARM: targetkind="mfcc_e_d_c_k" # stored small\nNUMCHANS\t=\t30\nSOURCERATE = 227\n'
        "USEPOWER = true\nTRACE = 1\n#NUMCEPS = 9\n"
    )
    assert (found.base, found.qualifiers, found.channels, found.use_power) == ("MFCC", {"E", "D"}, 30, True)
    assert (found.sample_rate, found.window_samples, found.shift_samples) == (44100, 1128, 441)
    assert (found.cepstra, found.raw_energy, found.normalise_energy, found.energy_scale) == (12, True, True, 0.1)
    assert found.warp == (0.9, 100, 7000)


@pytest.mark.parametrize(
    "line, reason",
    [
        ("NUMCHANS 26", "config:2: expected `NAME = value`"),
        ("NUMCHANS = many", "config:2: NUMCHANS = many: expected a number"),
        ("NUMCHANS = 2.5", "whole number"),
        ("WINDOWSIZE = inf", "expected a number"),
        ("USEPOWER = 1", "T or F"),
        ("TARGETKIND = MFCC_Q", "expected a kind"),
        ("SIMPLEDIFFS = T", "config:2: SIMPLEDIFFS = T: julet cannot"),
        ('#include "config"', "include itself"),
        ("", "sets nothing"),
    ],
)
def test_bad_config_names_its_line(config, line, reason):
    with pytest.raises(InputError, match=reason):
        config(f"TRACE = 1\n{line}\n")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [MFCC, MFCC | CHECKSUMMED, MFCC | COMPRESSED | CHECKSUMMED])
def test_features_plain_or_compressed_in_either_byte_order(tmp_path, order, code):
    (tmp_path / "a.mfc").write_bytes(feature_file(VECTORS, code, order))
    file = read_htk_features(tmp_path / "a.mfc")
    assert (file.base, file.qualifiers, file.period_s) == ("MFCC", set(), 0.01)
    assert file.vectors == pytest.approx(VECTORS, abs=1e-3)


@pytest.mark.parametrize(
    "content, reason",
    [
        (feature_file(VECTORS)[:-3], "cut short"),
        (feature_file(VECTORS, MFCC | CHECKSUMMED)[:-2] + b"no", "wrong checksum"),
        (feature_file(VECTORS * np.inf), "damaged"),
        (feature_file(VECTORS, 10), "DISCRETE"),
        (b"TARGETKIND = MFCC\n", "not an HTK feature file"),
    ],
    ids=range(5),
)
def test_bad_feature_file_is_named(tmp_path, content, reason):
    (tmp_path / "a.mfc").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        read_htk_features(tmp_path / "a.mfc")


def test_every_shared_config_and_feature_file_loads(shared):
    files = [path for path in (shared / "formats").glob("htk-*/**/*") if path.is_file()]
    configs = [read_htk_config(path, FeatureConfig()) for path in files if "conf" in path.name]
    features = [read_htk_features(path) for path in files if "htk" in path.name[5:] or path.suffix == ".mfc"]
    for each in configs:
        check_analysis(each)
    assert len(configs) == 21 and len(features) == 15
    assert {each.base for each in configs} == {each.base for each in features} == {"MFCC", "FBANK", "PLP"}
