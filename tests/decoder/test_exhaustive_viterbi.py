"""With pruning off, the search must find what a plain Viterbi over every sentence finds."""

from itertools import product

import numpy as np
import pytest

from julet import Recognizer
from julet.result import COST_PER_NAT
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.settings import NO_BEAM, AcousticSettings, SearchSettings, Settings
from julet_host.model.acoustic import AcousticModel, Codebook, Hmm, Silences, State, position_in_word
from julet_host.model.features import FeatureConfig
from julet_host.model.lexicon import Pronunciation
from julet_host.model.likelihood import log_likelihoods
from julet_host.runtime.replay import Replay
from tests.grammar_text import cost, jsgf, sentences

PHONES = "abc"
SAID = {"x": ["a"], "y": ["ab", "cb"], "z": ["bca"], "w": ["abcc"]}
RULES = "public <s> = (/1/ x | /3/ y | /2/ w) [z | x] [y];"
FRAMES = 26
SEARCH = SearchSettings(NO_BEAM, NO_BEAM, 8000, grammar_weight=1, word_penalty=0.5, pause_penalty=1)
ACOUSTIC = AcousticSettings(gms="off", neighbours=0, top_beam=NO_BEAM, weight_bits=8, keep_float=True)
SHAPES = {
    "three in a row": [(0, 1), (1, 2), (2, 3), (3, 4)],
    "one state": [(0, 1), (1, 2)],
    "five with skips": [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (3, 6), (4, 5), (5, 6)],
    "a way back": [(0, 1), (1, 2), (2, 3), (3, 1), (1, 3), (3, 4)],
}


def random_model(random, shape):
    """Every triphone has states of its own choosing, so that a wrong context shows."""
    size = max(map(max, SHAPES[shape])) + 1
    matrix = np.diag([0, *random.uniform(0.3, 1, size - 2), 0])
    for source, target in SHAPES[shape]:
        matrix[source, target] = random.uniform(0.3, 1)
    matrix[:-1] /= matrix[:-1].sum(axis=1, keepdims=True)
    codebooks = [Codebook([random.normal(size=(2, 3))], [random.uniform(0.5, 2, (2, 3))]) for _ in range(16)]
    states = [State(index, [random.dirichlet([2, 2])]) for index in range(len(codebooks))]
    contexts = (*PHONES, "sil")
    keys = [("sil", None, None, None), *((*each, None) for each in product(PHONES, contexts, contexts))]
    hmms = {key: Hmm(tuple(random.integers(len(states), size=size - 2).tolist()), 0) for key in keys}
    silences = Silences("sil", "sil", "sil")
    return AcousticModel("random", FeatureConfig(base="USER"), [(0, 1, 2)], codebooks, states, [matrix], hmms, silences)


def viterbi(model, words, costs):
    """The cost of exactly these words and silences, and the frame at which each ends."""
    phones = [(phone, position_in_word(at, len(word))) for word in words for at, phone in enumerate(word)]
    names = ["sil", *(phone for phone, _ in phones), "sil"]
    with np.errstate(divide="ignore"):
        moves = -np.log(model.transitions[0])
    arrivals = np.r_[0, np.full(len(costs), np.inf)]
    starts = []
    for index, (phone, position) in enumerate(phones):
        emissions = costs[:, list(model.find(phone, names[index], names[index + 2], position).states)]
        inside, entered = np.full(len(moves) - 2, np.inf), np.zeros(len(moves) - 2, int)
        leaving, began = np.full(len(costs) + 1, np.inf), np.zeros(len(costs) + 1, int)
        for frame, emission in enumerate(emissions):
            ways = np.r_[arrivals[frame], inside][:, None] + moves[:-1, 1:-1]
            inside, entered = ways.min(axis=0) + emission, np.r_[frame, entered][ways.argmin(axis=0)]
            last = (inside + moves[1:-1, -1]).argmin()
            leaving[frame + 1], began[frame + 1] = inside[last] + moves[1 + last, -1], entered[last]
        arrivals = leaving
        starts.append(began)
    ends = [len(costs)]
    for began in starts[:0:-1]:
        ends.insert(0, began[ends[0]])
    return arrivals[-1], [ends[at - 1] for at in np.cumsum([len(word) for word in words])]


def exhaustive(model, grammar, vectors):
    """For each sentence, its best cost and the ends of its words, over all pronunciations and edge silences."""
    costs = -log_likelihoods(model, range(len(model.states)), vectors)
    best = {}
    for text in sentences(grammar):
        language = cost(grammar, text) + SEARCH.word_penalty * len(text.split())
        for said, lead, trail in product(product(*(SAID[word] for word in text.split())), (0, 1), (0, 1)):
            acoustic, ends = viterbi(model, [("sil",)] * lead + list(said) + [("sil",)] * trail, costs)
            best[text] = min(best.get(text, (np.inf, [])), (acoustic + language, ends[lead : len(ends) - trail]))
    return sorted((nats, text, ends) for text, (nats, ends) in best.items() if nats < np.inf)


def search(model, grammar, vectors, backend, nbest, pauses=False):
    lexicon = {word: [Pronunciation(tuple(phones)) for phones in SAID[word]] for word in grammar.places}
    settings = Settings(acoustic=ACOUSTIC, search=SearchSettings(**vars(SEARCH) | {"pauses": pauses}))
    image = Linker(model, grammar_searches(model, [(grammar, lexicon)], settings)).link(settings)
    recognizer = Recognizer(image, backend, split=False, reject=False, nbest=nbest, open_front=Replay)
    recognizer.front.load(vectors)
    left_out = len(vectors) * recognizer.image.fields("application")["frame_millinats"] / 1000
    return [(left_out - each.score / COST_PER_NAT, each) for each in recognizer.flush().nbest]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
def test_the_best_sentences_are_those_of_an_exhaustive_search(tmp_path, shape, seed):
    random = np.random.default_rng(seed)
    model, grammar, vectors = random_model(random, shape), jsgf(tmp_path, RULES), random.normal(size=(FRAMES, 3))
    expected = exhaustive(model, grammar, vectors)
    for backend, tolerance in ("float32", 0.25), ("compiled", 0.6):
        ((nats, best),) = search(model, grammar, vectors, backend, 1)
        assert (best.text, [word.end_frame for word in best.words]) == expected[0][1:]
        assert nats == pytest.approx(expected[0][0], abs=tolerance)
        listed = {each.text: nats for nats, each in search(model, grammar, vectors, backend, 100)}
        assert listed == pytest.approx({text: nats for nats, text, _ in expected}, abs=tolerance)
        assert list(listed.values()) == sorted(listed.values())


def test_a_pause_between_words_changes_their_contexts_to_silence(tmp_path):
    random = np.random.default_rng(3)
    model, grammar = random_model(random, "three in a row"), jsgf(tmp_path, "public <s> = z w;")
    for codebook in model.codebooks:
        codebook.means[0] *= 6
    heard = ["sil", *"bca", "sil", *"abcc", "sil"]
    hmms = [model.find(heard[at], heard[at - 1], heard[at + 1], None) for at in range(1, len(heard) - 1)]
    vectors = np.array([model.codebooks[state].means[0][0] for hmm in hmms for state in hmm.states])
    costs = -log_likelihoods(model, range(len(model.states)), vectors)
    ((nats, best),) = search(model, grammar, vectors, "float32", 1, pauses=True)
    acoustic, _ = viterbi(model, ["bca", ("sil",), "abcc"], costs)
    assert [(word.word, word.end_frame) for word in best.path] == [("z", 9), ("", 12), ("w", 24)]
    assert nats == pytest.approx(acoustic + 2 * SEARCH.word_penalty + SEARCH.pause_penalty, abs=0.25)
