"""Turns a transcribed recording into spectra, and the state of the acoustic model in each frame."""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.errors import InputError
from julet_host.formats.audio import read_audio
from julet_host.model import neural
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Pronunciation
from julet_host.model.likelihood import Likelihoods
from julet_host.train.alignment.graph import Graph, sentence_graph
from julet_host.train.alignment.viterbi import best_path
from julet_host.train.extract import extract_features, make_front_end
from julet_host.train.neural.spectra import Analyser, network_inputs, tracked_levels

Words = list[list[Pronunciation]]

# Long silences are left out, which saves time, and the cepstral mean is that of the whole recording's speech.
_ALIGNING = FrontEndSettings(
    endpointing="level", background_db=0, lookahead_ms=40_000, longest_ms=600_000, denoise=False, prior_ms=300
)
_CLIPPED_ONE_IN = 16  # clipping cannot be added to spectra later, as everything else is
_CLIPPED_DB = range(8, 20)


@dataclass
class Labelled:
    spectra: np.ndarray  # log powers against the speaker's level
    states: np.ndarray  # for each frame of the acoustic model
    words: np.ndarray  # each word's first frame, and the frame after its last
    misfit: float = 0.0  # by how many nats a network finds the speech's labels behind its own choice, on average


def silence_state(model: AcousticModel) -> int:
    """The state that stands for steady silence."""
    states = model.find(model.silences.end, None, None, "single").states
    return states[len(states) // 2]


def _read_path(graph: Graph, path: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The state of each frame, and each word's first and last frame."""
    states = np.array([node.state for node in graph.nodes], np.uint16)[path]
    slots = np.array([graph.phones[node.phone].slot for node in graph.nodes])[path]
    spoken = [number for number, slot in enumerate(graph.slots) if slot.word is not None]
    spans = np.column_stack([np.searchsorted(slots, spoken), np.searchsorted(slots, spoken, "right") - 1])
    return states, spans[spans[:, 1] >= spans[:, 0]]


def _spectra(analyse: Analyser, samples: np.ndarray, recording: Path) -> np.ndarray:
    lot = zlib.crc32(recording.stem.encode())
    if lot % _CLIPPED_ONE_IN == 0:
        peak = np.abs(samples.astype(np.float32)).max(initial=0)
        rail = peak / 10 ** (_CLIPPED_DB[(lot >> 8) % len(_CLIPPED_DB)] / 20)
        samples = samples.clip(-rail, rail)
    spectra = analyse(samples)
    return (spectra - np.quantile(spectra[:, neural.LEVEL_BAND].max(axis=1), 0.97)).astype(np.float16)


class GaussianLabeller:
    def __init__(self, model: AcousticModel) -> None:
        self._model = model
        self._front_end = make_front_end(model.features, _ALIGNING, model=model)
        self._likelihoods = Likelihoods(model, np.float32)
        self._analyse = Analyser(model.features)

    def __call__(self, recording: Path, words: Words) -> Labelled:
        model = self._model
        samples = read_audio(recording, model.features.sample_rate)
        features = extract_features(self._front_end, samples)
        if len(features.frames) < len(words):
            raise InputError("it holds too little speech for its transcript")

        def once_a_step(states: list[int]) -> np.ndarray:
            scores = self._likelihoods(states, features.vectors[:: neural.STEP_FRAMES])
            nearest = np.rint(np.arange(len(features.frames)) / neural.STEP_FRAMES).astype(int)
            return np.ascontiguousarray(scores, float)[np.minimum(nearest, len(scores) - 1)]

        graph = sentence_graph(model, words, pauses=True)
        kept_states, spans = _read_path(graph, best_path(graph, len(features.frames), once_a_step))
        states = np.full(len(samples) // model.features.shift_samples, silence_state(model), np.uint16)
        states[features.frames] = kept_states
        return Labelled(_spectra(self._analyse, samples, recording), states, features.frames[spans] + (0, 1))


class NetworkLabeller:
    """Faster than the Gaussians, and better with accents and noise."""

    def __init__(self, model: AcousticModel, weights: neural.NeuralWeights) -> None:
        self._model = model
        self._weights = weights
        self._analyse = Analyser(model.features)

    def __call__(self, recording: Path, words: Words) -> Labelled:
        weights = self._weights
        spectra = _spectra(self._analyse, read_audio(recording, self._model.features.sample_rate), recording)
        heard = spectra.astype(np.float32)
        if len(heard) < neural.STEP_SPECTRA * len(words):
            raise InputError("it is too short for its transcript")
        outputs = weights.outputs(network_inputs(heard, tracked_levels(heard, len(heard))))
        # Between the steps' middles the outputs are blended, which places a boundary to the frame.
        places = ((np.arange(neural.STEP_FRAMES * len(outputs)) - 1) / neural.STEP_FRAMES).clip(0, len(outputs) - 1)
        below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
        outputs = outputs[below] + (outputs[above] - outputs[below]) * (places - below)[:, None].astype(np.float32)
        graph = sentence_graph(self._model, words, pauses=True)
        path = best_path(graph, len(outputs), lambda states: weights.scores(outputs, np.array(states)).astype(float))
        states, spans = _read_path(graph, path)
        spoken = np.concatenate([np.arange(first, last + 1) for first, last in spans] or [np.arange(len(states))])
        by_group = weights.group_scores(outputs[spoken])
        behind = by_group.max(axis=1) - by_group[np.arange(len(spoken)), weights.state_groups[states[spoken]]]
        return Labelled(spectra, states, spans + (0, 1), float(behind.mean()))
