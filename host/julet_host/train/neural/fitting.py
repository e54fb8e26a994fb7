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
from julet_host.train.neural.rounding import round_weights
from julet_host.train.neural.sequence import SequenceLoss

BATCH_PIECES = 24

_TRAINING, _MEASURING = 1, 2  # the seeds of the batches
_CHECKPOINT_SECONDS = 60
_WARM_UP_UPDATES = 60
_COOLING_SHARE = 0.7  # of the updates, over which the rates fall to nothing
_LEAST_PACE, _FULL_PACE_UPDATES = 0.2, 60_000  # from given weights, a longer run may move further
_LEAST_COUNT = 3.0
_SEQUENCE_SHARE, _SEQUENCE_LOSS = 0.55, 4.5  # the share is of the updates, at the end


def _sample_labels(augmenter: Augmenter, batches: int) -> np.ndarray:
    random = np.random.default_rng(_MEASURING)
    return np.array([augmenter.pieces.piece(random)[1] for _ in range(batches * BATCH_PIECES)])


def _measure_peaks(weights: NeuralWeights, pieces: np.ndarray) -> None:
    peaks = np.max([[np.abs(values).max() for values in weights.activations(piece)] for piece in pieces], axis=0)
    for layer, peak in zip(weights.layers, peaks, strict=True):
        layer.peak = max(float(peak), 1e-3)


class Fitter:
    def __init__(self, shape: Shape, groups: Groups, augmenter: Augmenter, updates: int, checkpoint: Path) -> None:
        torch.manual_seed(0)
        torch.set_flush_denormal(True)
        self._augmenter, self._updates, self._checkpoint = augmenter, updates, checkpoint
        labels = _sample_labels(augmenter, min(updates, 600))
        counts = np.bincount(labels.ravel(), minlength=len(groups.of_state)) + _LEAST_COUNT
        self._sequence_loss = SequenceLoss(labels, groups.phone_of_group[groups.of_state], augmenter.silence)
        # bfloat16 is faster where the processor has instructions for it, and far slower elsewhere.
        self._has_bfloat16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
        self._network = Network(shape, groups, counts)
        self._optimiser = Optimiser(self._network)
        self._done = 0
        self._pace = 1.0

    def start_from(self, weights: NeuralWeights) -> None:
        self._network.take(weights, torch.from_numpy(self._augmenter.batch((_MEASURING,), 4 * BATCH_PIECES)[0]))
        self._pace = float(np.clip((self._updates / _FULL_PACE_UPDATES) ** 0.5, _LEAST_PACE, 1))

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
        with torch.autocast("cpu", torch.bfloat16, enabled=self._has_bfloat16):
            outputs = self._network(inputs).float()
        whole = loss = self._network.loss(outputs.flatten(0, 1).index_select(0, labelled), states.flatten()[labelled])
        if self._done >= (1 - _SEQUENCE_SHARE) * self._updates:
            whole = loss + _SEQUENCE_LOSS * self._sequence_loss(outputs, states, *self._network.state_rows())
        whole.backward()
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
        pieces = self._augmenter.batch((_MEASURING,), 8 * BATCH_PIECES)[0].swapaxes(0, 1)
        _measure_peaks(weights, pieces)
        round_weights(weights, pieces)
        return weights
