"""What the commands that draw have in common."""

import sys
from pathlib import Path
from typing import Any

from julet_host.errors import InputError
from julet_host.formats.atomic import replacing

_FORMATS = ("png", "svg", "pdf")
_JAPANESE_FONTS = ("Noto Sans CJK JP", "IPAGothic", "IPAexGothic", "Hiragino Sans", "Yu Gothic", "MS Gothic")


def _format_of(output: Path) -> str:
    kind = output.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"its name must end in one of .{', .'.join(_FORMATS)}", output)
    return kind


def new_figure(output: Path) -> Any:
    """Fails now if the figure could not be saved as `output`."""
    _format_of(output)
    try:
        import matplotlib
        from matplotlib.figure import Figure
        from matplotlib.font_manager import fontManager
    except ImportError as error:
        raise InputError("plotting needs matplotlib: pip install 'julet[plot]'") from error
    installed = {font.name for font in fontManager.ttflist}
    matplotlib.rcParams["font.family"] = ["DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)]
    matplotlib.rcParams["text.parse_math"] = False
    return Figure(figsize=(10, 6), layout="constrained")


def save_figure(figure: Any, output: Path) -> None:
    with replacing(output) as file:
        figure.savefig(file, format=_format_of(output))
    print(f"wrote {output}", file=sys.stderr)
