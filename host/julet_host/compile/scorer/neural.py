"""Compiles the neural scorer."""

from functools import cache

from julet_host.compile.scorer.interface import CompiledStates
from julet_host.compile.scorer.mixture_set import Monophone
from julet_host.compile.scorer.neural_network import front_parts, network_part, unrounded_network
from julet_host.compile.scorer.neural_states import ANY_SOUND_NATS, scorer_part, unrounded_states
from julet_host.compile.settings import Settings
from julet_host.model.acoustic import AcousticModel


class NeuralScorer:
    def __init__(self, model: AcousticModel, monophones: dict[int, Monophone]) -> None:
        self._model, self._states = model, sorted(monophones)
        self._network = cache(network_part)
        self._scorer = cache(lambda neural: scorer_part(model, self._states, neural))

    def compile(self, settings: Settings) -> CompiledStates:
        assert settings.neural
        weights = settings.neural.weights
        parts = front_parts(weights, self._model.features, settings.front_end)
        parts |= {"neural_network": self._network(weights), "neural_scorer": self._scorer(settings.neural)}
        if settings.acoustic.keep_float:
            parts["neural_float"] = unrounded_network(weights) | unrounded_states(self._model, self._states, weights)
        return CompiledStates(parts, {state: number for number, state in enumerate(self._states)}, -ANY_SOUND_NATS)
