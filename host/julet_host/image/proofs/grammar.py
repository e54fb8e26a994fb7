"""Facts about the tables of `julet.parts.grammar`."""

from typing import Any

from julet.labels import Labels


def labels_can_be_read(labels: Any) -> bool:
    """The decoder's own reader raises an error for one that cannot."""
    reader = Labels(labels.contents)
    for number in range(len(labels.starts) - 1):
        reader.sentence([(2 * number, 0, 1, 0, 0)], 0)
    return True
