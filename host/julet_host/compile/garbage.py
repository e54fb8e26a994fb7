"""Derives the garbage model, a broad model of every phone, from the full one."""

import numpy as np

from julet_host.compile.mixture_set import Gatherer, SharedCodebook
from julet_host.compile.selection import monophone_codebook
from julet_host.model.acoustic import AcousticModel


def garbage_codebooks(model: AcousticModel, gatherer: Gatherer, gaussians: int) -> list[SharedCodebook]:
    phones = []
    for phone in model.phones:
        states = model.find(phone, None, None, None).states
        parts = [gatherer.gather([state]) for state in states]
        phones.append(monophone_codebook(parts, [np.array([0])] * len(parts), 1))
    return phones
