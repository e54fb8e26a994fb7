"""Plug-ins: callables that other packages register as entry points, in the groups `julet.<kind>`.

An entry point may also be a class, of which one instance is made, so that the plug-in can keep state.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any

import numpy as np

from julet import Result
from julet_host.errors import InputError

AudioInput = Callable[[int], Iterable[np.ndarray]]  # sample rate -> blocks of int16; an empty one ends an utterance
FeatureInput = Callable[[int], Iterable[np.ndarray]]  # dimensions -> (frames, dimensions) for each utterance
ArrayFilter = Callable[[np.ndarray], np.ndarray]
Gaussians = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]  # vector, means, variances -> log densities

_STAGE_KINDS = ("audio_filter", "feature_filter", "gaussians", "result_filter")


def plugin_names(*kinds: str) -> list[str]:
    return sorted({entry.name for kind in kinds for entry in metadata.entry_points(group=f"julet.{kind}")})


def load_plugin(kind: str, name: str) -> Any:
    """None if no package registers it."""
    for entry in metadata.entry_points(group=f"julet.{kind}", name=name):
        try:
            plugin = entry.load()
        except (ImportError, AttributeError) as error:
            raise InputError(f"cannot load the plug-in '{name}' ({error}); install its package again") from error
        return plugin() if isinstance(plugin, type) else plugin
    return None


@dataclass
class Plugins:
    """Those that act while audio is recognised. Filters run in order."""

    audio_filters: list[ArrayFilter] = field(default_factory=list)  # a block of int16 samples
    feature_filters: list[ArrayFilter] = field(default_factory=list)  # one vector, in the model's units
    gaussians: Gaussians | None = None
    result_filters: list[Callable[[Result], Result]] = field(default_factory=list)

    @classmethod
    def named(cls, *names: str) -> "Plugins":
        """A name may be registered for several kinds, and brings them all."""
        installed = plugin_names(*_STAGE_KINDS) if names else []
        for name in names:
            if name not in installed:
                raise InputError(f"no plug-in is named '{name}'; those installed are: {', '.join(installed) or 'none'}")
        audio, features, gaussians, results = (
            [plugin for name in names if (plugin := load_plugin(kind, name)) is not None] for kind in _STAGE_KINDS
        )
        return cls(audio, features, gaussians[-1] if gaussians else None, results)

    def filter_audio(self, samples: np.ndarray) -> np.ndarray:
        for audio_filter in self.audio_filters:
            samples = np.rint(audio_filter(samples)).clip(-32768, 32767).astype(np.int16)
        return samples
