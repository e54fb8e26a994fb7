"""Turns recordings into the features that alignment and adaptation need."""

from pathlib import Path
from typing import NamedTuple

from julet_host.compile.front_end import FrontEndSettings
from julet_host.extract import Features, extract_features, make_front_end
from julet_host.formats.audio import read_audio
from julet_host.model.acoustic import AcousticModel


class Recording(NamedTuple):
    features: Features
    frame_count: int  # with the frames that the front end passed over
    duration_s: float


class FeatureSource:
    def __init__(self, model: AcousticModel, settings: FrontEndSettings) -> None:
        self._config = model.features
        self._front_end = make_front_end(model.features, settings, model=model)

    def read(self, path: Path) -> Recording:
        config = self._config
        samples = read_audio(path, config.sample_rate)
        frame_count = (len(samples) - config.window_samples) // config.shift_samples + 1
        return Recording(extract_features(self._front_end, samples), frame_count, len(samples) / config.sample_rate)
