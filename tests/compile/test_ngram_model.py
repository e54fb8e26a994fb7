import math
import random

import numpy as np
import pytest

from julet.backend import kernels
from julet.image import Image
from julet_host.formats.bingram import format_bingram, parse_bingram
from julet_host.formats.ngram import read_ngram, write_arpa
from julet_host.model.ngram import NgramModel
from julet_host.ngram.prune import prune
from julet_host.ngram.reverse import reversed_model
from julet_host.ngram.sample import next_word_probabilities, sample_sentence
from julet_host.ngram.tables import compile_ngram, in_flash_order, table_bytes
from julet_host.ngram.train import train
from julet_host.ngram.vocabulary import keep_likeliest
from tests.toy_ngram import scrambled_sentences, sentence_scores, toy_model, toy_sentences


def assert_sums_to_one(model):
    for sentence in toy_sentences(8, seed=5) + scrambled_sentences(model, 8):
        history = [model.ids[word] for word in ("<s>", *sentence) if word in model.ids]
        for end in range(1, len(history) + 1):
            assert next_word_probabilities(model, history[:end]).sum() == pytest.approx(1, abs=1e-3)


def test_witten_bell_matches_a_sum_done_by_hand():
    model = train([["a", "b"], ["a", "b"], ["a", "c"]], 2)
    a, b = model.ids["a"], model.ids["b"]
    # `a` is followed 3 times, by 2 different words; of the 9 words and ends, 2 are `b` and 3 are `a`.
    expected = [(2 + 2 * 2 / 9) / 5, 2 / 5 * 3 / 9]
    assert np.exp(model.log_probabilities(np.array([[a, b], [a, a]]))) == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_training_cutting_and_pruning_leave_distributions_that_sum_to_one(order):
    model = toy_model(order)
    cut = keep_likeliest(model, 12)
    assert len(cut.vocabulary) == 14 and "the" in cut.vocabulary
    for changed in model, cut, prune(model, 80).model, train(toy_sentences(), order, vocabulary_size=9):
        assert_sums_to_one(changed)


@pytest.mark.parametrize("model", [toy_model(1), toy_model(2), toy_model(4), prune(toy_model(4), 150).model])
def test_backward_only_model_gives_the_forward_sentence_scores(model, tmp_path):
    sentences = toy_sentences(30, seed=7) + scrambled_sentences(model)
    expected = pytest.approx(sentence_scores(model, sentences), abs=1e-3)
    backward = reversed_model(model)
    assert sentence_scores(backward, [sentence[::-1] for sentence in sentences]) == expected
    assert_sums_to_one(backward)
    write_arpa(tmp_path / "backward.arpa", backward)
    assert sentence_scores(read_ngram(None, tmp_path / "backward.arpa"), sentences) == expected


@pytest.mark.parametrize("name", ["srilm-backward-3gram.arpa", "kenlm-test-5gram.arpa", "cmucam-an4-trigram.lm"])
def test_real_model_keeps_its_sentence_scores_when_reversed(shared, name):
    path = shared / "formats" / "arpa" / name
    model, generator = read_ngram(path), random.Random(1)
    sentences = scrambled_sentences(model) + [sample_sentence(model, generator) for _ in range(20)]
    turned = sentence_scores(read_ngram(None, path), [sentence[::-1] for sentence in sentences])
    assert turned == pytest.approx(sentence_scores(model, sentences), abs=1e-6)


def test_backward_model_that_starts_from_the_end_marker_is_understood(tmp_path):
    model = toy_model()
    backward = reversed_model(model)
    write_arpa(tmp_path / "swapped.arpa", NgramModel(["</s>", "<s>", *backward.vocabulary[2:]], backward.levels))
    sentences = toy_sentences(10)
    scores = sentence_scores(read_ngram(None, tmp_path / "swapped.arpa"), sentences)
    assert scores == pytest.approx(sentence_scores(model, sentences), abs=1e-3)


def test_pruning_meets_its_count_and_predicts_the_perplexity_cost():
    model, generator = toy_model(), random.Random(4)
    text = [sample_sentence(model, generator) for _ in range(400)]
    pruned = prune(model, 70)
    assert 65 <= sum(pruned.model.counts) <= 70 < sum(model.counts)
    measured_rise = pruned.model.perplexity(text) / model.perplexity(text) - 1
    # The estimate adds up the losses of N-grams dropped one at a time, which overstates heavy pruning.
    assert 0.8 * measured_rise < pruned.perplexity_rise < 2 * measured_rise


@pytest.mark.parametrize("backend", ["python", "compiled"])
@pytest.mark.parametrize("model", [toy_model(1), toy_model(3), prune(toy_model(5), 200).model])
def test_lookup_in_flash_is_within_the_quantisation_step(model, backend):
    model = in_flash_order(model)
    content = format_bingram(model)
    ngram = Image(content).bind("ngram", kernels("ngram", backend).Ngram())
    expanded = parse_bingram(content, "model.bingram")
    for sentence in toy_sentences(10) + scrambled_sentences(model, 20):
        words = np.array([model.ids[word] for word in ("<s>", *sentence, "</s>")], np.uint16)
        found = [-ngram.cost(words, 0, last) / 64 for last in range(1, len(words))]
        assert found == pytest.approx(model.word_log_probabilities([sentence]), abs=0.06)
        assert found == pytest.approx(expanded.word_log_probabilities([sentence]))


def test_predicted_size_is_the_size_of_the_tables():
    model = in_flash_order(toy_model(4))
    part = compile_ngram(model)
    size = sum(memoryview(table).nbytes for table in part.values() if not isinstance(table, int))
    assert math.isclose(table_bytes(model.counts, len(part["backoff_codes"])), size, abs_tol=6)
