"""Turns recordings into the features that alignment and adaptation need."""

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.formats.audio import decode_audio
from julet_host.formats.htk_conversion import model_vectors
from julet_host.formats.htk_features import is_feature_file, parse_htk_features
from julet_host.formats.text import read_bytes
from julet_host.model.acoustic import AcousticModel
from julet_host.train.extract import Features, extract_features, make_front_end


class Recording(NamedTuple):
    features: Features
    frame_count: int  # with the frames that the front end passed over
    duration_s: float


class FeatureSource:
    def __init__(self, model: AcousticModel, settings: FrontEndSettings) -> None:
        self._model = model
        self._settings = settings

    @cached_property
    def _front_end(self) -> Any:
        """Made when audio is first met, since a model whose features julet cannot make may still take HTK's files."""
        return make_front_end(self._model.features, self._settings, model=self._model)

    def read(self, path: Path) -> Recording:
        content, config = read_bytes(path), self._model.features
        if is_feature_file(content, path):
            file = parse_htk_features(content, path)
            vectors = model_vectors(file, config, self._model.dimensions, path)
            count = len(vectors)
            return Recording(Features(vectors, np.arange(count), np.ones(count, bool)), count, count * file.period_s)
        samples = decode_audio(content, path, config.sample_rate)
        frame_count = (len(samples) - config.window_samples) // config.shift_samples + 1
        return Recording(extract_features(self._front_end, samples), frame_count, len(samples) / config.sample_rate)
