"""Fits the denoiser's mixture of speech spectra to recordings: `python -m tools.speech_shapes CLIP...`.

The mixture that julet ships is of five Common Voice 6.1 clips from each of 57 languages, English and Japanese not
among them.
"""

import sys
from pathlib import Path

import numpy as np

from julet_host.compile.front_end import analysis, speech_shapes
from julet_host.compile.front_end.speech_prior import average_spectrum
from julet_host.compile.scorer.merge import Gaussians, reduce_to
from julet_host.formats.atomic import write_file
from julet_host.formats.audio import read_audio
from julet_host.model.features import FeatureConfig

_ANALYSIS = FeatureConfig(style="sphinx", channels=24, low_hz=100, high_hz=7400, preemphasis=0)
_COMPONENTS = 24
# Levels are in nats.
_SPEECH_RANGE = 6  # below the loudest frame
_LEAST_RANGE = 9  # of a clip with little noise
_MISSING_BELOW = 4  # of a band, against the clip's others
_SILENCE_DEPTH = 5  # below the mean; anything quieter would only waste components on kinds of silence
_EDGE_FRAMES = 10
_HEADING = '''"""A mixture of speech spectra, each less its utterance's mean, as `tools/speech_shapes.py` has fitted it.

The speech is Mozilla's Common Voice (CC0).
"""
'''


def _speech_frames(samples: np.ndarray) -> np.ndarray:
    """Less their mean. A noisy or muffled clip gives none."""
    size, shape = analysis.fft_size(_ANALYSIS), average_spectrum(_ANALYSIS)
    frames = np.lib.stride_tricks.sliding_window_view(samples, _ANALYSIS.window_samples)[:: 2 * _ANALYSIS.shift_samples]
    powers = np.abs(np.fft.rfft(frames * np.hamming(_ANALYSIS.window_samples), size)[:, : size // 2]) ** 2
    spectra = analysis.channel_log_powers(_ANALYSIS, powers.T).T - shape
    levels = np.log(np.exp(spectra).mean(axis=1))
    loud = np.flatnonzero(levels > levels.max() - _SPEECH_RANGE)
    spectra = spectra[max(loud[0] - _EDGE_FRAMES // 2, 0) : loud[-1] + _EDGE_FRAMES // 2]
    mean = spectra.mean(axis=0)
    if np.percentile(levels, 5) > levels.max() - _LEAST_RANGE or mean.min() < np.median(mean) - _MISSING_BELOW:
        return spectra[:0]
    for _ in range(3):  # raising the silence raises the mean
        spectra = np.maximum(spectra, spectra.mean(axis=0) - _SILENCE_DEPTH)
    return spectra - spectra.mean(axis=0)


def main() -> None:
    frames = np.vstack([_speech_frames(read_audio(Path(path), _ANALYSIS.sample_rate)) for path in sys.argv[1:]])
    # With one wide variance for all, merging goes by the means alone.
    mixture, _ = reduce_to(Gaussians(frames, np.full_like(frames, 10), np.ones(len(frames))), _COMPONENTS)
    order = np.argsort(mixture.means.mean(axis=1))

    def whole(values: np.ndarray) -> tuple[int, ...]:
        return tuple(np.rint(values).astype(int).tolist())

    lines = [
        _HEADING,
        "# fmt: off",
        f"CENTRES_HZ = {whole(analysis.mel_bank(_ANALYSIS).centres_hz)}  # noqa: E501",
        f"SHARES = {whole(1000 * mixture.usage[order] / len(frames))}",
        "MEANS_DB = (",
        *(f"    ({','.join(f'{db:3}' for db in whole(mean * 10 / np.log(10)))})," for mean in mixture.means[order]),
        ")\n",
    ]
    write_file(speech_shapes.__file__, "\n".join(lines))


if __name__ == "__main__":
    main()
