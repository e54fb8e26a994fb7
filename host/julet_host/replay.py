"""Decodes HTK feature files: a front end that hands over ready vectors instead of listening."""

from pathlib import Path

import numpy as np

from julet import Recognizer, Result
from julet.image import Image
from julet.kernels.endpointer import ENDED, FRAME, NOTHING
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet_host.errors import InputError, warn
from julet_host.formats.htk_features import FeatureFile
from julet_host.model.acoustic import UNVOICED

_ORDERS = "DAT"
_ENERGIES = "0E"  # in the order in which they follow the cepstra


def _kind_name(base: str, qualifiers: frozenset[str]) -> str:
    return "_".join([base, *(letter for letter in "E0DATNZ" if letter in qualifiers)])


def _regression(values: np.ndarray, half_width: int) -> np.ndarray:
    padded = np.pad(values, ((half_width, half_width), (0, 0)), "edge")
    steps = range(-half_width, half_width + 1)
    total = sum(step * padded[half_width + step : half_width + step + len(values)] for step in steps)
    return np.asarray(total) / sum(step * step for step in steps)


def _converted(file: FeatureFile, wanted: frozenset[str], windows: list[int]) -> np.ndarray | None:
    """As HTK converts on loading: it drops energies and differences, adds differences, and takes away the mean."""
    have = file.qualifiers
    if wanted & set(_ENERGIES) - have or have & {"N", "Z"} - wanted:
        return None
    orders = 1 + len(have & set(_ORDERS))
    statics, odd = divmod(file.vectors.shape[1] + ("N" in have), orders)
    energies = [letter for letter in _ENERGIES if letter in have]
    if odd or statics <= len(energies) or ("N" in have and orders == 1):
        return None
    vectors = np.insert(file.vectors, statics - 1, 0, axis=1) if "N" in have else file.vectors.copy()
    kept = [True] * (statics - len(energies)) + [letter in wanted for letter in energies]
    blocks = [block[:, kept] for block in np.hsplit(vectors, orders)]
    while len(blocks) <= len(wanted & set(_ORDERS)):
        blocks.append(_regression(blocks[-1], windows[len(blocks) - 1]))
    if "Z" in wanted - have:
        centred = blocks[0][:, : sum(kept) - ("E" in wanted)]
        centred -= centred.mean(axis=0)
    if "N" in wanted:
        blocks[0] = blocks[0][:, :-1]
    return np.hstack(blocks[: 1 + len(wanted & set(_ORDERS))])


class Replay:
    """Has the interface of the `FrontEnd` kernel. What `load` is given is one utterance."""

    dims: int
    sample_rate: int
    shift_samples: int
    features: memoryview

    def __init__(self, image: Image, backend: str) -> None:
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
        wanted = frozenset(letters)
        vectors: np.ndarray | None = None
        if not len(file.vectors):
            return np.zeros((0, self.dims))
        if (file.base, file.qualifiers) in ((base, wanted), ("USER", frozenset())):
            vectors = file.vectors
        elif file.base == base:
            vectors = _converted(file, wanted, [self._kind["delta_window"], self._kind["acceleration_window"], 2])
        if vectors is None or vectors.shape[1] != self.dims:
            raise InputError(
                f"it holds {_kind_name(file.base, file.qualifiers)} with {file.vectors.shape[1]} values a frame, which "
                f"cannot be turned into the model's {_kind_name(base, wanted)} with {self.dims}",
                path,
            )
        if abs(file.period_s * self.sample_rate / self.shift_samples - 1) > 0.01:
            warn(f"{path}: its frames are {file.period_s * 1000:g} ms apart, unlike the image's; times will be wrong")
        if self._kind["normalise_variance"]:
            return vectors / np.maximum(vectors.std(axis=0), 1e-6)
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
