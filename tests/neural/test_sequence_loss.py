"""The loss on whole paths, against sums over every path."""

from itertools import product

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="training needs PyTorch: pip install '.[train]'")

from julet_host.train.neural import sequence  # noqa: E402
from julet_host.train.neural.augment import UNLABELLED  # noqa: E402

STATES, STEPS = 3, 5


def test_the_posteriors_are_those_of_every_path_summed():
    random = np.random.default_rng(0)
    bigram = sequence._Bigram(np.array([0, 1, 4, 5, 6, 8]), random.integers(1, 9, 6), STATES)
    emissions = random.uniform(0.1, 3, (STEPS, STATES)).astype(np.float32)
    expected = np.zeros((STEPS, STATES))
    for path in map(np.array, product(range(STATES), repeat=STEPS)):
        moves = bigram.priors[path[0]] * bigram.chances(path[:-1], path[1:]).prod()
        expected[np.arange(STEPS), path] += moves * emissions[np.arange(STEPS), path].prod()
    found = sequence._posteriors(torch.from_numpy(emissions)[:, :, None], bigram)[:, :, 0]
    assert found.numpy() == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-5)


def test_descending_it_makes_the_labelled_path_the_best_and_leaves_unlabelled_steps_alone():
    labels = np.repeat([[0, 1, 2, 0], [0, 2, 1, 0]], 8, axis=1)
    loss = sequence.SequenceLoss(labels, np.arange(STATES), silence=0)
    states = torch.from_numpy(labels.T.copy())
    states[-2:] = UNLABELLED
    outputs = torch.zeros(*states.shape, STATES, requires_grad=True)
    descent = torch.optim.SGD([outputs], lr=100)
    for _ in range(20):
        descent.zero_grad()
        loss(outputs, states, torch.eye(STATES), torch.zeros(STATES)).backward()
        descent.step()
    middles = slice(4, None, 8)
    assert outputs[middles].argmax(dim=2).tolist() == states[middles].tolist()
    assert not outputs[-2:].any()
