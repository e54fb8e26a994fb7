"""Quantises the reachable states' vectors for the `NeuralScorer` kernel."""

import numpy as np

from julet.kernels import neural_scorer as kernel
from julet.result import COST_PER_NAT
from julet_host.compile.costs import to_cost
from julet_host.compile.scorer.neural_network import interleaved
from julet_host.compile.settings import NeuralSettings
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel
from julet_host.model.neural import NeuralWeights

ANY_SOUND_NATS = 12.0  # no state leads any sound by more, short of one that training hardly met
_BLEND_NATS = 0.7  # the likeliest of some states scores more than their mean vector does
_STEP_TRIALS = np.geomspace(0.4, 1.1, 8)  # of the step that would just reach the largest weight


def _rows(model: AcousticModel, weights: NeuralWeights, states: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Each state's group, and its vector with its bias last. A blend of states takes their mean."""
    own = np.column_stack([weights.state_vectors, weights.state_biases]).astype(float)
    of_group = np.column_stack([weights.group_vectors, weights.group_biases]).astype(float)
    whole = own + of_group[weights.state_groups]
    groups, rows = [], []
    for state in states:
        shares = model.blends.get(state) or {state: 1.0}
        groups.append(weights.state_groups[max(shares, key=shares.__getitem__)])
        rows.append(np.array(list(shares.values())) @ whole[list(shares)])
        rows[-1][-1] += _BLEND_NATS * (state in model.blends)
    return np.array(groups), np.array(rows)


def _quantised(vectors: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's codes, and the step that loses it least."""
    middle = ((1 << bits) - 1) / 2
    unit = 2.0**-kernel.STATE_SCALE_BITS
    scales = np.rint(np.outer(_STEP_TRIALS, np.abs(vectors).max(axis=1) / middle / unit)).clip(1, 255)
    steps = scales[:, :, None] * unit
    codes = np.rint(vectors / steps + middle).clip(0, 2 * middle)
    best = np.square((codes - middle) * steps - vectors).sum(axis=2).argmin(axis=0)
    rows = np.arange(len(vectors))
    return codes[best, rows].astype(np.uint32), scales[best, rows].astype(np.uint8)


def _packed(codes: np.ndarray, bits: int) -> np.ndarray:
    shifts = np.arange(0, 16, bits)
    return (codes.reshape(-1, len(shifts), 2) << shifts[:, None]).sum(axis=1).astype(np.uint16)


def _scores(nats: np.ndarray, zero: int = 0) -> np.ndarray:
    return (np.rint(nats * COST_PER_NAT) + zero).clip(0, 0x7FFF).astype(np.uint16)


def scorer_part(model: AcousticModel, states: list[int], settings: NeuralSettings) -> Part:
    weights = settings.weights
    hmms = [hmm for (phone, *_), hmm in model.hmms.items() if phone in model.silences.phones]
    silent = np.unique(weights.state_groups[[state for hmm in hmms for state in hmm.states]])
    order = np.concatenate([silent, np.setdiff1d(np.arange(len(weights.group_biases)), silent)])
    unit = 2.0**-kernel.GROUP_SCALE_BITS
    group_scales = np.ceil(np.abs(weights.group_vectors).max(axis=1) / 127 / unit).clip(1, 255)
    group_codes = np.rint(weights.group_vectors / (group_scales[:, None] * unit)).clip(-127, 127)
    groups, rows = _rows(model, weights, states)
    codes, scales = _quantised(rows[:, :-1] - (group_codes * group_scales[:, None] * unit)[groups], settings.state_bits)
    biases = np.rint((rows[:, -1] - weights.group_biases[groups]) * (COST_PER_NAT >> kernel.STATE_BIAS_SHIFT))
    apart_nats = ((np.arange(kernel.LOG_ADD_SIZE) + 0.5) * 2**kernel.LOG_ADD_SHIFT - 0.5) / COST_PER_NAT
    dims = weights.group_vectors.shape[1]
    return {
        "dims": dims,
        "groups": len(order),
        "silent_groups": len(silent),
        "group_weights": interleaved(group_codes[order]),
        "group_scales": group_scales[order].astype(np.uint8),
        "group_biases": _scores(weights.group_biases[order], kernel.SCORE_ZERO),
        "group_priors": _scores(-weights.group_log_priors[order]),
        "state_bits": settings.state_bits,
        "state_weights": _packed(codes, settings.state_bits),
        "state_groups": np.argsort(order)[groups].astype(np.uint16),
        "state_scales": scales,
        "state_biases": (biases + kernel.STATE_BIAS_ZERO).clip(0, 255).astype(np.uint8),
        "log_add": _scores(np.log1p(np.exp(-apart_nats))).astype(np.uint8),
        "any_sound_cost": to_cost(ANY_SOUND_NATS),
        "other_sound_share": round(256 * settings.other_sound_share),
        "other_sound_penalty": to_cost(settings.other_sound_penalty),
    }


def logged_words(weights: NeuralWeights) -> int:
    """The size of the kernel's `vector`, which is all that dictation's second pass keeps of a step."""
    return int(weights.group_vectors.shape[1]) // 2 + 1


def unrounded_states(model: AcousticModel, states: list[int], weights: NeuralWeights) -> Part:
    """For the float32 back end."""
    rows = _rows(model, weights, states)[1]
    rows[:, -1] = rows[:, -1] * COST_PER_NAT + kernel.SCORE_ZERO
    return {"states": rows.astype(np.float32)}
