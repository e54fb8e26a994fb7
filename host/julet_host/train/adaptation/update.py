"""One round of adaptation: MLLR for every Gaussian, then MAP for those that were seen."""

from dataclasses import dataclass, replace

import numpy as np

from julet_host.model.acoustic import UNVOICED, AcousticModel, Codebook
from julet_host.train.adaptation import mllr
from julet_host.train.adaptation.statistics import StreamStatistics, gather


@dataclass(frozen=True)
class AdaptationSettings:
    mllr: bool = True
    map: bool = True
    prior_frames: float = 20.0  # MAP's tau: the frames that it takes to move a mean half-way


def _is_silence(model: AcousticModel, stream: int) -> np.ndarray:
    """For each Gaussian, whether it belongs to the silence and noise phones."""
    hmms = [model.find(phone, None, None, "single") for phone in model.silences.phones]
    silent = {model.states[state].codebook for hmm in hmms for state in hmm.states}
    sizes = [len(codebook.means[stream]) for codebook in model.codebooks]
    return np.repeat([number in silent for number in range(len(sizes))], sizes)


def _gaussians(
    model: AcousticModel, stream: int, statistics: StreamStatistics, settings: AdaptationSettings
) -> tuple[np.ndarray, np.ndarray]:
    means = np.concatenate([codebook.means[stream] for codebook in model.codebooks]).astype(float)
    variances = np.concatenate([codebook.variances[stream] for codebook in model.codebooks]).astype(float)
    sums, is_voiced, is_silence = statistics.sums, means[:, 0] > UNVOICED / 2, _is_silence(model, stream)
    # Noise changes silence in quite another way than speech, and there is much of it.
    for members in (is_voiced & is_silence, is_voiced & ~is_silence) if settings.mllr else ():
        if members.any():
            means[members], variances[members] = mllr.transform(means[members], variances[members], sums.take(members))
    if settings.map:
        means += (sums.values - sums.counts[:, None] * means) / (sums.counts[:, None] + settings.prior_frames)
    return means, variances


def adapted(
    original: AcousticModel,
    current: AcousticModel,
    vectors: np.ndarray,
    states: np.ndarray,
    settings: AdaptationSettings,
) -> AcousticModel:
    """`original`, fitted to frames that `current` has aligned with `states`.

    Every round starts from the original, so that its prior is not worn away.
    """
    codebooks = [Codebook([], []) for _ in original.codebooks]
    new_states = [replace(state, weights=list(state.weights)) for state in original.states]
    for stream in range(len(original.streams)):
        statistics = gather(current, stream, vectors, states)
        ends = np.cumsum([len(codebook.means[stream]) for codebook in original.codebooks])[:-1]
        means, variances = _gaussians(original, stream, statistics, settings)
        for codebook, *pieces in zip(codebooks, np.split(means, ends), np.split(variances, ends), strict=True):
            codebook.means.append(pieces[0])
            codebook.variances.append(pieces[1])
        for number, counts in statistics.state_counts.items() if settings.map else ():
            weights = new_states[number].weights
            prior_frames = settings.prior_frames * np.sqrt(len(counts))  # more weights need more evidence
            weights[stream] = (prior_frames * weights[stream] + counts * weights[stream].sum()) / (
                prior_frames + counts.sum()
            )
    return replace(original, codebooks=codebooks, states=new_states)
