"""What the board's front end gives the network, in floating point and for whole clips."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from julet_host.compile.front_end import analysis
from julet_host.model import neural
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

LEAST_POWER = 1e-4


class Analyser:
    def __init__(self, model_features: FeatureConfig) -> None:
        self.config = config = neural.listening_features(model_features)
        bank = analysis.mel_bank(config)
        self.centres_hz = bank.centres_hz
        self.filters = bank.matrix().T.astype(np.float32)
        self.per_second = config.sample_rate / config.shift_samples
        self._window = analysis.window(config, SinCos.make()).astype(np.float32)

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        """(spectra, channels) of log powers."""
        config = self.config
        signal = np.pad(samples.astype(np.float32), (0, max(config.window_samples - len(samples), 0)))
        signal -= signal.mean()
        signal[1:] -= np.float32(config.preemphasis) * signal[:-1]
        frames = sliding_window_view(signal, config.window_samples)[:: config.shift_samples]
        bins = np.fft.rfft(frames * self._window, analysis.fft_size(config))[:, :-1]
        return np.log(np.maximum((bins.real**2 + bins.imag**2) @ self.filters, LEAST_POWER), dtype=np.float32)


def tracked_levels(spectra: np.ndarray, lookahead: int = neural.LEVEL_LOOKAHEAD_SPECTRA) -> np.ndarray:
    """The level that the board holds each spectrum against. Time is the last axis but one."""
    loudest = spectra[..., neural.LEVEL_BAND].max(axis=-1)
    count = loudest.shape[-1]
    times = np.arange(count)
    sustained = np.min([loudest[..., np.maximum(times - back, 0)] for back in range(neural.LEVEL_SUSTAIN_SPECTRA)], 0)
    faded = np.float32(neural.LEVEL_FADE_NATS) * times.astype(np.float32)
    levels = np.maximum.accumulate(sustained + faded, axis=-1) - faded
    return levels[..., np.minimum(times + lookahead, count - 1)]


def network_inputs(spectra: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """(..., steps, values). A spectrum that is left over is dropped."""
    heard = (spectra - (levels[..., None] - neural.DEPTH_NATS)).clip(0, neural.DEPTH_NATS + neural.HEADROOM_NATS)
    steps = heard.shape[-2] // neural.STEP_SPECTRA
    return heard[..., : steps * neural.STEP_SPECTRA, :].reshape(*heard.shape[:-2], steps, -1)
