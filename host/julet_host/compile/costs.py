"""The decoder's unit of score, and its log-add table."""

import numpy as np

from julet.result import COST_PER_NAT

ADDLOG_ENTRIES = 2048
ADDLOG_BITS = COST_PER_NAT.bit_length() - 1  # after the binary point


def to_cost(nats: float) -> int:
    return round(nats * COST_PER_NAT)


def cost_gap(nats: float) -> int:
    """A limit on how far two costs of one frame may be apart. They have 16 bits, so any more means no limit."""
    return to_cost(min(nats, 0xFFFF / COST_PER_NAT))


def addlog_table(entries: int = ADDLOG_ENTRIES, bits: int = ADDLOG_BITS) -> np.ndarray:
    """What to take off the lower of two costs to add their probabilities, for each difference between them."""
    steps = np.rint(2**bits * np.log1p(np.exp(-np.arange(entries) / COST_PER_NAT)))
    return (steps * (COST_PER_NAT >> bits)).astype(np.uint8)
