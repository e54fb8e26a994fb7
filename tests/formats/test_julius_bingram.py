"""The files are laid out here from the format's description; no file written by Julius itself is at hand."""

import math
import random
import struct

import numpy as np
import pytest

from julet_host.errors import InputError
from julet_host.formats.ngram import read_ngram
from julet_host.model.ngram import NgramModel
from julet_host.ngram.train import train
from tests.toy_ngram import scrambled_sentences, sentence_scores, toy_model, toy_sentences


def julius_bytes(model, forward=None, order="<", word="u2"):
    """With `forward`, `model` is backward. Levels below the top two have only their contexts' weights."""

    def table(values, kind):
        return np.asarray(values).astype(order + kind).tobytes()

    def logs(values):
        return table(values / math.log(10), "f4")

    def split(indices):
        return table(np.where(indices < 0, 255, indices >> 16), "u1") + table(indices & 0xFFFF, "u2")

    yes, no = struct.pack(order + "i", 1), bytes(4)
    about = f"word={'2byte(unsigned short)' if word == 'u2' else '4byte(int)'} byteorder={'LB'[order == '>']}E"
    names = "".join(name + "\0" for name in model.vocabulary).encode()
    content = f"julius_bingram_v5\n{about}\n\0".encode().ljust(512, b"\xff")
    content += (
        struct.pack(order + "iiB", model.order, bool(forward), 0) + table([*model.counts, len(names)], "u4") + names
    )
    owners = []
    for length, level in enumerate(model.levels, 1):
        count, is_top, list_owners = len(level.keys), length == model.order, owners
        owners = np.arange(count) if length == 1 or is_top else np.unique(model.contexts(length + 1))
        is_compact = len(owners) < count
        content += struct.pack(order + "BBII", length > 2, is_compact, len(list_owners), len(owners))
        if length > 1:
            sizes = np.bincount(model.contexts(length), minlength=model.counts[length - 2])[list_owners]
            firsts = np.where(sizes, np.cumsum(sizes) - sizes, -1)
            content += split(firsts) if length > 2 else table(firsts, "i4")
            content += table(sizes, word) + table(model.last_words(length), word)
        content += logs(level.log_probabilities) + (no if is_top else yes + logs(level.log_backoffs[owners]))
        numbers = np.full(count, -1)
        numbers[owners] = np.arange(len(owners))
        content += yes + split(numbers) if is_compact else no
    if not forward:
        return content + no + no
    forward = forward.with_words(model.vocabulary)
    pairs = forward.log_probabilities(model.words(2)[:, ::-1])
    return content + yes + logs(forward.levels[0].log_backoffs) + yes + logs(pairs)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "lm.bingram").write_bytes(content)
        return read_ngram(tmp_path / "lm.bingram")

    return read


@pytest.mark.parametrize(("order", "word"), [("<", "u2"), (">", "u4")])
def test_forward_model_scores_as_it_was_written(read, order, word):
    model = toy_model(4)
    text = toy_sentences(10) + scrambled_sentences(model)
    scores = sentence_scores(read(julius_bytes(model, None, order, word)), text)
    assert scores == pytest.approx(sentence_scores(model, text), abs=1e-3)


def test_backward_model_is_turned_and_keeps_its_forward_bigrams(read):
    backward, forward = train([words[::-1] for words in toy_sentences()], 3), toy_model(2)
    model = read(julius_bytes(NgramModel(["</s>", "<s>", *backward.vocabulary[2:]], backward.levels), forward))
    text = toy_sentences(10)
    assert sentence_scores(model, text) == pytest.approx(sentence_scores(backward, [w[::-1] for w in text]), abs=1e-3)
    assert sentence_scores(model.first_pass, text) == pytest.approx(sentence_scores(forward, text), abs=1e-3)


def test_old_cut_or_damaged_file_is_a_message_and_never_a_crash(read):
    content, generator = julius_bytes(toy_model()), random.Random(1)
    with pytest.raises(InputError, match="Julius 3"):
        read(content.replace(b"_v5", b"_v4"))
    for end in range(20, len(content), 97):
        with pytest.raises(InputError, match="truncated or damaged"):
            read(content[:end])
    refused = 0
    for _ in range(200):
        damaged = bytearray(content)
        damaged[generator.randrange(512, len(content))] = generator.randrange(256)
        try:
            read(bytes(damaged))
        except InputError:
            refused += 1
    assert refused > 20
