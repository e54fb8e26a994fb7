"""What the kernel modules declare: constants, classes and functions."""

import ast
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

# A value's kind is one of these, a key of POINTERS, or the name of a kernel class.
INT = "int"
BOOL = "bool"
BOXED = "object (a number)"  # a field, a global or a call's result, before `int()`
BUFFER = "object (a buffer)"  # before `ptr8()`, `ptr16()` or `ptr32()`
NOTHING = "None"
POINTERS = {"ptr8": 1, "ptr16": 2, "ptr32": 4}  # bytes an item

_FOLDED: dict[type, Callable[..., int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
}


class TranslationError(Exception):
    """A kernel leaves the subset."""


@dataclass(eq=False)
class Variable:
    """A field, an argument or a local. For a buffer, also what the kernels do with it."""

    name: str
    kind: str
    item_bytes: int = 1
    is_written: bool = False
    flows_to: list["Variable"] = field(default_factory=list)

    def needs(self) -> tuple[int, bool]:
        """The alignment that a buffer put here must have, and whether it must be writable."""
        reached = [self]
        for variable in reached:
            reached.extend(other for other in variable.flows_to if other not in reached)
        return max(variable.item_bytes for variable in reached), any(variable.is_written for variable in reached)


@dataclass(eq=False)
class Module:
    path: Path
    constants: dict[str, int] = field(default_factory=dict)  # made by const(): viper sees the number itself
    globals: dict[str, int] = field(default_factory=dict)  # other numbers: viper sees an object
    functions: dict[str, "Function"] = field(default_factory=dict)

    def error(self, node: ast.AST, reason: str) -> TranslationError:
        return TranslationError(f"{self.path}:{getattr(node, 'lineno', 1)}: {reason}")


@dataclass(eq=False)
class Function:
    module: Module
    node: ast.FunctionDef
    owner: str | None  # the class of a method
    arguments: list[Variable]  # `self` among them
    result: str

    @property
    def is_public(self) -> bool:
        return not self.node.name.startswith("_")

    @property
    def c_name(self) -> str:
        scope = self.owner or self.module.path.stem
        return f"{scope}__{self.node.name}"


@dataclass(eq=False)
class Class:
    name: str
    fields: dict[str, Variable] = field(default_factory=dict)
    methods: dict[str, Function] = field(default_factory=dict)


@dataclass
class Program:
    classes: dict[str, Class] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)  # methods too
    constants: dict[str, int] = field(default_factory=dict)  # the public ones

    def reaches_itself(self, name: str) -> bool:
        """Whether a chain of fields can lead from an object of this class to another of the same."""
        reached = [variable.kind for variable in self.classes[name].fields.values()]
        for kind in reached:
            if kind in self.classes:
                reached.extend({variable.kind for variable in self.classes[kind].fields.values()} - set(reached))
        return name in reached


def fold(node: ast.expr, names: dict[str, int]) -> int | None:
    """The value of a constant expression, else None."""
    operands: list[ast.expr]
    match node:
        case ast.Constant(value=int() as value) if not isinstance(value, bool):
            return value
        case ast.Name(id=name):
            return names.get(name)
        case ast.UnaryOp():
            operands = [node.operand]
        case ast.BinOp():
            operands = [node.left, node.right]
        case _:
            return None
    values = [fold(operand, names) for operand in operands]
    if None in values or type(node.op) not in _FOLDED:
        return None
    return _FOLDED[type(node.op)](*values)


def c_type(kind: str) -> str:
    if kind in POINTERS:
        return f"julet_{kind}"
    plain = {INT: "int32_t", BOOL: "int32_t", BOXED: "int32_t", BUFFER: "julet_buffer", NOTHING: "void"}
    return plain.get(kind, f"struct {kind} *")
