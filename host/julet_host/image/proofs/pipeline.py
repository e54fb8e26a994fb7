"""Facts about what the scorers and the searches share."""

import json
from typing import Any

import numpy as np


def is_description(about: str) -> bool:
    """Whether it has what `julet info` prints."""
    try:
        facts = json.loads(about)
    except RecursionError:
        return False
    groups = [*facts["searches"], facts["settings"]]
    return facts.keys() >= {"model", "states"} and all(isinstance(group, dict) for group in groups)


def scored_states(part: Any) -> np.ndarray:
    """The states that the searches of a part's image can ask a scorer for. The garbage model's is never asked for."""
    views = part.views
    states = [network.chain_states.reshape(-1, 4)[:, 1:] for network in views.every("sN_network")]
    states += [scan.hmms.reshape(-1, scan.hmm_width)[:, 1:] for scan in views.every("sN_backward_scan")]
    states += [trace.silent_states for trace in views.every("sN_trace")]
    states += [spotter.states for spotter in views.every("sN_spotter")]
    return np.setdiff1d(np.concatenate([each.ravel() for each in states]), len(views["requests"].listed) - 1)
