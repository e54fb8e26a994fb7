"""Makes command-line flags of the options that `julet_host.build` declares."""

import argparse
import inspect
from collections.abc import Iterator
from typing import Any, TypeVar

from julet_host.build import BuildOptions
from julet_host.build.option import Option, Options, flag
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import argument_type
from julet_host.compile.presets import dictation_preset
from julet_host.compile.settings import Settings
from julet_host.model.features import FeatureConfig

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


def _setting(name: str, settings: Settings) -> str | None:
    """The value of the setting that an option of this name fills, in words."""
    for group in *vars(settings).values(), FeatureConfig():
        value = getattr(group, name, None)
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, int | float | str):
            return value if isinstance(value, str) else f"{value:g}"
    return None


def _default(name: str, declared: Option, shows_dictation: bool) -> str:
    if declared.default:
        return declared.default
    if not declared.check and not declared.choices and declared.says != "either":
        return "off"
    usual, in_dictation = _setting(name, Settings()), _setting(name, dictation_preset(None))
    if declared.concerns == "dictation":
        usual = in_dictation
    return f"{usual}; for dictation {in_dictation}" if shows_dictation and usual != in_dictation else usual or "none"


def _add_flag(container: Any, name: str, declared: Option, default: str | None) -> None:
    flags = [flag(f"no_{name}" if declared.says == "no" else name), *filter(None, [declared.alias])]
    meaning = f"{declared.meaning} (default: {default})" if default else declared.meaning
    container.add_argument(*flags, dest=name, help=meaning.replace("%", "%%"), **_details(declared))


def _groups(options: type[Options]) -> Iterator[tuple[type, dict[str, Option]]]:
    """The class and each that it inherits from, with the options that it adds. The class itself comes last."""
    declared = options.declared()
    for group in *options.__mro__[1 : options.__mro__.index(Options)], options:
        yield group, {name: declared[name] for name in inspect.get_annotations(group)}


def add_flags(parser: argparse.ArgumentParser, options: type[Options], shows_dictation: bool = False) -> None:
    for group, own in _groups(options):
        title, _, description = (inspect.getdoc(group) or "").partition("\n\n")
        # The docstring of the whole goes on to speak to Python's callers.
        container = parser.add_argument_group(title, None if group is BuildOptions else description or None)
        for name, declared in own.items():
            _add_flag(container, name, declared, _default(name, declared, shows_dictation))


def add_everyday_flags(parser: argparse.ArgumentParser, options: type[Options]) -> None:
    for _, own in _groups(options):
        for name, declared in own.items():
            if declared.everyday:
                default = _default(name, declared, False)
                _add_flag(parser, name, declared, None if default in ("none", "off") else default)


def options_from(options: type[_Options], args: argparse.Namespace) -> _Options:
    """Those that the command has no flag for are not given."""
    return options(**{name: getattr(args, name, None) for name in options.declared()})
