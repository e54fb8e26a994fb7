"""Writes the table of parts in docs/image-format.md from their declarations: `python -m tools.image_format`."""

import importlib
import pkgutil
import re

from julet import parts
from julet.parts.fields import Part
from julet_host.formats.atomic import write_file
from tools.build_extension import ROOT

PAGE = ROOT / "docs" / "image-format.md"


def parts_table() -> str:
    rows = ["| Declared in | Parts |", "| --- | --- |"]
    for family in pkgutil.iter_modules(parts.__path__):
        declared = vars(importlib.import_module(f"{parts.__name__}.{family.name}")).values()
        if names := [f"`{name}`" for part in declared if isinstance(part, Part) for name in part.names]:
            rows.append(f"| [{family.name}](../target/julet/parts/{family.name}.py) | {' '.join(names)} |")
    return "\n".join([*rows, ""])


if __name__ == "__main__":
    page = PAGE.read_text(encoding="utf-8")
    write_file(PAGE, re.sub(r"(?<=<!-- parts -->\n)(\|.*\n)*", parts_table(), page))
