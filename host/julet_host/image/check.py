"""Proves an image against `julet.parts`: every index, and every number that sizes a loop or a shift, is in range.

The compiled and viper kernels trust all of those, and a right checksum says nothing of them.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np

from julet import Recognizer
from julet import image as layout
from julet.image import Image, ImageError
from julet.parts.fields import F32, ITEM_BYTES, MOST, TEXT, U32, Field
from julet_host.image.views import PartView, Views

_KERNEL_RANGES = {U32: (0, 2**31 - 1), F32: (-np.finfo(np.float32).max, np.finfo(np.float32).max)}


@contextmanager
def _proving(image: Image, subject: str) -> Iterator[None]:
    """What cannot even be evaluated is not proved either."""
    try:
        yield
    except ImageError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise image.refuse(f"its tables are inconsistent ({subject}: {error}); build it again") from error


def _check_arena(image: Image, pieces: list[tuple[str, int, int]]) -> None:
    """Each piece has the stage whose scratch it is, if any, and then its start and end."""
    for stage in {stage for stage, _, _ in pieces}:
        live = sorted((start, end) for other, start, end in pieces if other in ("", stage))
        if any(end > start for (_, end), (start, _) in pairwise(live)):
            raise ValueError("two fields share their memory")
    if image.arena_bytes > sum(end - start + layout.ALIGNMENT for _, start, end in pieces):
        raise ValueError("the arena is larger than its fields")


def views_of(image: Image) -> Views:
    parts: dict[str, dict[str, Any]] = {}
    pieces, entry_count = [], 0
    for part in image.parts():
        fields = parts[part] = {}
        for name, kind, value, size in image.entries(part):
            fields[name] = (value, image.data[value : value + size], range(size))[kind]
            if kind == layout.ARENA and size:
                pieces.append((part, name, (value, value + size)))
        entry_count += len(fields) - len(image.defaults.get(part, ()))
    # Otherwise the decoder could be given another entry than the one that was proved.
    if entry_count != struct.unpack_from(layout.HEADER, image.data)[5]:
        raise ValueError("a field or a part stands in it twice")
    views = Views(parts)
    _check_arena(image, [(views[part].declaration.fields[name].scratch, *span) for part, name, span in pieces])
    return views


def _check_values(values: Any, field: Field, view: PartView) -> None:
    if field.item and not len(values):
        return
    lowest, highest = (values.min(), values.max()) if field.item else (values, values)
    least, most = _KERNEL_RANGES.get(field.item, (-MOST, MOST))
    if not least <= lowest <= highest <= most:  # nor is it, for what is not a number
        raise ValueError("a value is more than the kernels can hold")
    if field.low is not None and lowest < (low := view.evaluate(field.low)):
        raise ValueError(f"{lowest} is below {low}")
    if field.high is not None and highest > (high := view.evaluate(field.high)):
        raise ValueError(f"{highest} is above {high}")
    if field.into and highest >= (length := view.evaluate(f"len({field.into})")):
        raise ValueError(f"{highest} is no index into the {length} items of {field.into}")


def _check_field(view: PartView, name: str, field: Field) -> None:
    values = getattr(view, name)
    if field.item and len(view.contents[name] if field.item == TEXT else values) < view.measure(field.length):
        raise ValueError("it is too short")
    if field.kind == layout.ARENA and len(view.contents[name]) % ITEM_BYTES[field.item]:
        raise ValueError("it ends within an item")
    if field.kind != layout.ARENA and field.item != TEXT:
        _check_values(values, field, view)


def prove_parts(image: Image) -> None:
    """Raises `ImageError` unless all is so that is declared of the parts that it has."""
    with _proving(image, "directory"):
        views = views_of(image)
    for view in views.values():
        for name, field in view.declaration.fields.items():
            with _proving(image, f"{view.part_name}.{name}"):
                if view.needs(field):
                    _check_field(view, name, field)
    for view in views.values():
        for statement in view.declaration.holds:
            with _proving(image, view.part_name):
                if not np.all(view.evaluate(statement)):
                    raise ValueError(f"it is not so that {statement}")


def check_image(image: Image, open_front: Callable[..., Any] | None = None) -> None:
    """Raises `ImageError` unless the image is safe to run. One that takes only feature files needs `open_front`."""
    prove_parts(image)
    with _proving(image, "opening it"):
        try:
            Recognizer(image.data, open_front=open_front, verify=False)  # which asks for every part that it needs
        except ImageError as error:
            raise image.refuse(str(error).removeprefix("image: ")) from error
