"""Turns recordings into the features that alignment and adaptation need."""

from pathlib import Path

from julet_host.compile.front_end import FrontEndSettings
from julet_host.extract import Features, extract_features, make_front_end
from julet_host.formats.audio import read_audio
from julet_host.model.acoustic import AcousticModel


class FeatureSource:
    def __init__(self, model: AcousticModel, settings: FrontEndSettings) -> None:
        self._config = model.features
        self._front_end = make_front_end(model.features, settings, model=model)

    def read(self, path: Path) -> tuple[Features, float]:
        """The features of a file, and its duration in seconds."""
        samples = read_audio(path, self._config.sample_rate)
        return extract_features(self._front_end, samples), len(samples) / self._config.sample_rate
