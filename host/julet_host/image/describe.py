"""What is in an image, and what it needs."""

import json
import struct
from typing import Any

from julet import image as layout
from julet.image import Image

# Modules, objects and stack beside the arena, with the compiled kernels on a 32-bit board. `julet emulate` measures
# the whole, and a test holds this figure above it.
OVERHEAD_BYTES = {"wake": 30 * 1024, "grammar": 28 * 1024, "open_list": 38 * 1024}
_OTHER_OVERHEAD_BYTES = 64 * 1024
_SEARCH_OVERHEAD_BYTES = 2 * 1024
_GAUSSIAN_OVERHEAD_BYTES = 6 * 1024  # that scorer has more kernel objects
_DICTATED_BYTES_PER_FRAME = 14  # the words of the longest result, at the pace of brisk reading


def takes_audio(image: Image) -> bool:
    """If not, its model's features can only come from files."""
    return "front_spectrum" in image.parts()


def _longest_frames(image: Image) -> int:
    if "front_kind" in image.parts():
        return int(image.fields("front_kind")["longest"])
    samples = image.fields("front_endpointer")["longest"] * image.fields("front_framer")["shift_samples"]
    return int(samples // image.fields("front")["shift_samples"])


def ram_bytes(image: Image) -> int:
    kinds = bytes(image.fields("application")["searches"]).decode().split()
    overhead = max(OVERHEAD_BYTES.get(kind, _OTHER_OVERHEAD_BYTES) for kind in kinds)
    overhead += _GAUSSIAN_OVERHEAD_BYTES * ("mixtures" in image.parts())
    if "dictation" in kinds:
        overhead += _DICTATED_BYTES_PER_FRAME * _longest_frames(image)
    return image.arena_bytes + overhead + _SEARCH_OVERHEAD_BYTES * (len(kinds) - 1)


def _sections(image: Image) -> dict[str, dict[str, int]]:
    """Scratch memory that several parts share is counted once."""
    sections, pieces, counted_to = {}, [], 0
    for part in image.parts():
        entries = list(image.entries(part))
        flash_bytes = sum(size for _, kind, _, size in entries if kind == layout.TABLE)
        sections[part] = {"flash_bytes": flash_bytes, "ram_bytes": 0}
        pieces += [(start, start + size, part) for _, kind, start, size in entries if kind == layout.ARENA]
    for start, end, part in sorted(pieces):
        if end > counted_to:
            sections[part]["ram_bytes"] += end - max(start, counted_to)
            counted_to = end
    return sections


def describe(image: Image) -> dict[str, Any]:
    return {
        "format": struct.unpack_from(layout.HEADER, image.data)[1],
        **json.loads(bytes(image.fields("application")["about"])),
        "sample_rate": image.fields("front")["sample_rate"],
        "image_bytes": len(image.data),
        "arena_bytes": image.arena_bytes,
        "ram_bytes": ram_bytes(image),
        "sections": _sections(image),
    }
