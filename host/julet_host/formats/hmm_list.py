"""HMM lists, as text or as Julius's mkbinhmmlist writes them: which of a model's HMMs each triphone uses."""

from collections.abc import Collection, Iterator
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.binary import Cursor
from julet_host.formats.dictionary import unquote
from julet_host.formats.text import numbered_lines, read_bytes, to_text

_BINARY_MARK = bytes(4)
_TREE_NODE_BYTES = 12


def _binary_entries(content: bytes, path: Path) -> Iterator[tuple[Place, list[str]]]:
    """The file has the byte order of the machine that wrote it."""
    nodes = content[4:8]
    fits_as_little = int.from_bytes(nodes, "little") * _TREE_NODE_BYTES < len(content)
    cursor = Cursor(content, path, "<" if fits_as_little else ">", at=len(_BINARY_MARK))
    node_count, entry_count = cursor.count(_TREE_NODE_BYTES), cursor.count()
    cursor.skip(node_count * _TREE_NODE_BYTES)
    for _ in range(entry_count):
        is_pseudo = cursor.integer("B")  # a set of triphones that Julius's first pass merges
        names = [cursor.array("u1", cursor.count()).tobytes().rstrip(b"\0").decode(errors="replace") for _ in range(2)]
        if not is_pseudo:
            yield Place(path), names


def _text_entries(content: bytes, path: Path) -> Iterator[tuple[Place, list[str]]]:
    for place, line in numbered_lines(to_text(content, path), path):
        names = [unquote(name) for name in line.split()]
        if len(names) > 2 and not line.startswith("#"):
            raise InputError("a line of an HMM list is one name, or a logical and a physical name", place)
        if len(names) <= 2:
            yield place, names


def read_hmm_list(path: Path, defined: Collection[str]) -> dict[str, str]:
    """For each logical name, the one of the `defined` HMMs that it stands for."""
    content = read_bytes(path)
    entries = list((_binary_entries if content.startswith(_BINARY_MARK) else _text_entries)(content, path))
    if not entries:
        raise InputError("the HMM list is empty", path)
    if undefined := [(place, names[-1]) for place, names in entries if names[-1] not in defined]:
        place, name = undefined[0]
        extent = f"{len(undefined):,} of the list's {len(entries):,} lines name one that it lacks"
        raise InputError(f"the model has no HMM `{name}` ({extent}); is the list for another model?", place)
    return {names[0]: names[-1] for _, names in entries}
