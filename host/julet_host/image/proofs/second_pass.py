"""Facts about the tables of `julet.parts.second_pass`."""

from typing import Any

import numpy as np

_LAST_ARC = 0x8000


def hmm_count(scan: Any) -> int:
    return int(len(scan.hmms) // scan.hmm_width)


def shapes_are_whole(scan: Any) -> bool:
    """Each HMM's shape fits its row, and has a list of arcs to its own states for each of them and for the entry."""
    shapes = scan.shapes.tolist()
    for start in np.unique(scan.hmms[:: scan.hmm_width]).tolist():
        states, arc = shapes[start], start + 1
        lists_left = states + 1
        while lists_left:
            if arc + 1 >= len(shapes) or shapes[arc] % _LAST_ARC > states:
                return False
            lists_left -= shapes[arc] >= _LAST_ARC
            arc += 2
        if not 0 < states < scan.hmm_width:
            return False
    return True
