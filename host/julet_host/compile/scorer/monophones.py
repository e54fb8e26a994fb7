"""A whole monophone model for Gaussian mixture selection, derived as `build` derives the part that it needs."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from julet_host.compile.scorer.mixture_set import Gatherer
from julet_host.compile.scorer.selection import monophone_codebook
from julet_host.model.acoustic import UNVOICED, AcousticModel, Codebook, Hmm, State


def _merged_state(model: AcousticModel, gatherer: Gatherer, states: set[int], gaussians: int) -> tuple[Codebook, State]:
    by_codebook: dict[int, list[int]] = defaultdict(list)
    for state in sorted(states):
        by_codebook[model.states[state].codebook].append(state)
    groups = [np.zeros(len(members), int) for members in by_codebook.values()]
    merged = monophone_codebook([gatherer.gather(members) for members in by_codebook.values()], groups, gaussians)
    codebook = Codebook([], [stream.variances for stream in merged.streams])
    for stream, stand_in in zip(merged.streams, gatherer.stand_ins, strict=True):
        is_unvoiced = stand_in is not None and np.isclose(stream.means, stand_in).all(axis=1, keepdims=True)
        codebook.means.append(np.where(is_unvoiced, UNVOICED, stream.means))
    exponents = None if np.allclose(merged.exponents, 1) else tuple(merged.exponents[0].tolist())
    return codebook, State(0, [rows[0] for rows in merged.weights], exponents)


def monophone_model(model: AcousticModel, gaussians: int) -> AcousticModel:
    """Each state of each phone is the average of that state in all contexts, in at most that many Gaussians."""
    hmms_of: dict[str, dict[Hmm, None]] = defaultdict(dict)
    for (phone, *_), hmm in model.hmms.items():
        hmms_of[phone][hmm] = None
    gatherer = Gatherer(model)
    small = replace(model, codebooks=[], states=[], hmms={})
    for phone, hmms in hmms_of.items():
        ((transitions, _),) = Counter(hmm.transitions for hmm in hmms).most_common(1)
        first, length = len(small.states), len(model.transitions[transitions]) - 2
        for rank in range(length):
            states = {hmm.states[rank] for hmm in hmms if len(hmm.states) == length}
            codebook, state = _merged_state(model, gatherer, states, gaussians)
            small.states.append(replace(state, codebook=len(small.codebooks)))
            small.codebooks.append(codebook)
        small.hmms[phone, None, None, None] = Hmm(tuple(range(first, first + length)), transitions)
    return small
