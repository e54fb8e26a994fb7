"""Fits a network to augmented pieces, keeping a checkpoint to resume from."""

import pickle
import time
from pathlib import Path

import numpy as np
import torch

from julet_host.errors import InputError
from julet_host.formats.atomic import replacing
from julet_host.model.neural import NeuralWeights
from julet_host.train.neural.augment import UNLABELLED, Augmenter
from julet_host.train.neural.corpus import Progress
from julet_host.train.neural.network import Network
from julet_host.train.neural.optimiser import Optimiser
from julet_host.train.neural.plan import Groups, Shape

BATCH_PIECES = 24

_TRAINING, _MEASURING = 1, 2  # the seeds of the batches
_CHECKPOINT_SECONDS = 60
_WARM_UP_UPDATES = 60
_COOLING_SHARE = 0.7  # of the updates, over which the rates fall to nothing
_FINE_TUNING_PACE = 0.2
_LEAST_COUNT = 3.0


def _label_counts(augmenter: Augmenter, states: int, batches: int) -> np.ndarray:
    random = np.random.default_rng(_MEASURING)
    labels = np.concatenate([augmenter.pieces.piece(random)[1] for _ in range(batches * BATCH_PIECES)])
    return np.bincount(labels, minlength=states) + _LEAST_COUNT


def _measure_peaks(weights: NeuralWeights, augmenter: Augmenter) -> None:
    pieces = augmenter.batch((_MEASURING,), 8 * BATCH_PIECES)[0].swapaxes(0, 1)
    peaks = np.max([[np.abs(values).max() for values in weights.activations(piece)] for piece in pieces], axis=0)
    for layer, peak in zip(weights.layers, peaks, strict=True):
        layer.peak = max(float(peak), 1e-3)


class Fitter:
    def __init__(self, shape: Shape, groups: Groups, augmenter: Augmenter, updates: int, checkpoint: Path) -> None:
        torch.manual_seed(0)
        torch.set_flush_denormal(True)
        self._augmenter, self._updates, self._checkpoint = augmenter, updates, checkpoint
        counts = _label_counts(augmenter, len(groups.of_state), min(updates, 400))
        self._network = Network(shape, groups, counts)
        self._optimiser = Optimiser(self._network)
        self._done = 0
        self._pace = 1.0

    def start_from(self, weights: NeuralWeights) -> None:
        self._network.take(weights, torch.from_numpy(self._augmenter.batch((_MEASURING,), 4 * BATCH_PIECES)[0]))
        self._pace = _FINE_TUNING_PACE

    def _save(self) -> None:
        state = {"network": self._network.state_dict(), "optimiser": self._optimiser.state_dict(), "done": self._done}
        with replacing(self._checkpoint) as file:
            torch.save(state, file)

    def _resume(self) -> None:
        try:
            state = torch.load(self._checkpoint, weights_only=True)
            self._network.load_state_dict(state["network"])
            self._optimiser.load_state_dict(state["optimiser"])
            self._done = state["done"]
        except (RuntimeError, KeyError, EOFError, pickle.UnpicklingError) as error:
            raise InputError("this checkpoint is damaged; delete it to start again", self._checkpoint) from error

    def _update(self) -> float:
        # Each update has its own seed, so a resumed run goes as an unbroken one would.
        torch.manual_seed(self._done)
        inputs, states = map(torch.from_numpy, self._augmenter.batch((_TRAINING, self._done), BATCH_PIECES))
        labelled = (states.flatten() != UNLABELLED).nonzero()[:, 0]
        outputs = self._network(inputs).flatten(0, 1).index_select(0, labelled)
        loss = self._network.loss(outputs, states.flatten()[labelled])
        loss.backward()
        warming = (self._done + 1) / min(_WARM_UP_UPDATES, self._updates / 10)
        cooling = (1 - self._done / self._updates) / _COOLING_SHARE
        self._optimiser.step(self._pace * min(warming, cooling, 1))
        self._done += 1
        return loss.item()

    def fit(self, fingerprint: int, stage: str, progress: Progress) -> NeuralWeights:
        if self._checkpoint.exists():
            self._resume()
        saved_at, mean_loss = time.monotonic(), 0.0
        while self._done < self._updates:
            loss = self._update()
            mean_loss += (loss - mean_loss) * (0.01 if mean_loss else 1)
            if time.monotonic() - saved_at > _CHECKPOINT_SECONDS or self._done == self._updates:
                self._save()
                saved_at = time.monotonic()
            progress(stage, self._done, self._updates, f"loss {mean_loss:.3f}")
        weights = self._network.export(fingerprint)
        _measure_peaks(weights, self._augmenter)
        return weights
