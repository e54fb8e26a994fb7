"""What speech looks like in a log mel spectrum, for any model's analysis. Powers are in nats."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from julet_host.compile.front_end import analysis
from julet_host.compile.scorer.merge import Gaussians, reduce_to
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

# The long-term spectrum of speech: the mean of its power density in dB, by frequency.
_AVERAGE_HZ = (50, 150, 250, 450, 800, 1100, 2000, 3000, 4000, 5500, 8000, 48000)
_AVERAGE_DB = (-10, -1, 0, -4, -12, -15, -18, -20, -23, -28, -31, -50)
_SILENCE_SHARE = 0.1


@dataclass(frozen=True)
class SpeechPrior:
    """A mixture over spectra, from each of which the average spectrum of its utterance has been taken."""

    means: np.ndarray  # (components, channels)
    weights: np.ndarray
    vowels: np.ndarray  # whether each component is one


def average_spectrum(config: FeatureConfig) -> np.ndarray:
    """The mean log power of speech in each channel, at no particular level."""
    size = analysis.fft_size(config)
    hz = np.arange(size // 2) * config.sample_rate / size
    density = 10 ** (np.interp(hz, _AVERAGE_HZ, _AVERAGE_DB) / 10)
    density *= np.abs(1 - config.preemphasis * np.exp(-2j * np.pi * hz / config.sample_rate)) ** 2
    return analysis.channel_log_powers(config, 1e8 * density)


@cache
def _english_prior(components: int) -> tuple[np.ndarray, SpeechPrior]:
    """The English model's static Gaussians, turned back into spectra and merged; and the centres of its channels."""
    model = read_acoustic_model(None)
    # Frequent phones were given more states in training, so counting states stands in for counting frames.
    usage = np.zeros((len(model.codebooks), len(model.codebooks[0].means[0])))
    for state in model.states:
        usage[state.codebook] += state.weights[0] / state.weights[0].sum()
    silence = model.states[model.find(model.silences.start, None, None, None).states[0]].codebook
    usage[silence] *= _SILENCE_SHARE * usage.sum() / usage[silence].sum()
    inverse = np.linalg.pinv(analysis.static_basis(model.features, SinCos.make()))
    means = np.concatenate([codebook.means[0] for codebook in model.codebooks]) @ inverse.T
    # With one wide variance for all, merging goes by the means alone.
    merged, _ = reduce_to(Gaussians(means, np.full_like(means, 10), usage.ravel() / usage.sum()), components)
    centres_hz = analysis.mel_bank(model.features).centres_hz
    low, high = merged.means[:, centres_hz < 1700].mean(axis=1), merged.means[:, centres_hz > 3600].mean(axis=1)
    vowels = low > np.maximum(high - 0.5, 0)  # louder than average where the formants are, and not mainly hiss
    return centres_hz, SpeechPrior(merged.means, merged.usage, vowels)


def speech_prior(config: FeatureConfig, components: int) -> SpeechPrior:
    """Spectra differ little between languages, and many models have no level in them, so all use the English one."""
    english_hz, english = _english_prior(components)
    centres_hz = analysis.mel_bank(config).centres_hz
    return replace(english, means=np.array([np.interp(centres_hz, english_hz, mean) for mean in english.means]))
