"""Makes command-line flags of the options that `julet_host.build` declares."""

import argparse
import inspect
from typing import Any, TypeVar

from julet_host.build.option import Option, Options, flag
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import argument_type

_Options = TypeVar("_Options", bound=Options)

_SWITCHES = {"yes": "store_true", "no": "store_false", "either": argparse.BooleanOptionalAction}


def _details(declared: Option) -> dict[str, Any]:
    if not declared.check and not declared.choices:
        return {"action": _SWITCHES[declared.says], "default": None}
    metavar = declared.metavar or "|".join(map(str, declared.choices))
    details: dict[str, Any] = {"type": argument_type(declared.checked_one), "metavar": metavar}
    if declared.many:
        return details | ({"action": "extend", "nargs": "+"} if declared.many == "listed" else {"action": "append"})
    if isinstance(metavar, tuple):
        return details | {"nargs": len(metavar)}
    return details | {"action": Writes if declared.writes else "store"}


def add_flags(parser: argparse.ArgumentParser, options: type[Options]) -> None:
    """A group of flags for the class, and one for each class that it inherits from."""
    for group in options.__mro__[: options.__mro__.index(Options)]:
        title, _, description = (inspect.getdoc(group) or "").partition("\n\n")
        add = parser.add_argument_group(title, description or None).add_argument
        for name in inspect.get_annotations(group):
            declared = options.declared()[name]
            flags = [flag(f"no_{name}" if declared.says == "no" else name), *filter(None, [declared.alias])]
            add(*flags, dest=name, help=declared.meaning, **_details(declared))


def options_from(options: type[_Options], args: argparse.Namespace) -> _Options:
    """Those that the command has no flag for are not given."""
    return options(**{name: getattr(args, name, None) for name in options.declared()})
