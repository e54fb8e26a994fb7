"""A small text of our own, and N-grams trained on it."""

import random

from julet_host.ngram.train import train

_SUBJECTS = ["the driver", "my sister", "a stranger", "the old man", "nobody"]
_VERBS = ["wants", "found", "opened", "will take", "never saw"]
_OBJECTS = ["the map", "a green door", "the long road", "coffee", "the radio", "my sister"]
_ENDINGS = ["", "", "today", "at the station", "in the morning"]


def toy_sentences(count=300, seed=1):
    choose = random.Random(seed).choice
    return [" ".join(map(choose, (_SUBJECTS, _VERBS, _OBJECTS, _ENDINGS))).split() for _ in range(count)]


def toy_model(order=3):
    return train(toy_sentences(), order)


def scrambled_sentences(model, count=60, seed=2):
    """Word salad, which takes every back-off path."""
    generator = random.Random(seed)
    words = [word for word in model.vocabulary if word not in ("<s>", "</s>")]
    return [generator.choices(words, k=generator.randrange(7)) for _ in range(count)]


def sentence_scores(model, sentences):
    return [model.word_log_probabilities([sentence]).sum() for sentence in sentences]
