"""An image's fields as numbers, arrays and text, over which the expressions of `julet.parts` are evaluated."""

import importlib
import pkgutil
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from julet.parts import PARTS
from julet.parts.fields import F32, ITEM_BYTES, SEARCH_PREFIX, TEXT, Field, Part
from julet_host.image import proofs

_NUMBERED_PREFIX = re.compile(r"^s\d+_")
_compiled = cache(lambda expression: compile(expression, "julet.parts", "eval"))


def declared_name(part_name: str) -> str:
    return _NUMBERED_PREFIX.sub(SEARCH_PREFIX, part_name)


@cache
def _functions() -> dict[str, Any]:
    names = (f"{proofs.__name__}.{module.name}" for module in pkgutil.iter_modules(proofs.__path__))
    return {name: value for each in names for name, value in vars(importlib.import_module(each)).items()}


class PartView:
    """Has a part's fields as attributes. Whole numbers are 64 bits wide, and memory has only a length."""

    def __init__(self, views: "Views", part_name: str, contents: dict[str, Any]) -> None:
        self.views, self.part_name, self.contents = views, part_name, contents
        if declared_name(part_name) not in PARTS:
            raise ValueError(f"julet.parts does not declare the part {part_name}")
        self.declaration: Part = PARTS[declared_name(part_name)]
        self._fields: dict[str, Field] = self.declaration.fields
        if unknown := contents.keys() - self._fields.keys():
            raise ValueError(f"julet.parts does not declare {part_name}.{min(unknown)}")
        self._prefix = "".join(_NUMBERED_PREFIX.findall(part_name))

    def __getattr__(self, name: str) -> Any:
        if name not in self._fields or (name not in self.contents and self._fields[name].default is None):
            raise AttributeError(f"it lacks {self.part_name}.{name}")
        item = self._fields[name].item
        if name not in self.contents:
            return () if item else self._fields[name].default
        value = self.contents[name]
        if isinstance(value, range):
            value = range(len(value) // ITEM_BYTES[item])
        elif item == TEXT:
            value = str(value, "utf-8")
        elif item:
            value = np.frombuffer(value, "<" + item)
            value = value if item == F32 else value.astype(np.int64)
        setattr(self, name, value)
        return value

    def _part_name(self, name: str) -> str:
        return name.replace(SEARCH_PREFIX, self._prefix)

    def __getitem__(self, name: str) -> Any:
        """What a name means in one of this part's expressions, if it is not a function of `proofs`."""
        if name in self._fields:
            return getattr(self, name)
        if name in PARTS:
            return self.views[self._part_name(name)]
        return {"this": self, "has": lambda part: self._part_name(part) in self.views, "every": self.views.every}[name]

    def evaluate(self, expression: int | str) -> Any:
        """The expression is julet's own, and never comes from an image."""
        scope: Any = self
        return eval(_compiled(expression), _functions(), scope) if isinstance(expression, str) else expression

    def measure(self, terms: int | str) -> int:
        """A length or a condition. As on opening, what the image lacks counts as 0."""
        if isinstance(terms, int):
            return terms
        total = 0
        for term in terms.replace(" - ", " + -1 * ").split(" + "):
            with suppress(AttributeError):
                total += self.evaluate(term)
        return total

    def needs(self, field: Field) -> bool:
        return not field.when or self.measure(field.when) > 0


class Views(dict[str, PartView]):
    """Of each part. A field is given as a number, the bytes of a table, or a range as long as its memory."""

    def __init__(self, parts: Mapping[str, dict[str, Any]]) -> None:
        super().__init__({name: PartView(self, name, contents) for name, contents in parts.items()})

    def __missing__(self, name: str) -> PartView:
        raise AttributeError(f"it has no {name} part")

    def every(self, declared: str) -> list[PartView]:
        return [view for name, view in self.items() if declared_name(name) == declared]
