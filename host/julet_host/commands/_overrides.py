"""Flags that set the dataclass field of the same name."""

import argparse
from dataclasses import fields, replace
from typing import Any, TypeVar

_Settings = TypeVar("_Settings", bound=Any)


def overridden(settings: _Settings, args: argparse.Namespace, **converted: Any) -> _Settings:
    """`settings` with the fields that the command line gives. `converted` stands in for flags of the same names."""
    given = {field.name: getattr(args, field.name, None) for field in fields(settings)} | converted
    return replace(settings, **{name: value for name, value in given.items() if value is not None})
