"""HMM lists: which of a model's HMMs each logical triphone uses."""

from collections.abc import Container
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_lines


def read_hmm_list(path: Path, defined: Container[str]) -> dict[str, str]:
    """For each logical name, the one of the `defined` HMMs that it stands for."""
    names: dict[str, str] = {}
    for place, line in read_lines(path):
        fields = line.split()
        if len(fields) > 2 or fields[-1] not in defined:
            raise InputError(f"the model has no HMM `{fields[-1]}`", Place(place.path, place.line))
        names[fields[0]] = fields[-1]
    return names
