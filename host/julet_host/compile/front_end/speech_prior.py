"""What speech looks like in a log mel spectrum, for any model's analysis. Powers are in nats."""

from dataclasses import dataclass

import numpy as np

from julet_host.compile.front_end import analysis, speech_shapes
from julet_host.model.features import FeatureConfig

# The long-term spectrum of speech: the mean of its power density in dB, by frequency.
_AVERAGE_HZ = (50, 150, 250, 450, 800, 1100, 2000, 3000, 4000, 5500, 8000, 48000)
_AVERAGE_DB = (-10, -1, 0, -4, -12, -15, -18, -20, -23, -28, -31, -50)
# A vowel is louder than average where the formants are, and not mainly hiss.
_VOICING_BELOW_HZ, _FORMANTS_BELOW_HZ, _HISS_ABOVE_HZ = 500, 1700, 3600
_HISS_LEAD_NATS = 0.5
# One more component stands for a very quiet room, whose pauses would otherwise pull the speech's level down.
_DEEP_SILENCE_DB, _DEEP_SILENCE_SHARE = -32, 0.04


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


def speech_prior(config: FeatureConfig) -> SpeechPrior:
    """Spectra differ little between languages, and many models have no level in them, so one mixture serves all."""
    fitted_hz = np.array(speech_shapes.CENTRES_HZ)
    means = np.vstack([speech_shapes.MEANS_DB, np.full(len(fitted_hz), _DEEP_SILENCE_DB)]) * np.log(10) / 10
    voicing, formants = (means[:, fitted_hz < hz].mean(axis=1) for hz in (_VOICING_BELOW_HZ, _FORMANTS_BELOW_HZ))
    hiss = means[:, fitted_hz > _HISS_ABOVE_HZ].mean(axis=1)
    vowels = (formants > 0) & (voicing > hiss - _HISS_LEAD_NATS)
    centres_hz = analysis.mel_bank(config).centres_hz
    weights = np.append(np.divide(speech_shapes.SHARES, sum(speech_shapes.SHARES)), _DEEP_SILENCE_SHARE)
    return SpeechPrior(
        np.array([np.interp(centres_hz, fitted_hz, mean) for mean in means]), weights / weights.sum(), vowels
    )
