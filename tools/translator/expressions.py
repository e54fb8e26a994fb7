"""Types a kernel's expressions as viper does, and writes them as C."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace

from tools.translator.program import (
    BOOL,
    BOXED,
    BUFFER,
    INT,
    NOTHING,
    POINTERS,
    Function,
    Program,
    TranslationError,
    Variable,
    fold,
)

_SMALL_INT = 1 << 30  # on a 32-bit board, a literal beyond this is an object
_OPERATORS: dict[type, str] = {
    ast.Add: "({} + {})",
    ast.Sub: "({} - {})",
    ast.Mult: "({} * {})",
    ast.FloorDiv: "julet_quotient({}, {})",
    ast.Mod: "julet_remainder({}, {})",
    ast.LShift: "julet_shift_left({}, {})",
    ast.RShift: "({} >> {})",
    ast.BitAnd: "({} & {})",
    ast.BitOr: "({} | {})",
    ast.BitXor: "({} ^ {})",
}
_UNARY: dict[type, str] = {ast.USub: "-", ast.UAdd: "+", ast.Invert: "~"}
_COMPARISONS: dict[type, str] = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_SIGN_BITS = {0x80: "ptr8", 0x8000: "ptr16"}
_CURES = {
    BOXED: "wrap it in int()",
    BOOL: "wrap it in int()",
    BUFFER: "cast it with ptr8(), ptr16() or ptr32()",
}


@dataclass(frozen=True)
class Value:
    code: str
    kind: str
    origins: tuple[Variable, ...] = ()  # where a buffer or a pointer comes from
    reads_memory: bool = False
    calls: bool = False


def _combined(code: str, kind: str, operands: list[Value]) -> Value:
    reads_memory = any(operand.reads_memory for operand in operands)
    return Value(code, kind, (), reads_memory, any(operand.calls for operand in operands))


class Expressions:
    """The expressions of one function. `variables` and `temporaries` are what it must declare."""

    def __init__(self, program: Program, function: Function) -> None:
        self.variables = {argument.name: argument for argument in function.arguments}
        self.temporaries: list[str] = []
        self._program = program
        self._function = function
        self._module = function.module

    def error(self, node: ast.AST, reason: str) -> TranslationError:
        return self._module.error(node, reason)

    def temporary(self) -> str:
        self.temporaries.append(f"t{len(self.temporaries)}")
        return self.temporaries[-1]

    def constant(self, node: ast.expr) -> int | None:
        return fold(node, self._module.constants)

    def expect(self, node: ast.expr, *kinds: str) -> Value:
        value = self.value(node)
        if value.kind not in kinds:
            cure = f"; {_CURES[value.kind]}" if value.kind in _CURES else ""
            wanted = " or ".join(kinds)
            raise self.error(node, f"`{ast.unparse(node)}` is {value.kind} to viper, but {wanted} is needed{cure}")
        return value

    def in_order(self, operands: list[Value], kind: str, write: Callable[..., str]) -> Value:
        """Combine operands. Python evaluates them from left to right and C in any order, which a call can tell."""
        sensitive = [at for at, operand in enumerate(operands) if operand.reads_memory or operand.calls]
        codes = [operand.code for operand in operands]
        steps = []
        if any(operand.calls for operand in operands):
            for at in sensitive[:-1]:
                if operands[at].kind in (INT, BOOL, BOXED):  # kernels cannot change the other fields
                    codes[at] = self.temporary()
                    steps.append(f"{codes[at]} = {operands[at].code}")
        code = f"({', '.join([*steps, write(*codes)])})" if steps else write(*codes)
        return _combined(code, kind, operands)

    def condition(self, node: ast.expr) -> Value:
        """An expression whose truth alone matters."""
        match node:
            case ast.UnaryOp(op=ast.Not()):
                operand = self.condition(node.operand)
                return replace(operand, code=f"(!{operand.code})", kind=BOOL)
            case ast.BoolOp():
                return self._logical(node, [self.condition(value) for value in node.values])
        return self.expect(node, INT, BOOL, BOXED)

    def value(self, node: ast.expr) -> Value:
        number = self.constant(node)
        if number is not None:
            return self._number(node, number, INT if -_SMALL_INT <= number < _SMALL_INT else BOXED)
        match node:
            case ast.Constant(value=bool() as truth):
                return Value(str(int(truth)), BOOL)
            case ast.Name():
                return self._name(node)
            case ast.Attribute():
                return self._load_field(node)
            case ast.Subscript():
                pointer, index = self.subscript(node)
                return replace(_combined(f"{pointer.code}[{index.code}]", INT, [pointer, index]), reads_memory=True)
            case ast.BinOp():
                left, right = self.expect(node.left, INT), self.expect(node.right, INT)
                return self._signed_load(node) or self.arithmetic(node, left, right)
            case ast.UnaryOp() if type(node.op) in _UNARY:
                operand = self.expect(node.operand, INT)
                return replace(operand, code=f"({_UNARY[type(node.op)]}{operand.code})")
            case ast.UnaryOp():
                raise self.error(node, "viper has `not` only in a condition; compare with 0")
            case ast.Compare():
                return self._comparison(node)
            case ast.BoolOp():
                return self._logical(node, [self.expect(value, BOOL) for value in node.values])
            case ast.IfExp():
                return self._choice(node)
            case ast.Call(keywords=[]):
                return self._call(node)
        raise self.error(node, f"`{ast.unparse(node)}` is outside the kernel subset")

    def arithmetic(self, node: ast.BinOp | ast.AugAssign, left: Value, right: Value) -> Value:
        if type(node.op) not in _OPERATORS:
            raise self.error(node, "the operators are + - * // % << >> & | ^")
        return self.in_order([left, right], INT, _OPERATORS[type(node.op)].format)

    def subscript(self, node: ast.Subscript) -> tuple[Value, Value]:
        return self.expect(node.value, *POINTERS), self.expect(node.slice, INT)

    def field(self, node: ast.Attribute) -> tuple[Value, Variable]:
        owner = self._object(node.value)
        fields = self._program.classes[owner.kind].fields
        if node.attr not in fields:
            raise self.error(node, f"{owner.kind} declares no field {node.attr}")
        return owner, fields[node.attr]

    def _object(self, node: ast.expr) -> Value:
        value = self.value(node)
        if value.kind not in self._program.classes:
            raise self.error(node, f"`{ast.unparse(node)}` is {value.kind}, not a kernel object")
        return value

    def _number(self, node: ast.expr, number: int, kind: str) -> Value:
        if not -(1 << 31) < number < 1 << 31:
            raise self.error(node, f"{number} does not fit in signed 32 bits")
        return Value(f"({number})" if number < 0 else str(number), kind)

    def _name(self, node: ast.Name) -> Value:
        if node.id in self.variables:
            variable = self.variables[node.id]
            return Value(f"{node.id}_", variable.kind, (variable,))
        if node.id in self._module.globals:
            return self._number(node, self._module.globals[node.id], BOXED)
        raise self.error(node, f"{node.id} is neither a constant nor a variable that has been assigned above")

    def _load_field(self, node: ast.Attribute) -> Value:
        owner, field = self.field(node)
        code = f"{owner.code}->{field.name}_"
        if field.kind == BOXED:
            return Value(code, BOXED, reads_memory=True)
        return Value(f'JULET_SET({code}, "{owner.kind}.{field.name}")', field.kind, (field,))

    def _signed_load(self, node: ast.BinOp) -> Value | None:
        """`(v ^ 0x8000) - 0x8000` of a 16-bit `v` is a sign extension, which a load does for nothing."""
        match node:
            case ast.BinOp(op=ast.Sub(), left=ast.BinOp(op=ast.BitXor()) as flipped):
                sign = self.constant(node.right)
                if sign in _SIGN_BITS and self.constant(flipped.right) == sign and self._fits(flipped.left, sign):
                    loaded = self.value(flipped.left)
                    return replace(loaded, code=f"(int{sign.bit_length()}_t){loaded.code}")
        return None

    def _fits(self, node: ast.expr, sign: int) -> bool:
        """Whether an expression is sure to lie in 0..2 * sign - 1."""
        match node:
            case ast.Subscript(value=ast.Name(id=name)):
                return name in self.variables and self.variables[name].kind == _SIGN_BITS[sign]
            case ast.BinOp(op=ast.BitAnd()):
                return self.constant(node.right) == 2 * sign - 1
            case ast.Name(id=name) if all(argument.name != name for argument in self._function.arguments):
                nodes = list(ast.walk(self._function.node))
                stores = [n for n in nodes if isinstance(n, ast.Name) and n.id == name and type(n.ctx) is ast.Store]
                values = [n.value for n in nodes if isinstance(n, ast.Assign) and n.targets[0] in stores]
                return len(values) == len(stores) and all(
                    not isinstance(value, ast.Name) and self._fits(value, sign) for value in values
                )
        return False

    def _comparison(self, node: ast.Compare) -> Value:
        operands = [self.expect(operand, INT) for operand in [node.left, *node.comparators]]
        if len(operands) > 2 and any(operand.calls for operand in operands):
            raise self.error(node, "a chained comparison cannot hold a call")
        tests = []
        for at, operator in enumerate(node.ops):
            if type(operator) not in _COMPARISONS:
                raise self.error(node, "the comparisons are == != < <= > >=")
            tests.append(
                self.in_order(operands[at : at + 2], BOOL, f"({{}} {_COMPARISONS[type(operator)]} {{}})".format)
            )
        return tests[0] if len(tests) == 1 else _combined(f"({' && '.join(test.code for test in tests)})", BOOL, tests)

    @staticmethod
    def _logical(node: ast.BoolOp, operands: list[Value]) -> Value:
        operator = " && " if isinstance(node.op, ast.And) else " || "
        return _combined(f"({operator.join(operand.code for operand in operands)})", BOOL, operands)

    def _choice(self, node: ast.IfExp) -> Value:
        test, first, second = self.condition(node.test), self.value(node.body), self.value(node.orelse)
        if first.kind != second.kind:
            raise self.error(node, f"one branch is {first.kind} to viper and the other {second.kind}; cast it")
        value = _combined(f"({test.code} ? {first.code} : {second.code})", first.kind, [test, first, second])
        return replace(value, origins=first.origins + second.origins)

    def _call(self, node: ast.Call) -> Value:
        match node.func, node.args:
            case ast.Name(id="int"), [argument]:
                return replace(self.expect(argument, INT, BOOL, BOXED), kind=INT)
            case ast.Name(id=kind), [argument] if kind in POINTERS:
                buffer = self.expect(argument, BUFFER, *POINTERS)
                for origin in buffer.origins:
                    origin.item_bytes = max(origin.item_bytes, POINTERS[kind])
                return replace(buffer, code=f"((julet_{kind}){buffer.code})", kind=kind)
            case ast.Name(id=name), _ if name in self._module.functions:
                return self._call_kernel(node, self._module.functions[name], [])
            case ast.Attribute(value=value, attr=name), _:
                owner = self._object(value)
                methods = self._program.classes[owner.kind].methods
                if name not in methods:
                    raise self.error(node, f"{owner.kind} has no method {name}")
                return self._call_kernel(node, methods[name], [owner])
        raise self.error(node, f"`{ast.unparse(node.func)}` is not a kernel, int() or a pointer cast")

    def _call_kernel(self, node: ast.Call, callee: Function, operands: list[Value]) -> Value:
        parameters = callee.arguments[len(operands) :]
        if len(node.args) != len(parameters):
            raise self.error(node, f"{callee.node.name} takes {len(parameters)} arguments, not {len(node.args)}")
        for argument, parameter in zip(node.args, parameters, strict=True):
            if parameter.kind == BUFFER and self.value(argument).kind in POINTERS:
                raise self.error(argument, "pass the buffer, not a pointer to it: viper may allocate to box a pointer")
            operands.append(self.expect(argument, *((INT, BOOL, BOXED) if parameter.kind == INT else (BUFFER,))))
            for origin in operands[-1].origins:
                origin.flows_to.append(parameter)
        kind = NOTHING if callee.result == NOTHING else BOXED
        return replace(self.in_order(operands, kind, lambda *codes: f"{callee.c_name}({', '.join(codes)})"), calls=True)
