"""Facts about the tables of `julet.parts.grammar`."""

from typing import Any

from julet.kernels.spotter import FIRST_CELL, SKIPS_PAUSE
from julet.labels import Labels


def labels_can_be_read(labels: Any) -> bool:
    """The decoder's own reader raises an error for one that cannot."""
    reader = Labels(labels.contents | {"usual_cost": labels.usual_cost})
    for number in range(len(labels.starts) - 1):
        reader.sentence([(2 * number, 0, 1, 0, 0)], 0)
    return True


def rows_start_well(kinds: Any) -> bool:
    """No cell of the spotter may be reached from before the first."""
    return bool(kinds[0] & FIRST_CELL) and not (kinds[1:2] & SKIPS_PAUSE).any()


def most_requests(part: Any) -> int:
    """States that the searches of a part's image can list in one step."""
    every = part.views.every
    counts = [3 * tokens.capacity for tokens in every("sN_tokens")]
    return sum(
        [*counts, *(trace.silences for trace in every("sN_trace")), *(2 * each.cells for each in every("sN_spotter"))]
    )
