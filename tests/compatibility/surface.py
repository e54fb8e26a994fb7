"""What a release offers to scripts and programs, in a form that a later one can be held against."""

import importlib
import inspect
import sys
from unittest.mock import MagicMock, patch

from julet_host import cli
from julet_host.julius.options import OPTIONS
from tests.command_line import ROOT


def flags():
    """For each command, each flag's and each positional argument's count of values, choices and necessity."""
    found = {}
    for command in cli.command_files():
        actions = cli.command_parser(command)[1]._actions
        positional = [action for action in actions if not action.option_strings]
        found[command] = {
            name: [action.nargs, [str(choice) for choice in action.choices or ()], action.required]
            for action in actions
            for name in action.option_strings or [f"argument {positional.index(action) + 1}"]
        }
    return found


def julius_options():
    return {name: [len(option.arguments), option.support] for name, option in OPTIONS.items()}


def _board_application():
    """It imports modules that only MicroPython has, and is not run here."""
    with patch.dict(sys.modules, dict.fromkeys(["time", "machine", "micropython"], MagicMock())):
        with patch.object(sys, "path", [*sys.path, str(ROOT / "firmware" / "app")]):
            return importlib.import_module("julet_app")


def look_up(name):
    """`name` is `module:attribute.attribute`."""
    module, _, path = name.partition(":")
    found = _board_application() if module == "julet_app" else importlib.import_module(module)
    for attribute in path.split("."):
        found = getattr(found, attribute)
    return found


def parameters(function):
    """Each one's name, and whether it must be given. A property has none."""
    if not callable(function) or (isinstance(function, type) and issubclass(function, Exception)):
        return []
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.default is each.empty and each.kind < each.VAR_POSITIONAL] for each in listed]
