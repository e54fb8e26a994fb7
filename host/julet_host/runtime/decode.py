"""Runs the decoder over whole clips on the host."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from julet import Recognizer, Result
from julet.backend import FASTEST
from julet_host.errors import InputError, warn

_BLOCK_SAMPLES = 16000


def open_recognizer(image: Path | bytes, backend: str | None = None, **options: Any) -> Recognizer:
    if FASTEST != "compiled":
        cure = "install a C compiler and then julet again"
        if backend == "compiled":
            raise InputError(f"julet was installed without its compiled kernels; {cure}, or use --backend python")
        if backend is None:
            warn(f"running the Python kernels, which are slow; for the compiled ones, {cure}")
    return Recognizer(image, backend, **options)


def recognize_samples(recognizer: Recognizer, samples: np.ndarray) -> Iterator[Result]:
    """The results of a clip, from cold: exactly one unless the recogniser splits, and never none."""
    try:
        yield from _results(recognizer, samples)
    except AttributeError as error:  # a kernel met a table that was never bound
        raise recognizer.image.lacks(error) from error


def _results(recognizer: Recognizer, samples: np.ndarray) -> Iterator[Result]:
    recognizer.reset()
    found = False
    for start in range(0, len(samples), _BLOCK_SAMPLES):
        result = recognizer.feed(samples[start : start + _BLOCK_SAMPLES].tobytes())
        while result:
            found = True
            yield result
            result = recognizer.poll()
    result = recognizer.flush()
    while result:
        if not found or result.rejected != "silence":
            yield result
        found, result = True, recognizer.poll()
