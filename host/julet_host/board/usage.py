"""Finds what of the decoder an image uses, by opening it and by reading the decoder's imports."""

import ast
import builtins
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from julet import Recognizer
from julet.image import Image
from julet.microphone import Microphone
from julet_host.board.decoder_files import board_modules

_KERNELS = "julet.kernels."


@dataclass(frozen=True)
class Usage:
    modules: frozenset[str]  # that a listening board has imported, the kernels' among them
    names: frozenset[str]  # the kernel classes of which it makes objects, and all the kernels that it could call


@cache
def _trees() -> dict[str, ast.Module]:
    sources = board_modules(with_kernels=True)
    return {module_name(path): ast.parse(source) for path, source in sources.items()}


def module_name(path: str) -> str:
    return path.rpartition(".")[0].removesuffix("/__init__").replace("/", ".")


def _nodes(node: ast.AST, in_functions: bool) -> Iterator[ast.AST]:
    """All that can run when a module is imported, or with `in_functions` at any time."""
    yield node
    is_for_mypy = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    if not is_for_mypy and (in_functions or not isinstance(node, ast.FunctionDef)):
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child, in_functions)


def _with_imports(modules: set[str], in_functions: bool) -> list[str]:
    reached = sorted(modules & _trees().keys())
    for module in reached:
        imported = {module.rpartition(".")[0]}
        for node in _nodes(_trees()[module], in_functions):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported |= {node.module or "", *(f"{node.module}.{alias.name}" for alias in node.names)}
        reached += sorted(imported & _trees().keys() - set(reached))
    return reached


class _Watch:
    """Stands in for `__import__`, and notes what the decoder imports and what it takes from the kernels' modules."""

    def __init__(self) -> None:
        self.modules = {"julet_app", "julet.dialogue"}
        self.taken: set[str] = set()
        self.original = builtins.__import__

    def __call__(self, name: str, scope: Any = None, local: Any = None, names: Any = (), level: int = 0) -> Any:
        module = self.original(name, scope, local, names, level)
        self.modules |= {name, *(f"{name}.{each}" for each in names or ())}
        if scope is not None or not name.startswith(_KERNELS):
            return module
        watch = self

        class Watched:
            def __getattr__(self, name: str) -> Any:
                watch.taken.add(name)
                return getattr(module, name)

        return Watched()


def _exercise(image: bytes, watch: _Watch) -> None:
    Image(image, "python", verify=False)
    Microphone(backend="python")
    recognizer = Recognizer(image, "python", nbest=2, verify=False)
    recognizer.flush()
    for search in recognizer.searches:
        for name in getattr(search, "lists", ()):
            recognizer.set_list(name, [])
            watch.modules.add("julet_lists")


def usage_of(image: bytes) -> Usage:
    watch = _Watch()
    builtins.__import__ = watch  # type: ignore[assignment]
    try:
        _exercise(image, watch)
    finally:
        builtins.__import__ = watch.original
    callers = [name for name in _with_imports(watch.modules, True) if not name.startswith(_KERNELS)]
    called = {node.attr for name in callers for node in ast.walk(_trees()[name]) if isinstance(node, ast.Attribute)}
    classes = {node.name for tree in _trees().values() for node in tree.body if isinstance(node, ast.ClassDef)}
    return Usage(frozenset(_with_imports(watch.modules, False)), frozenset(watch.taken | called - classes))
