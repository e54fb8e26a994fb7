import numpy as np

from julet_host.formats.htk_model import hmm_key
from julet_host.model.acoustic import AcousticModel, Hmm, Silences
from julet_host.model.features import FeatureConfig


def model_of(states_by_name):
    hmms = {hmm_key(name): Hmm(states, 0) for name, states in ({"sil": (0, 0, 0)} | states_by_name).items()}
    return AcousticModel("toy", FeatureConfig(), [(0,)], [], [], [np.zeros((5, 5))], hmms, Silences("sil", "sil", "sp"))


def test_a_missing_triphone_takes_each_end_from_those_that_share_that_context_and_is_counted():
    model = model_of({"a": (1, 1, 1), "k-a+t": (2, 3, 4), "k-a+p": (2, 3, 5), "b-a+n": (6, 7, 8), "sil-a+t": (9, 9, 9)})
    assert model.find("a", "k", "t", "inside").states == (2, 3, 4)
    assert not model.backed_off
    assert model.find("a", "k", "n", "inside").states == (2, 3, 8)
    assert model.backed_off == {("a", "k", "n")}


def test_a_word_internal_model_drops_the_context_at_word_edges():
    model = model_of({"a": (1, 1, 1), "k-a+t": (2, 2, 2), "a+t": (3, 3, 3), "k-a": (4, 4, 4)})
    found = [model.find("a", "k", "t", position).states[0] for position in ("single", "inside", "begin", "end")]
    assert found == [1, 2, 3, 4] and not model.backed_off


def test_a_silent_neighbour_matches_another_silence_or_none():
    model = model_of({"sil-a+t": (1, 1, 1), "k-a": (2, 2, 2), "k-a+t": (3, 3, 3)})
    assert model.find("a", "sp", "t", "begin").states[0] == model.find("a", None, "t", "begin").states[0] == 1
    assert model.find("a", "k", "sil", "end").states[0] == 2
    assert model.find("a", "k", "t", "single").states[0] == 3
    assert model.find("sil", "a", "a", "single").states[0] == 0 and not model.backed_off


def test_biphones_and_monophones_lack_nothing():
    model = model_of({"a+t": (1, 1, 1), "a+sil": (2, 2, 2), "t": (3, 3, 3)})
    assert [model.find(*phones, "inside").states[0] for phones in ("att", ("a", "t", "sil"), "taa")] == [1, 2, 3]
    assert not model.backed_off
