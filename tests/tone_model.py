"""A small acoustic model of our own, whose phones are chords, and synthetic audio in its language."""

from dataclasses import replace
from functools import cache

import numpy as np

from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.front_end.parts import BATCH
from julet_host.compile.settings import Settings
from julet_host.model.acoustic import AcousticModel, Codebook, Hmm, Silences, State
from julet_host.model.features import FeatureConfig
from julet_host.model.lexicon import Pronunciation
from julet_host.train.extract import extract_features, make_front_end

RATE = 16000
FEATURES = FeatureConfig(qualifiers=frozenset("0D"))
CHORDS = {"a": (700, 1200), "e": (500, 1900), "i": (300, 2600), "o": (450, 850), "u": (350, 3500), "y": (1500, 4500)}
_HISS = 20
_GAUSSIANS = 8


def hiss(seconds, seed=0):
    return np.random.default_rng(seed).normal(0, _HISS, round(seconds * RATE)).astype(np.int16)


def say(text, seed=0, phone_s=0.14, edge_s=0.4):
    """Each letter is a phone, a little off its pitch. A space takes no time, and a full stop is a 0.3 s pause."""
    random = np.random.default_rng(seed)
    seconds = np.arange(round(phone_s * RATE)) / RATE
    pieces = [np.zeros(round(edge_s * RATE))]
    for letter in text.replace(" ", ""):
        hertz = np.array(CHORDS.get(letter, ()))[:, None] * random.uniform(0.96, 1.04)
        chord = random.uniform(2000, 5000) * np.sin(2 * np.pi * hertz * seconds).sum(axis=0)
        pieces.append(np.zeros(round(0.3 * RATE)) if letter == "." else chord)
    sound = np.concatenate([*pieces, pieces[0]])
    return sound.astype(np.int16) + hiss(len(sound) / RATE, seed)


@cache
def tone_model():
    """Each phone's three states share a codebook, fitted to the frames of random strings."""
    random = np.random.default_rng(0)
    front = make_front_end(FEATURES, BATCH)
    frames = {phone: [] for phone in (*CHORDS, "sil")}
    for seed in range(30):
        text = "".join(random.choice(list(CHORDS), 8))
        for frame, vector in enumerate(extract_features(front, say(text, seed)).vectors):
            index = (frame + 1 - 40) // 14
            frames[text[index] if 0 <= index < len(text) else "sil"].append(vector)
    floor = 0.02 * np.concatenate(list(frames.values())).var(axis=0)
    codebooks, states, hmms = [], [], {}
    for phone, vectors in frames.items():
        vectors = np.array(vectors)
        clusters = np.array_split(vectors[vectors[:, 14].argsort()], _GAUSSIANS)
        means, variances = np.array([c.mean(axis=0) for c in clusters]), np.array([c.var(axis=0) for c in clusters])
        hmms[phone, None, None, None] = Hmm(tuple(range(len(states), len(states) + 3)), 0)
        states += [State(len(codebooks), [random.dirichlet(np.full(_GAUSSIANS, 5))]) for _ in range(3)]
        codebooks.append(Codebook([means], [variances + floor]))
    chain = np.array([[0, 1, 0, 0, 0], [0, 0.7, 0.3, 0, 0], [0, 0, 0.7, 0.3, 0], [0, 0, 0, 0.7, 0.3], [0] * 5])
    silences = Silences("sil", "sil", "sil")
    return AcousticModel("tones", FEATURES, [tuple(range(26))], codebooks, states, [chain], hmms, silences)


def spelt(words):
    return {word: [Pronunciation(tuple(word))] for word in words}


def tone_settings(**choices):
    """The default settings, with any field of any group replaced."""
    groups = {title: group for title, group in vars(Settings()).items() if group}
    choices = {"denoise": False} | choices
    assert all(any(hasattr(group, name) for group in groups.values()) for name in choices)
    return Settings(
        **{
            title: replace(group, **{name: value for name, value in choices.items() if hasattr(group, name)})
            for title, group in groups.items()
        }
    )


def tone_image(*grammars, **choices):
    settings = tone_settings(**choices)
    searches = grammar_searches(tone_model(), [(grammar, spelt(grammar.places)) for grammar in grammars], settings)
    return Linker(tone_model(), searches).link(settings)
