"""Reads the top level of the kernel modules."""

import ast
from pathlib import Path

from tools.translator.program import (
    BOOL,
    BOXED,
    BUFFER,
    INT,
    NOTHING,
    POINTERS,
    Class,
    Function,
    Module,
    Program,
    TranslationError,
    Variable,
    fold,
)

_NOT_KERNELS = {"__init__", "checked", "viper"}
MAX_ARGUMENTS = 16  # JULET_MAX_ARGUMENTS in julet_runtime.h


def is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)


def _annotation(node: ast.expr | None) -> str:
    return "" if node is None else ast.unparse(node).strip("'")


def _parse(path: Path) -> list[ast.stmt]:
    try:
        return ast.parse(path.read_text(encoding="utf-8")).body
    except SyntaxError as error:
        raise TranslationError(f"{path}:{error.lineno}: {error.msg}") from None


class _Reader:
    def __init__(self, folder: Path) -> None:
        self.program = Program()
        self._folder = folder
        self._modules: dict[Path, Module] = {}
        self._exported: dict[str, Path] = {}
        self._sources = {path: _parse(path) for path in sorted(folder.glob("*.py")) if path.stem not in _NOT_KERNELS}
        self._class_names = {
            node.name for body in self._sources.values() for node in body if isinstance(node, ast.ClassDef)
        }

    def read(self) -> Program:
        for path in self._sources:
            self._module(path)
        return self.program

    def _module(self, path: Path) -> Module:
        """Read a module once. Of one that holds no kernels, only the numbers are taken."""
        if path in self._modules:
            return self._modules[path]
        module = self._modules[path] = Module(path)
        holds_kernels = path in self._sources
        for node in self._sources[path] if holds_kernels else _parse(path):
            match node:
                case ast.ImportFrom():
                    self._import(module, node)
                case ast.Assign(targets=[ast.Name(id="TYPE_CHECKING")]) | ast.If(test=ast.Name(id="TYPE_CHECKING")):
                    pass
                case ast.Assign(targets=[target]) if self._assign(module, target, node.value):
                    pass
                case _ if not holds_kernels or is_docstring(node):
                    pass
                case ast.ClassDef():
                    self._class(module, node)
                case ast.FunctionDef():
                    function = module.functions[node.name] = self._function(module, node, None)
                    if function.is_public:
                        self._export(module, node, node.name)
                case _:
                    raise module.error(node, "a kernel module holds only `from` imports, numbers, classes and kernels")
        return module

    def _import(self, module: Module, node: ast.ImportFrom) -> None:
        *packages, name = (node.module or "").split(".")
        folders = {"julet": self._folder.parent, "julet.kernels": self._folder}
        folder = folders.get(".".join(packages))
        if folder is None or name in _NOT_KERNELS or not (folder / f"{name}.py").exists():
            return
        source = self._module(folder / f"{name}.py")
        numbers = source.globals | source.constants
        for alias in node.names:
            if alias.name.startswith("_") and alias.name in source.constants:
                raise module.error(node, f"MicroPython does not export the private constant {alias.name}")
            if alias.name in numbers:
                module.globals[alias.asname or alias.name] = numbers[alias.name]
            elif alias.name in source.functions:
                module.functions[alias.asname or alias.name] = source.functions[alias.name]

    def _assign(self, module: Module, target: ast.expr, value: ast.expr) -> bool:
        """Record `NAME = number`, `NAME = const(number)` or a tuple of numbers; False for anything else."""
        match target, value:
            case ast.Tuple(elts=targets), ast.Tuple(elts=values):
                return all(self._assign(module, *pair) for pair in zip(targets, values, strict=True))
            case ast.Name(id=name), ast.Call(func=ast.Name(id="const"), args=[argument]):
                number, numbers = fold(argument, module.constants), module.constants
                if number is None:
                    raise module.error(value, "const() takes only literals and earlier constants of the same module")
            case ast.Name(id=name), _:
                number, numbers = fold(value, module.globals | module.constants), module.globals
            case _:
                return False
        if number is None:
            return False
        numbers[name] = number
        if module.path in self._sources and not name.startswith("_") and self.program.constants.get(name) != number:
            self._export(module, target, name)
            self.program.constants[name] = number
        return True

    def _export(self, module: Module, node: ast.AST, name: str) -> None:
        if name in self._exported:
            other = self._exported[name].name
            raise module.error(node, f"{other} also defines {name}; public names are unique across kernel modules")
        self._exported[name] = module.path

    def _class(self, module: Module, node: ast.ClassDef) -> None:
        if node.bases or node.keywords or node.decorator_list:
            raise module.error(node, "a kernel class has no bases or decorators")
        self._export(module, node, node.name)
        declared = self.program.classes[node.name] = Class(node.name)
        for member in node.body:
            match member:
                case ast.AnnAssign(target=ast.Name(id=name), value=None):
                    self._check_is_new(module, member, declared, name)
                    declared.fields[name] = self._field(module, member, name)
                case ast.FunctionDef(name=name):
                    self._check_is_new(module, member, declared, name)
                    declared.methods[name] = self._function(module, member, node.name)
                case _ if not is_docstring(member):
                    raise module.error(member, "a kernel class holds only fields (`name: type`) and viper methods")

    @staticmethod
    def _check_is_new(module: Module, node: ast.AST, declared: Class, name: str) -> None:
        if name in declared.fields or name in declared.methods:
            raise module.error(node, f"{declared.name} already has a field or method named {name}")

    def _field(self, module: Module, node: ast.AnnAssign, name: str) -> Variable:
        annotation = _annotation(node.annotation)
        if annotation == "int":
            return Variable(name, BOXED)
        if annotation in POINTERS or annotation == "object":
            return Variable(name, BUFFER, POINTERS.get(annotation, 1))
        if annotation in self._class_names:
            return Variable(name, annotation)
        raise module.error(node, f"a field is int, ptr8, ptr16, ptr32 or a kernel class, not {annotation}")

    def _function(self, module: Module, node: ast.FunctionDef, owner: str | None) -> Function:
        if [ast.unparse(decorator) for decorator in node.decorator_list] != ["micropython.viper"]:
            raise module.error(node, f"{node.name} needs @micropython.viper, and no other decorator")
        if node.name.startswith("__"):
            raise module.error(node, f"a kernel class has no {node.name}")
        spec = node.args
        if spec.defaults or spec.vararg or spec.kwarg or spec.kwonlyargs or spec.posonlyargs:
            raise module.error(node, "arguments are plain and positional, without defaults")
        if len(spec.args) > MAX_ARGUMENTS:
            raise module.error(node, f"a kernel takes at most {MAX_ARGUMENTS} arguments")
        if owner and [argument.arg for argument in spec.args[:1]] != ["self"]:
            raise module.error(node, "a method's first argument is self")
        arguments = [Variable("self", owner)] if owner else []
        for argument in spec.args[len(arguments) :]:
            kind = {"int": INT, "object": BUFFER}.get(_annotation(argument.annotation))
            if kind is None:
                raise module.error(argument, f"annotate {argument.arg} as int, or as object if it is a buffer")
            arguments.append(Variable(argument.arg, kind))
        result = {"int": INT, "bool": BOOL, "": NOTHING}.get(_annotation(node.returns))
        if result is None:
            raise module.error(node, "a kernel returns int or bool; leave the annotation off if it returns nothing")
        function = Function(module, node, owner, arguments, result)
        self.program.functions.append(function)
        return function


def read_program(folder: Path) -> Program:
    return _Reader(folder).read()
