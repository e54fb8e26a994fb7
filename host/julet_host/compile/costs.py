"""The decoder's unit of score, and its log-add table."""

import numpy as np

from julet.result import COST_PER_NAT

ADDLOG_ENTRIES = 2048


def to_cost(nats: float) -> int:
    return round(nats * COST_PER_NAT)


def addlog_table(entries: int = ADDLOG_ENTRIES) -> np.ndarray:
    """What to take off the lower of two costs to add their probabilities, for each difference between them."""
    return np.rint(COST_PER_NAT * np.log1p(np.exp(-np.arange(entries) / COST_PER_NAT))).astype(np.uint8)
