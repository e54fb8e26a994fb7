"""Declares every part of an image, in one module for each family of parts. `fields` explains how.

A board is given only the value of `RULES`, in place of this package.
"""

import os

from julet.parts.fields import Part
from julet.parts.rules import rules_of


def _declared() -> dict:
    parts = {}
    for file in sorted(os.listdir(__file__[: -len("/__init__.py")])):
        if file.endswith(".py") and not file.startswith("_"):
            family = __import__("julet.parts." + file[:-3], None, None, [file[:-3]])
            for part in family.__dict__.values():
                if isinstance(part, Part):
                    parts.update({name: part for name in part.names})
    return parts


PARTS: "dict[str, Part]" = _declared()
RULES = rules_of(PARTS)
