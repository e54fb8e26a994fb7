"""Each structure in each file format, against likelihoods worked out from the formula."""

import gzip
import struct

import numpy as np
import pytest

from julet.gaussian import open_scorer, open_terms
from julet.image import Image
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet.result import COST_PER_NAT
from julet_host.compile.scorer.gaussian import compile_states
from julet_host.compile.scorer.interface import requests_part
from julet_host.compile.scorer.monophones import monophone_model
from julet_host.compile.settings import NO_BEAM, AcousticSettings
from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.compact_model import format_compact_model
from julet_host.formats.hmmdefs_writer import format_monophones
from julet_host.image.writer import write_image
from julet_host.model.acoustic import Hmm, Silences
from tests import model_files as files
from tests.model_files import binhmm, hmmdefs, likelihoods, toy, write_files

STRUCTURES = {
    "continuous": toy(),
    "tied": toy(is_tied=True),
    "streams": toy([3, 2]),
    "weighted streams": toy([3, 2], is_weighted=True),
    "tied streams": toy([3, 2], is_tied=True, is_weighted=True),
    "multi-space": toy([3, 1], is_multi_space=True),
}
FORMATS = {
    "text": lambda source: b"".join(hmmdefs(source)),
    "lower case": lambda source: b"".join(hmmdefs(source)).lower(),
    "utf-16": lambda source: b"".join(hmmdefs(source)).decode().replace("\n", "\r\n").encode("utf-16"),
    "binary": lambda source: b"".join(hmmdefs(source, is_binary=True)),
    "gzipped binary": lambda source: gzip.compress(b"".join(hmmdefs(source, is_binary=True))),
    "binhmm 1": binhmm,
    "binhmm 2": lambda source: binhmm(source, "_V_M"),
}
TEXT = FORMATS["text"](toy())


@pytest.fixture
def load(tmp_path):
    def load(content, hmmlist=None):
        write_files(tmp_path, {"model": content, "list": hmmlist or b""})
        return read_acoustic_model(tmp_path / "model", hmmlist and tmp_path / "list")

    return load


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("structure", STRUCTURES)
def test_likelihoods_and_transitions_are_those_of_the_file(load, structure, form):
    source = STRUCTURES[structure]
    model = load(FORMATS[form](source))
    assert likelihoods(model, source) == pytest.approx(source.expected(), abs=1e-4)
    assert len(model.codebooks) == (1 if source.is_tied else files.STATES)
    assert model.transitions[model.find("a", "b", "b", "inside").transitions] == pytest.approx(np.array(files.SKIPPING))
    assert (model.skip_chance("sp"), model.skip_chance("a")) == pytest.approx((0.3, 0))
    assert model.silences == Silences("sil", "sil", "sp")


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize(
    "write", [format_compact_model, lambda model: format_monophones(monophone_model(model, 8)).encode()]
)
def test_what_julet_writes_reads_back_the_same(load, structure, write):
    source = STRUCTURES[structure]
    copy = load(write(load(FORMATS["text"](source))))
    assert likelihoods(copy, source) == pytest.approx(source.expected(), abs=1e-3)
    assert copy.skip_chance("sp") == pytest.approx(0.3)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_integer_scorer_gives_the_same_likelihoods(load, structure):
    source = STRUCTURES[structure]
    model = load(FORMATS["text"](source))
    states = files.toy_states(model)
    exact = AcousticSettings(gms="off", neighbours=0, top=4, top_beam=NO_BEAM, weight_bits=8)
    compiled = compile_states(model, {state: ("a", state) for state in states}, exact)
    image = Image(write_image(compiled.parts | {"requests": requests_part(len(states), len(states))}))
    features, numbers = bytearray(4 * model.dimensions), [compiled.numbers[state] for state in states]
    terms = open_terms(image, "python", features)
    scorer = open_scorer(image, "python", terms)
    for vector, expected in zip(source.vectors(), source.expected(), strict=True):
        np.frombuffer(features, np.int32)[:] = np.rint(FEATURE_ZERO + vector * FEATURE_ONE).clip(0)
        np.frombuffer(scorer.requests.states, np.uint16)[:] = numbers
        scorer.requests.count = len(states)
        terms.tabulate()
        scorer.score()
        costs = np.frombuffer(scorer.requests.costs, np.uint16)[numbers] / COST_PER_NAT
        assert -(costs + compiled.frame_nats) == pytest.approx(expected, abs=0.2)


def test_hts_layout_of_multi_space_streams(load):
    model = load(
        b"""~o <STREAMINFO> 2 1 1 <MSDINFO> 2 0 1 <VECSIZE> 2 <NULLD><USER><DIAGC>
        ~w "w" <SWEIGHTS> 2 1 0.5
        ~p "pitch" <STREAM> 2 <NUMMIXES> 2 <MIXTURE> 1 0.75 <MEAN> 1 5 <VARIANCE> 1 1
        <MIXTURE> 2 0.25 <MEAN> 0 <VARIANCE> 0
        ~h "a" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~w "w" <STREAM> 1 <MEAN> 1 0 <VARIANCE> 1 1 <STREAM> 2 ~p "pitch"
        <TRANSP> 3 0 1 0 0 .5 .5 0 0 0 <ENDHMM>"""
    )
    peak = -0.5 * np.log(2 * np.pi)
    scores = files.log_likelihoods(model, [0], np.array([[0, 5], [0, files.NO_VALUE]]))[:, 0]
    assert scores == pytest.approx([peak + 0.5 * (np.log(0.75) + peak), peak + 0.5 * np.log(0.25)])


def test_macros_are_found_beside_the_model_or_asked_for(tmp_path):
    macros, hmms = hmmdefs(toy())
    write_files(tmp_path, {"hmmdefs": hmms, "shared": macros})
    with pytest.raises(InputError, match='hmmdefs:5: ~s "s0" is not defined.*--macros'):
        read_acoustic_model(tmp_path / "hmmdefs")
    assert len(read_acoustic_model(tmp_path / "hmmdefs", macros=tmp_path / "shared").states) == files.STATES
    (tmp_path / "shared").rename(tmp_path / "macros")
    assert len(read_acoustic_model(tmp_path).states) == files.STATES


@pytest.mark.parametrize("kind, cepstra", [("MFCC_E_D_N_Z", 2), ("MFCC_0_E", 3), ("PLP_K", 5)])
def test_the_parameter_kind_and_size_give_the_cepstra(load, kind, cepstra):
    features = load(b"".join(hmmdefs(toy([5]), kind=kind))).features
    base, *qualifiers = kind.removesuffix("_K").split("_")
    assert (features.base, features.qualifiers, features.cepstra) == (base, set(qualifiers), cepstra)


@pytest.mark.parametrize("version, rates", [(1, ">2i"), (2, ">2q"), (3, ">2i")])
def test_a_binhmm_gives_its_embedded_analysis(load, version, rates):
    analysis = struct.pack(">h", version) + struct.pack(rates, 1250, 8000)
    analysis += struct.pack(">2if4i2f4i", 200, 80, 0.95, 20, 18, 3, 2, 50, 0.1, 3800, -1, 1, 0)
    analysis += bytes(8 * (version == 1)) + struct.pack(">i", 1) * (2 if version == 3 else 1)
    features = load(binhmm(toy(), "_P", analysis)).features
    assert (features.sample_rate, features.window_samples, features.channels, features.delta_window) == (
        8000,
        200,
        18,
        3,
    )
    assert (features.low_hz, features.high_hz, features.preemphasis, features.energy_scale) == (0, 3800, 0.95, 0.1)
    assert (features.normalise_energy, features.zero_mean_frame, features.use_power) == (True, True, version == 3)


@pytest.mark.parametrize(
    "content, reason",
    [
        (TEXT.replace(b"<DIAGC>", b"<FULLC>"), "model:3: <FULLC>: full covariance"),
        (TEXT.replace(b"<VARIANCE>", b"<InvCovar>"), "full covariance"),
        (TEXT.replace(b"<DIAGC>", b'<DIAGC><INPUTXFORM> ~j "hlda"'), "transforms"),
        (TEXT.replace(b"<USER>", b"<DISCRETE>"), "discrete"),
        (TEXT.replace(b"<USER>", b"<MFCC_D_A>"), "4 values cannot be of kind MFCC_D_A"),
        (TEXT.replace(b"<MEAN> 4", b"<MEAN> 4 1", 1), "model:7: <MEAN> needs 4 numbers here, but has 5"),
        (TEXT.replace(b"<MEAN> 4", b"<MEAN> 5 1", 1), "5 means and 4 variances in a stream of 4"),
        (TEXT.replace(b"<VARIANCE> 4 ", b"<VARIANCE> 4 -", 1), "variance is zero, negative"),
        (TEXT.replace(b"0.8 0.2", b"1 0").replace(b"0.7 0.3", b"1 0"), "no path from its entry to its exit"),
        (TEXT.replace(b"<NUMSTATES> 4", b"<NUMSTATES> 999999"), "must be from 3 to 256"),
        (TEXT.replace(b'"b"', b'"a"'), "`a` is defined twice"),
        (TEXT[: TEXT.rindex(b"<ENDHMM>")], "ends before <ENDHMM>"),
        (b"hello HH AH L OW\n", "model:1: expected .* HTK model"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "an audio file"),
        (binhmm(toy())[:900], "truncated"),
        (binhmm(toy(), "_V_Q"), "newer than julet"),
        (binhmm(toy(), "_P", struct.pack(">h", 9)), "version 9, newer"),
        (b"JULETHMM\x07" + bytes(20), "format 7, newer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_refused_by_name(load, content, reason):
    with pytest.raises(InputError, match=reason):
        load(content)


def binary_list(order, entries):
    content = bytes(4) + struct.pack(f"{order}2i", 3, len(entries)) + bytes(36)
    for is_pseudo, *names in entries:
        content += bytes([is_pseudo]) + b"".join(struct.pack(f"{order}i", len(n) + 1) + n + b"\0" for n in names)
    return content


LIST_ENTRIES = [(0, b"sil-a+b", b"b"), (1, b"a+b", b"not an hmm"), (0, b"a", b"a")]


@pytest.mark.parametrize("listing", [b"a\r\n\r\nsil-a+b\tb\r\n", *(binary_list(order, LIST_ENTRIES) for order in "<>")])
def test_an_hmm_list_ties_logical_triphones(load, listing):
    model = load(TEXT, listing)
    assert (
        model.find("a", "sil", "b", "begin") == model.find("b", "a", "a", "inside") != model.hmms["a", None, None, None]
    )


def test_the_list_of_another_model_is_placed(load):
    with pytest.raises(InputError, match="list:2: the model has no HMM `k`.*another model"):
        load(TEXT, b"a\na-k+b k\n")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("structure", ["continuous", "tied", "streams"])
def test_sphinx_continuous_and_semi_continuous(tmp_path, structure, order):
    source = STRUCTURES[structure]
    model = read_acoustic_model(write_files(tmp_path, files.sphinx_files(source, order)))
    assert files.log_likelihoods(model, range(6), source.vectors()) == pytest.approx(source.expected(), abs=1e-4)
    assert model.transitions[0].tolist() == [[0, 1, 0, 0], [0, 0.75, 0.25, 0], [0, 0, 0.5, 0.5], [0, 0, 0, 0]]
    assert (model.features.channels, model.features.cepstra, model.features.sphinx_layout) == (20, 1, "1s_c_d")


@pytest.mark.parametrize("is_clustered", [False, True])
def test_sphinx_binary_definitions_and_compressed_weights(tmp_path, is_clustered):
    source = toy([3, 2], is_tied=True)
    plain = read_acoustic_model(write_files(tmp_path, files.sphinx_files(source)))
    packed = {"mdef": files.binary_mdef(), "sendump": files.sendump(source, is_clustered)}
    model = read_acoustic_model(write_files(tmp_path, packed))
    assert model.hmms == plain.hmms and model.hmms["a", "b", "SIL", "end"] == Hmm((3, 2), 0)
    assert np.log([state.weights for state in model.states]) == pytest.approx(np.log(source.weights), abs=0.16)


def test_a_sphinx_feature_transform_is_cut_to_the_model(tmp_path):
    transform = {"feature_transform": files.sphinx_array([1, 6, 6], range(36))}
    model = read_acoustic_model(write_files(tmp_path, files.sphinx_files(toy()) | transform))
    assert np.array_equal(model.features.projection, np.arange(24).reshape(4, 6))


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"feat.params": b"-agc max"}, "feat.params:1: .*`-agc max` are not supported"),
        ({"feat.params": b"-svspec 0-1/2-3"}, "-svspec does not fit"),
        ({"variances": files.sphinx_array([6, 1, 4, 4], [1] * 384)}, "full covariance"),
        ({"means": files.sphinx_array([2, 1, 4, 4], [1] * 32)}, "same model"),
    ],
)
def test_a_sphinx_folder_that_cannot_be_used_says_why(tmp_path, change, reason):
    with pytest.raises(InputError, match=reason):
        read_acoustic_model(write_files(tmp_path, files.sphinx_files(toy()) | change))


def test_the_english_model_is_phonetically_tied():
    model = read_acoustic_model(None)
    assert (len(model.phones), len(model.codebooks), len(model.states), len(model.hmms)) == (42, 42, 5126, 137095)
    hmm = model.find("AA", "+NSN+", "B", "begin")
    assert hmm == model.hmms["AA", "SIL", "B", "begin"]
    assert {model.states[state].codebook for state in hmm.states} == {model.phones.index("AA")}
    assert all(0.85 < weights.sum() < 1.05 for state in model.states[::100] for weights in state.weights)


def test_every_shared_model_loads_and_every_other_file_says_what_it_lacks(shared):
    loaded = 0
    for path in (shared / "formats" / "hmmdefs").glob("*/*"):
        if path.parent.name != "licences" and b"~h" in path.read_bytes():
            loaded += len(read_acoustic_model(path).hmms) > 0
        elif path.parent.name != "licences":
            with pytest.raises(InputError, match="defines no HMM|expected a <keyword>"):
                read_acoustic_model(path)
    assert loaded == 13
