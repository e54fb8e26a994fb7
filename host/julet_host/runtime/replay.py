"""Decodes HTK feature files: a front end that hands over ready vectors instead of listening."""

from pathlib import Path

import numpy as np

from julet import Recognizer, Result
from julet.image import Image
from julet.kernels.endpointer import ENDED, FRAME, NOTHING
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet_host.errors import warn
from julet_host.formats.htk_conversion import model_vectors
from julet_host.formats.htk_features import FeatureFile
from julet_host.model.acoustic import UNVOICED
from julet_host.model.features import FeatureConfig


class Replay:
    """Has the interface of the `FrontEnd` kernel. What `load` is given is one utterance."""

    dims: int
    sample_rate: int
    shift_samples: int
    features: memoryview

    def __init__(self, image: Image, backend: str) -> None:
        if "neural_front" in image.parts():
            raise image.refuse("its neural scorer hears only audio; for feature files, build it with --scorer gmm")
        image.bind("front", self)
        self._kind = image.fields("front_kind")
        self.split = self.level_db = self.clipped_samples = 0
        self.is_speech = 1
        self.reset()

    def reset(self) -> None:
        self._rows = np.zeros((0, self.dims), np.int32)
        self._is_finished = False
        self.frame = self.sentence_complete = -1
        self.frames = self.speech_frames = self.cut = 0

    def model_vectors(self, file: FeatureFile, path: str | Path) -> np.ndarray:
        """The file's vectors, of the model's kind."""
        base, *letters = str(self._kind["name"], "ascii").split("_")
        model = FeatureConfig(
            base=base,
            qualifiers=frozenset(letters),
            delta_window=self._kind["delta_window"],
            acceleration_window=self._kind["acceleration_window"],
            normalise_variance=bool(self._kind["normalise_variance"]),
        )
        vectors = model_vectors(file, model, self.dims, path)
        if abs(file.period_s * self.sample_rate / self.shift_samples - 1) > 0.01:
            warn(f"{path}: its frames are {file.period_s * 1000:g} ms apart, unlike the image's; times will be wrong")
        return vectors

    def load(self, vectors: np.ndarray) -> None:
        self.reset()
        kept = vectors[: self._kind["longest"]]
        fixed = np.rint(kept * FEATURE_ONE).clip(1 - FEATURE_ZERO, FEATURE_ZERO - 1) + FEATURE_ZERO
        self._rows = np.where(kept < UNVOICED / 2, 0, fixed).astype(np.int32)
        self.frames = self.speech_frames = len(kept)
        self.cut = int(len(kept) < len(vectors))

    def push(self, pcm: object, at: int, end: int) -> int:
        raise TypeError("this recogniser takes feature vectors, not audio")

    def finish(self) -> None:
        self._is_finished = True

    def learn(self) -> None:
        """A file has its own mean."""

    def pull(self) -> int:
        if self.frame + 1 < len(self._rows):
            self.frame += 1
            self.features[:] = self._rows[self.frame].tobytes()
            return FRAME
        event, self._is_finished = ENDED if self._is_finished else NOTHING, False
        return event


def recognize_features(recognizer: Recognizer, file: FeatureFile, path: str | Path) -> Result:
    """`recognizer` was opened with `open_front=Replay`."""
    vectors = recognizer.front.model_vectors(file, path)
    recognizer.reset()
    recognizer.front.load(vectors)
    return recognizer.flush()
