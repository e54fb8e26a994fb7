"""Sums up all that a model's file holds, so that a reader that loses or moves any of it is noticed."""

import numpy as np

from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.ngram import read_ngram


def _digest(arrays):
    values = np.concatenate([np.ravel(array) for array in arrays]).astype(float)
    return [len(values), float(values @ np.linspace(1, 2, len(values)))]


def of_model(path):
    model = read_acoustic_model(path)
    hmms = sorted(model.hmms.items(), key=str)
    return {
        "features": [model.features.base, sorted(model.features.qualifiers), model.features.cepstra],
        "silences": list(model.silences.phones),
        "names": [f"{left}-{phone}+{right}" for (phone, left, right, _), _ in hmms],
        "hmms": _digest([(*hmm.states, hmm.transitions) for _, hmm in hmms]),
        "means": _digest([means for codebook in model.codebooks for means in codebook.means]),
        "variances": _digest([variances for codebook in model.codebooks for variances in codebook.variances]),
        "weights": _digest([(state.codebook, *weights) for state in model.states for weights in state.weights]),
        "transitions": _digest(model.transitions),
    }


def of_ngram(path):
    model = read_ngram(path)
    levels = model.levels + (model.first_pass.levels if model.first_pass else [])
    return {
        "words": model.vocabulary,
        "counts": [len(level.keys) for level in levels],
        "keys": _digest([level.keys for level in levels]),
        "probabilities": _digest([np.exp(level.log_probabilities) for level in levels]),
        "backoffs": _digest([level.log_backoffs for level in levels]),
    }
