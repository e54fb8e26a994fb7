"""The recogniser for applications on the host: it calls back as speech comes and goes, and takes plug-ins."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from julet import Result, Sentence
from julet.kernels.endpointer import ENDED, FRAME, RESTARTED
from julet.kernels.front_end import FEATURE_ONE, FEATURE_ZERO
from julet.pipeline import open_own_front
from julet_host.errors import InputError
from julet_host.model.acoustic import UNVOICED
from julet_host.plugins import ArrayFilter, Plugins
from julet_host.runtime.decode import open_recognizer
from julet_host.runtime.replay import Replay

_STEP_SAMPLES = 800  # so that events come in their order, however long a block is


@dataclass
class Callbacks:
    """For each utterance they come in this order, in the thread that feeds the audio."""

    speech_start: Callable[[], object] = lambda: None
    partial: Callable[[Sentence], object] | None = None
    speech_end: Callable[[], object] = lambda: None
    result: Callable[[Result], object] = lambda result: None


class _Tap:
    """Stands in for a front end: filters its vectors, and keeps those of the last utterance."""

    def __init__(self, front: Any, filters: list[ArrayFilter], before_frame: Callable[[int], None]) -> None:
        self._front = front
        self.kernel = getattr(front, "kernel", front)
        self._filters = filters
        self._before_frame = before_frame
        self._rows: dict[int, np.ndarray] = {}
        self.finished: dict[int, np.ndarray] = {}  # by frame number
        self.is_cut_off = False  # the rest of an input that may not be split is dropped
        self.split, self.sentence_complete = 1, -1

    def __getattr__(self, name: str) -> Any:
        return getattr(self._front, name)

    def reset(self) -> None:
        self._front.reset()
        self._rows, self.is_cut_off, self.sentence_complete = {}, False, -1

    def pull(self) -> int:
        front = self._front
        front.split, front.sentence_complete = self.split, self.sentence_complete
        event: int = front.pull()
        self.sentence_complete = front.sentence_complete
        if event == FRAME and not self.is_cut_off:
            self._before_frame(len(self._rows))
            self._rows[front.frame] = self._filtered(np.frombuffer(front.features, np.int32))
        elif event == ENDED and self._rows:
            self.finished, self._rows = self._rows, {}
            self.is_cut_off = bool(front.cut) and not self.split
        elif event == RESTARTED:
            self._rows = {}
        return event

    def _filtered(self, fixed: np.ndarray) -> np.ndarray:
        vector = np.where(fixed == 0, UNVOICED, (fixed - FEATURE_ZERO) / FEATURE_ONE)
        for feature_filter in self._filters:
            vector = feature_filter(vector)
        if self._filters:
            if np.shape(vector) != fixed.shape or not np.isfinite(vector).all():
                raise InputError(f"a feature plug-in must return {len(fixed)} finite numbers")
            steps = np.rint(np.asarray(vector) * FEATURE_ONE).clip(1 - FEATURE_ZERO, FEATURE_ZERO - 1)
            fixed[:] = np.where(np.asarray(vector) < UNVOICED / 2, 0, steps + FEATURE_ZERO)
        return vector


class Listener:
    """`options` are those of `julet.Recognizer`. With `takes_features`, it is fed feature vectors and not audio."""

    def __init__(
        self,
        image: str | Path | bytes,
        callbacks: Callbacks | None = None,
        plugins: Plugins | None = None,
        partial_frames: int = 30,
        takes_features: bool = False,
        **options: Any,
    ) -> None:
        self.callbacks = callbacks or Callbacks()
        self.in_speech = False
        self._plugins = plugins = plugins or Plugins()
        self.takes_features = takes_features
        self._partial_frames = partial_frames
        open_front = Replay if takes_features else open_own_front
        self.recognizer = open_recognizer(
            Path(image) if isinstance(image, str) else image,
            "float32" if plugins.gaussians else options.pop("backend", None),
            open_front=lambda *source: _Tap(open_front(*source), plugins.feature_filters, self._before_frame),
            **options,
        )
        self._tap = self.recognizer.front
        self._tap.split &= not takes_features
        if gaussians := plugins.gaussians:
            self.recognizer.scorer.gaussian_costs = lambda point, means, half_precisions, _: (
                -gaussians(point, means, 0.5 / half_precisions)
            )

    @property
    def features(self) -> dict[int, np.ndarray]:
        """The vectors that the search had for the last utterance, by frame number."""
        return dict(self._tap.finished)

    def feed(self, samples: np.ndarray | bytes) -> None:
        """Take any number of 16-bit samples."""
        block = samples if isinstance(samples, np.ndarray) else np.frombuffer(samples, np.int16)
        if block.dtype != np.int16 or block.ndim != 1:
            raise ValueError("samples must be one channel of int16")
        block = self._plugins.filter_audio(block)
        for start in range(0, len(block), _STEP_SAMPLES):
            self._deliver(self.recognizer.feed(block[start : start + _STEP_SAMPLES].tobytes()))
            self._notice_speech()

    def feed_features(self, vectors: np.ndarray) -> None:
        """Recognise one utterance: (frames, dimensions), in the model's units."""
        if np.shape(vectors)[1:] != (self._tap.dims,) or not np.isfinite(vectors).all():
            raise InputError(f"the model takes rows of {self._tap.dims} finite numbers, not {np.shape(vectors)}")
        self.reset()
        self._tap.load(vectors)
        self.flush()

    def flush(self) -> None:
        """End the input. Unless pauses split it, there is a result even if nothing was said."""
        self._deliver(self.recognizer.flush())
        self._tap.is_cut_off = False

    def reset(self) -> None:
        """Forget all audio, with no result for what was being said."""
        self.recognizer.reset()
        self.in_speech = False

    def _notice_speech(self) -> None:
        """The endpointer knows of speech before the search gets its first frame."""
        if not self._tap.split or self._tap.endpointer.is_open:
            self._start()

    def _start(self) -> None:
        if not self.in_speech:
            self.in_speech = True
            self.callbacks.speech_start()

    def _before_frame(self, frames: int) -> None:
        if not frames and self._tap.split:
            self._deliver(self.recognizer.poll())  # of an utterance that was cut a moment ago
        self._notice_speech()
        if self.in_speech and frames and frames % self._partial_frames == 0 and self.callbacks.partial:
            if sentence := self.recognizer.partial():
                self.callbacks.partial(sentence)

    def _deliver(self, result: Result | None) -> None:
        while result:
            if self.in_speech or not self._tap.split or result.rejected != "silence":
                self._start()
                self.in_speech = False
                self.callbacks.speech_end()
                for result_filter in self._plugins.result_filters:
                    result = result_filter(result)
                self.callbacks.result(result)
            result = self.recognizer.poll()
