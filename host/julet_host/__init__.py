"""Host tools: read models and grammars, compile images, and run them on a PC or a board."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("julet")
    except metadata.PackageNotFoundError:
        return "(not installed)"
