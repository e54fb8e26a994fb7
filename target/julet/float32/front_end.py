"""The front end's signal path in floating point: window, FFT, mel filters, cosine transform, mean and differences.

What is decided or estimated stays with the integer kernels, which get the rounded spectrum: the endpoints, the
correction for noise, and the utterance's average spectrum and variance. So both front ends give the same kind of
frames, and differ by their arithmetic. The tables are unrounded if the image has them (`--keep-float`).
"""

import struct
from array import array

from julet.float32.arrays import FLOAT, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image

# The scales of the kernels, which a board cannot import as modules.
_FRAME = 1
_SAMPLE_ZERO = 32768
_LOG_ZERO = 16384
_LOG_PER_NAT = 1024
_ZERO = 1 << 24
_ONE = 4096
_TRACKED_DC, _FRAME_DC = 1, 2
_RAW_ENERGY = 2


def _floats(kind: str, table: "Any") -> "Any":
    return np.array(array(kind, bytes(table)), dtype=FLOAT)


def _nats(table: "Any") -> "Any":
    return (_floats("H", table) - _LOG_ZERO) / _LOG_PER_NAT


def _vector(table: "Any") -> "Any":
    return np.array([value - _ZERO for value in array("i", bytes(table))], dtype=FLOAT) / _ONE


class _Spectrum:
    """A frame's log powers in nats, laid out as the `Spectrum` kernel has them."""

    def __init__(self, kernel: "Any", exact: dict) -> None:
        self._kernel = kernel
        self._window = _floats("f", exact["window"]) if exact else _floats("H", kernel.window) / 32768
        self._preemphasis = float(_floats("f", exact["preemphasis"])[0]) if exact else kernel.preemphasis / 16384
        self._gains = _floats("f", exact["gains"]) if exact else _nats(kernel.gains)
        rising = _floats("f", exact["weights"]) if exact else _floats("H", kernel.weights) / 1024
        edges = array("H", bytes(kernel.edges))
        self._bank = np.zeros((kernel.channels, kernel.size // 2), dtype=FLOAT)
        for channel in range(kernel.channels):
            for index in range(edges[channel], edges[channel + 2]):
                self._bank[channel, index] = rising[index] if index < edges[channel + 1] else 1 - rising[index]
        self._padded = np.zeros(kernel.size, dtype=FLOAT)

    def analyse(self) -> "Any":
        kernel = self._kernel
        samples = _floats("H", kernel.framer.samples) - _SAMPLE_ZERO
        if kernel.dc_mode == _FRAME_DC:
            samples = samples - np.mean(samples[1:])
        elif kernel.dc_mode == _TRACKED_DC:
            samples = samples - (kernel.framer.dc / 256 - _SAMPLE_ZERO)
        if kernel.restarts_preemphasis:
            samples[0] = samples[1]
        windowed = (samples[1:] - samples[:-1] * self._preemphasis) * self._window
        self._padded[: len(windowed)] = windowed
        magnitudes = abs(np.fft.fft(self._padded))[: kernel.size // 2]
        if kernel.use_power:
            logs = np.log(np.dot(self._bank, magnitudes * magnitudes) + 1e-30)
        else:
            logs = np.log(np.dot(self._bank, magnitudes) + 1e-30) * 2
        powers = np.zeros(kernel.channels + bool(kernel.energy_mode), dtype=FLOAT)
        powers[: kernel.channels] = np.maximum(logs + self._gains, (kernel.floor - _LOG_ZERO) / _LOG_PER_NAT)
        if kernel.energy_mode:
            measured = samples[1:] if kernel.energy_mode == _RAW_ENERGY else windowed
            powers[kernel.channels] = np.log(max(float(np.sum(measured * measured)), 1))
        return powers


class FloatFrontEnd:
    """Stands in for the `FrontEnd` kernel, `core`, whose fields it shows as its own."""

    def __init__(self, image: "Image", core: "Any") -> None:
        exact = image.fields("front_float") if "front_float" in image.parts() else {}
        self._core = core
        self.split = core.split
        self.sentence_complete = -1
        self._spectrum = _Spectrum(core.spectrum, exact)
        self._cepstra = cepstra = core.normaliser.cepstra
        basis = _floats("f", exact["basis"]) if exact else _floats("h", cepstra.basis) / _ONE
        self._basis = basis.reshape((cepstra.statics, core.denoiser.inputs))
        self._roundings: list = [None] * core.denoiser.capacity  # what the kernels' copy of each spectrum lacks
        self._powers: Any = None
        self._statics: dict = {}  # of the frames within reach

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._core, name)

    def reset(self) -> None:
        self._core.reset()
        self._statics = {}
        self.sentence_complete = -1

    def push(self, pcm: "Any", at: int, end: int) -> int:
        core = self._core
        framer = core.framer
        at = framer.take(pcm, at, end)
        if framer.filled > framer.window_samples:
            if core.wants_spectrum():
                self._powers = self._spectrum.analyse()
            powers = self._powers
            rounded = np.floor(powers * _LOG_PER_NAT + 0.5)
            struct.pack_into("<%dH" % len(powers), core.spectrum.powers, 0, *[int(v) + _LOG_ZERO for v in rounded])
            self._roundings[core.endpointer.written % len(self._roundings)] = powers - rounded / _LOG_PER_NAT
            core.enter_frame()
        return at

    def pull(self) -> int:
        core = self._core
        core.split, core.sentence_complete = self.split, self.sentence_complete
        event = core.pull()
        self.sentence_complete = core.sentence_complete
        if event == _FRAME:
            values = self._arranged(self._normalised(self._differences(core.frame)))
            fixed = [_ZERO + max(1 - _ZERO, min(_ZERO - 1, round(float(value) * _ONE))) for value in values]
            struct.pack_into("<%di" % len(fixed), core.features, 0, *fixed)
        elif event:
            self._statics = {}
        return event

    def _static(self, frame: int, end: int) -> "Any":
        denoiser = self._core.denoiser
        denoiser.restore(frame, end)
        powers = _nats(denoiser.clean) + self._roundings[frame % len(self._roundings)]
        if self._cepstra.energy_range:
            powers[-1] = max(powers[-1], _nats(denoiser.levels)[-1] - self._cepstra.energy_range / _LOG_PER_NAT)
        return np.dot(self._basis, powers)

    def _differences(self, frame: int) -> "Any":
        """A row for each block. The kernel has just weighed the frames within reach of this one."""
        cepstra, end = self._cepstra, self._core.endpointer.written
        near = [max(0, min(end - 1, other)) for other in range(frame - cepstra.reach, frame + cepstra.reach + 1)]
        known = self._statics
        self._statics = {other: known[other] if other in known else self._static(other, end) for other in near}
        taps = (_floats("H", cepstra.taps) - 32768).reshape((cepstra.blocks, len(near)))
        sums = np.dot(taps, np.array([self._statics[other] for other in near], dtype=FLOAT))
        return sums / _floats("H", cepstra.divisors).reshape((cepstra.blocks, 1))

    def _normalised(self, blocks: "Any") -> "Any":
        normaliser = self._core.normaliser
        means = np.dot(self._basis, _nats(self._core.denoiser.levels)) - _vector(normaliser.rests)
        vector = blocks.flatten()
        for index in range(normaliser.centred_first, normaliser.centred_end):
            vector[index] -= means[index]
        if normaliser.scales_variance:
            variance = normaliser.variance
            deviations = _floats("i", variance.deviations) / 1024
            measured = np.array([deviations[index] for index in array("H", bytes(variance.measured))], dtype=FLOAT)
            vector = vector / measured * _floats("H", variance.targets) / _ONE
        return vector

    def _arranged(self, vector: "Any") -> "Any":
        normaliser = self._core.normaliser
        places = zip(array("H", bytes(normaliser.sources)), bytes(normaliser.shifts))
        values = np.array([vector[source] * 64 / (1 << shift) for source, shift in places], dtype=FLOAT)
        if not normaliser.projects:
            return values
        rows = _floats("h", normaliser.projection).reshape((normaliser.dims, normaliser.values))
        return np.dot(rows, values) / np.array([16 << shift for shift in bytes(normaliser.projection_shifts)])
