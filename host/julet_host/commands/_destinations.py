"""Arguments that name a file to write. They are checked before the work starts, which may take minutes."""

import argparse
from pathlib import Path
from typing import Any

from julet_host.errors import InputError
from julet_host.formats.atomic import check_writable


class Writes(argparse.Action):
    """An argparse action that stores a path, and lists its argument in `destinations`."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, path: Any, option: str | None = None) -> None:
        setattr(namespace, self.dest, path)
        namespace.destinations = {*getattr(namespace, "destinations", ()), self.dest}


def check_destinations(args: argparse.Namespace) -> None:
    values = vars(args)
    for name in sorted(values.get("destinations", ())):
        destination = values[name]
        check_writable(destination)
        others = [value if isinstance(value, list) else [value] for key, value in values.items() if key != name]
        files = [path for paths in others for path in paths if isinstance(path, Path) and path.is_file()]
        if destination.is_file() and any(map(destination.samefile, files)):
            raise InputError("the command also reads this file, and would overwrite it; write to another", destination)
