"""Runs the decoder's front end on the host, for the tools that need a clip's features."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from julet.backend import FASTEST
from julet.front_end import open_front_end
from julet.image import Image
from julet.kernels.endpointer import ENDED, FRAME
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet_host.compile.front_end.parts import BATCH, FrontEndSettings, compile_front_end
from julet_host.image.writer import write_image
from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig


@dataclass(frozen=True)
class Features:
    """One utterance as the search would get it."""

    vectors: np.ndarray  # (frames, dimensions), in the model's units
    frames: np.ndarray  # the number of each in the source
    is_speech: np.ndarray


def make_front_end(
    config: FeatureConfig,
    settings: FrontEndSettings = BATCH,
    backend: str = FASTEST,
    model: AcousticModel | None = None,
) -> Any:
    """A front end outside any application. By default it keeps every frame and takes one mean over all."""
    return open_front_end(Image(write_image(compile_front_end(config, settings, model, backend == "float32"))), backend)


def _events(front_end: Any, samples: np.ndarray) -> Iterator[int]:
    pcm = np.ascontiguousarray(samples, np.int16).tobytes()
    at = 0
    while at < len(samples):
        at = front_end.push(pcm, at, len(samples))
        yield from iter(front_end.pull, 0)
    front_end.finish()
    yield from iter(front_end.pull, 0)


def utterances(front_end: Any, samples: np.ndarray, split: bool = True) -> Iterator[Features]:
    """The utterances in `samples`, from cold. The last one holds what was left at the end, and may be empty."""
    front_end.reset()
    front_end.split = int(split)
    rows: list[bytes] = []
    frames: list[int] = []
    is_speech: list[int] = []
    for event in _events(front_end, samples):
        if event == ENDED:
            fixed = np.frombuffer(b"".join(rows), np.int32).reshape(-1, front_end.dims)
            yield Features((fixed - FEATURE_ZERO) / FEATURE_ONE, np.array(frames, int), np.array(is_speech, bool))
        if event != FRAME:
            rows, frames, is_speech = [], [], []
        else:
            rows.append(bytes(front_end.features))
            frames.append(front_end.frame)
            is_speech.append(front_end.is_speech)


def extract_features(front_end: Any, samples: np.ndarray) -> Features:
    """The features of a whole clip, from cold. Past the longest utterance it is normalised in pieces."""
    pieces = list(utterances(front_end, samples, split=False))
    return Features(
        np.concatenate([piece.vectors for piece in pieces]),
        np.concatenate([piece.frames for piece in pieces]),
        np.concatenate([piece.is_speech for piece in pieces]),
    )
