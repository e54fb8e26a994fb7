"""Writes the body of one kernel as C."""

import ast

from tools.translator.declarations import is_docstring
from tools.translator.expressions import Expressions, Value
from tools.translator.program import BOOL, BOXED, INT, NOTHING, Function, Program, Variable, c_type


def _breaks(statements: list[ast.stmt]) -> bool:
    return any(
        isinstance(node, ast.Break) or (isinstance(node, ast.If) and _breaks(node.body + node.orelse))
        for node in statements
    )


def _always_returns(statements: list[ast.stmt]) -> bool:
    match statements[-1:]:
        case [ast.Return()]:
            return True
        case [ast.If() as last]:
            return _always_returns(last.body) and _always_returns(last.orelse)
        case [ast.While(test=ast.Constant(value=truth)) as last]:
            return bool(truth) and not _breaks(last.body)
    return False


class _Body:
    def __init__(self, program: Program, function: Function) -> None:
        self._function = function
        self._expressions = Expressions(program, function)
        self._lines: list[str] = []
        self._depth = 0

    def write(self) -> list[str]:
        function, expressions = self._function, self._expressions
        if function.result != NOTHING and not _always_returns(function.node.body):
            raise expressions.error(function.node, f"{function.node.name} can end without returning a value")
        self._block(function.node.body)
        variables = [variable for variable in expressions.variables.values() if variable not in function.arguments]
        declarations = [f"    {c_type(variable.kind)} {variable.name}_ = 0;" for variable in variables]
        declarations += [f"    JULET_UNUSED int32_t {name};" for name in expressions.temporaries]
        return declarations + self._lines

    def _emit(self, code: str, node: ast.stmt | None = None) -> None:
        if node:
            # Sanitizers, debuggers and the profiler then name the Python line.
            self._lines.append(f"#line {node.lineno}")
        self._lines.append("    " * self._depth + code)

    def _block(self, statements: list[ast.stmt]) -> None:
        self._depth += 1
        for node in statements:
            self._statement(node)
        self._depth -= 1

    def _statement(self, node: ast.stmt) -> None:
        expressions = self._expressions
        match node:
            case ast.Assign(targets=[target]):
                self._emit(f"{self._assignment(target, node.value)};", node)
            case ast.AugAssign():
                self._emit(f"{self._update(node)};", node)
            case ast.Expr(value=ast.Call()):
                self._emit(f"{expressions.value(node.value).code};", node)
            case ast.If():
                self._emit(f"if ({expressions.condition(node.test).code}) {{", node)
                self._block(node.body)
                if node.orelse:
                    self._emit("} else {")
                    self._block(node.orelse)
                self._emit("}")
            case ast.While(orelse=[]):
                self._emit(f"while ({expressions.condition(node.test).code}) {{", node)
                self._block(node.body)
                self._emit("}")
            case ast.For(orelse=[]):
                self._for(node)
            case ast.Return(value=None) if self._function.result == NOTHING:
                self._emit("return;", node)
            case ast.Return(value=ast.expr() as value) if self._function.result != NOTHING:
                self._emit(f"return {expressions.expect(value, self._function.result).code};", node)
            case ast.Return():
                raise expressions.error(node, "this return does not match the kernel's annotation")
            case ast.Break() | ast.Continue():
                self._emit(f"{ast.unparse(node)};", node)
            case _ if not (isinstance(node, ast.Pass) or is_docstring(node)):
                raise expressions.error(node, f"`{ast.unparse(node).splitlines()[0]}` is outside the kernel subset")

    def _local(self, node: ast.Name, value: Value) -> str:
        if value.kind == NOTHING:
            raise self._expressions.error(node, "that kernel returns nothing")
        if node.id == "self" or self._expressions.constant(node) is not None:
            raise self._expressions.error(node, f"{node.id} cannot be assigned")
        variable = self._expressions.variables.setdefault(node.id, Variable(node.id, value.kind))
        if variable.kind != value.kind:
            reason = f"{node.id} is {variable.kind} to viper, so it cannot take {value.kind}; cast, or use another name"
            raise self._expressions.error(node, reason)
        for origin in value.origins:
            origin.flows_to.append(variable)
        return f"{node.id}_"

    def _item(self, node: ast.Subscript) -> tuple[Value, Value]:
        pointer, index = self._expressions.subscript(node)
        for origin in pointer.origins:
            origin.is_written = True
        return pointer, index

    def _assignment(self, target: ast.expr, source: ast.expr) -> str:
        expressions = self._expressions
        match target:
            case ast.Name():
                value = expressions.value(source)
                return f"{self._local(target, value)} = {value.code}"
            case ast.Subscript():
                operands = [expressions.expect(source, INT, BOOL), *self._item(target)]
                return expressions.in_order(operands, NOTHING, "{1}[{2}] = {0}".format).code
            case ast.Attribute():
                owner, field = expressions.field(target)
                if field.kind != BOXED:
                    raise expressions.error(target, "a kernel sets only int fields; to swap buffers, swap offsets")
                return f"{owner.code}->{field.name}_ = {expressions.expect(source, INT, BOOL, BOXED).code}"
        raise expressions.error(target, "assign to one name, field or item at a time")

    def _update(self, node: ast.AugAssign) -> str:
        expressions, target = self._expressions, node.target
        if isinstance(target, ast.Attribute):
            name = ast.unparse(target)
            raise expressions.error(node, f"a field is an object to viper; write {name} = int({name}) ...")
        operand = expressions.expect(node.value, INT)
        if isinstance(target, ast.Name):
            value = expressions.arithmetic(node, expressions.expect(target, INT), operand)
            return f"{self._local(target, value)} = {value.code}"
        pointer, index = self._item(target)
        at = expressions.temporary()
        item = Value(f"{pointer.code}[{at}]", INT, reads_memory=True)
        return f"{at} = {index.code}, {item.code} = {expressions.arithmetic(node, item, operand).code}"

    def _for(self, node: ast.For) -> None:
        expressions = self._expressions
        match node.target, node.iter:
            case ast.Name() as target, ast.Call(func=ast.Name(id="range"), args=bounds, keywords=[]) if (
                0 < len(bounds) < 4
            ):
                pass
            case _:
                raise expressions.error(node, "a for loop runs one name over range()")
        step = expressions.constant(bounds[2]) if len(bounds) == 3 else 1
        if not step:
            raise expressions.error(node, "viper allocates a range unless its step is a constant; use while")
        start = expressions.expect(bounds[0], INT) if len(bounds) > 1 else Value("0", INT)
        stop = expressions.expect(bounds[:2][-1], INT)
        if (start.calls and (stop.calls or stop.reads_memory)) or (stop.calls and start.reads_memory):
            raise expressions.error(node, "MicroPython evaluates a range's stop first; put the call in a local")
        # The count is kept apart from the variable, which the body may assign and which keeps its last value.
        at, end = expressions.temporary(), expressions.temporary()
        test = f"{at} {'<' if step > 0 else '>'} {end}"
        self._emit(f"for ({at} = {start.code}, {end} = {stop.code}; {test}; {at} += {step}) {{", node)
        self._emit(f"    {self._local(target, Value(at, INT))} = {at};", node)
        self._block(node.body)
        self._emit("}")


def body(program: Program, function: Function) -> list[str]:
    return _Body(program, function).write()
