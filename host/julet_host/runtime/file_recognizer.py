"""Recognises files of audio or of HTK features, whichever each one is."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from julet import Recognizer, Result
from julet.image import Image
from julet_host.formats.audio import decode_audio
from julet_host.formats.htk_features import is_feature_file, parse_htk_features
from julet_host.formats.list_file import ListFile
from julet_host.formats.text import read_bytes
from julet_host.runtime.decode import open_recognizer, recognize_samples
from julet_host.runtime.replay import Replay, recognize_features
from julet_host.runtime.segments import SegmentWriter


class FileRecognizer:
    """`options` are those of `Recognizer`. With `segments`, each result's audio is saved in that folder."""

    def __init__(
        self,
        image: Path,
        backend: str | None = None,
        sensitivity: float | None = None,
        segments: Path | None = None,
        lists: Sequence[ListFile] = (),
        **options: Any,
    ) -> None:
        self._image = image
        self._backend = backend
        self._options = options
        self._sensitivity = sensitivity
        self._segments = segments
        self._lists = lists
        self.seconds = 0.0  # of the audio file that was read last
        # A bad image fails here, once, and not for each file.
        takes_audio = "front_spectrum" in Image(image).parts()
        self._listener = self._open() if takes_audio else None

    def _open(self, **options: Any) -> Recognizer:
        recognizer = open_recognizer(self._image, self._backend, **self._options, **options)
        if self._sensitivity is not None:
            recognizer.sensitivity = self._sensitivity
        for each in self._lists:
            each.set_on(recognizer)
        return recognizer

    @cached_property
    def _replayer(self) -> Recognizer:
        return self._open(open_front=Replay)

    def results(self, path: Path) -> Iterator[Result]:
        """At least one, and exactly one unless the recogniser splits."""
        content = read_bytes(path)
        if is_feature_file(content, path):
            yield recognize_features(self._replayer, parse_htk_features(content, path), path)
            return
        recognizer = self._listener or self._open()  # which says why the image takes no audio
        samples = decode_audio(content, path, recognizer.sample_rate)
        self.seconds = len(samples) / recognizer.sample_rate
        writer = SegmentWriter(self._segments, recognizer.sample_rate) if self._segments else None
        if writer:
            writer.add(samples)
        for result in recognize_samples(recognizer, samples):
            if writer and (saved := writer.save(path.stem, result)):
                result.details["segment"] = str(saved)
            yield result
