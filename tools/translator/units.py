"""Writes the two generated files: the kernels, and the tables from which a binding offers them to Python."""

from tools.translator.program import BOXED, BUFFER, INT, NOTHING, Class, Function, Program, Variable, c_type
from tools.translator.statements import body

_NOTICE = "// Generated from julet's Python kernels by its translator. Do not edit."


def _structs(program: Program) -> list[str]:
    lines = [f"struct {name};" for name in program.classes]
    for declared in program.classes.values():
        fields = [f"    {c_type(field.kind)} {field.name}_;" for field in declared.fields.values()]
        lines += [f"struct {declared.name} {{", *(fields or ["    int32_t unused;"]), "};"]
    return lines


def _signature(program: Program, function: Function) -> str:
    arguments = [f"{c_type(argument.kind)} {argument.name}_" for argument in function.arguments]
    if function.owner and not program.reaches_itself(function.owner):
        arguments[0] = f"struct {function.owner} *__restrict self_"
    return f"static inline {c_type(function.result)} {function.c_name}({', '.join(arguments) or 'void'})"


def _if_used(names: list[str | None], lines: list[str], otherwise: str = "") -> list[str]:
    """Lines that a native module leaves out unless its image uses all these names."""
    test = " && ".join(f"JULET_USES({name})" for name in names if name)
    return [f"#if {test}", *lines, *(["#else", otherwise] if otherwise else []), "#endif"]


def _names(function: Function) -> list[str | None]:
    return [function.owner, function.node.name]


def _definition(program: Program, function: Function) -> list[str]:
    # Where no object of a class is made, the calls of its methods are dead, though the compiler cannot tell.
    guard = [f"#if !JULET_USES({function.owner})", "    __builtin_trap();", "#endif"] if function.owner else []
    return [
        f"#ifndef JULET_PRIMITIVE_{function.c_name}",
        f'#line {function.node.lineno} "{function.module.path.name}"',
        f"{_signature(program, function)} {{",
        *guard,
        *body(program, function),
        "}",
        "#endif",
    ]


def _entry(function: Function) -> list[str]:
    arguments = [
        f"arguments[{at}].{'number' if argument.kind == INT else 'address'}"
        for at, argument in enumerate(function.arguments)
    ]
    call = f"{function.c_name}({', '.join(arguments)})"
    return [
        f"static int32_t enter_{function.c_name}(JULET_UNUSED const julet_argument *arguments) {{",
        f"    return {call}, 0;" if function.result == NOTHING else f"    return {call};",
        "}",
    ]


def _public(program: Program) -> list[Function]:
    return [function for function in program.functions if function.is_public]


def kernels_unit(program: Program) -> str:
    """All kernels in one translation unit, so that they inline into each other."""
    lines = [_NOTICE, '#include "julet_runtime.h"', *_structs(program)]
    lines += [f"{_signature(program, function)};" for function in program.functions]
    lines += [f"#define JULET_HAS_{function.c_name}" for function in program.functions]
    lines.append('#include "julet_primitives.h"')
    for function in program.functions:
        lines += _definition(program, function)
    lines.append('#line 1 "julet_entries"')
    for function in _public(program):
        lines += _entry(function)
    lines.append("const julet_entry JULET_ENTRIES[] = {")
    for function in _public(program):
        lines += _if_used(_names(function), [f"    enter_{function.c_name},"], "    0,")
    return "\n".join([*lines, "};", ""])


def _type(program: Program, variable: Variable) -> str:
    if variable.kind in (INT, BOXED):
        return "{JULET_NUMBER, 0}"
    if variable.kind == BUFFER:
        alignment, is_written = variable.needs()
        return f"{{{'JULET_WRITABLE' if is_written else 'JULET_READABLE'}, {alignment}}}"
    return f"{{JULET_OBJECT, {list(program.classes).index(variable.kind)}}}"


def _kernel(program: Program, function: Function) -> list[str]:
    types = "".join(f"{_type(program, argument)}, " for argument in function.arguments)
    numbers = f"{_public(program).index(function)}, {len(function.arguments)}, JULET_RETURNS_{function.result.upper()}"
    return [
        f"static const julet_type types_{function.c_name}[] = {{{types}{{0, 0}}}};",
        f"static const julet_kernel kernel_{function.c_name} = "
        f"{{JULET_KERNEL_HEAD JULET_NAME({function.node.name}), {numbers}, types_{function.c_name}}};",
    ]


def _kernel_table(name: str, functions: list[Function]) -> list[str]:
    rows = [line for each in functions for line in _if_used(_names(each), [f"    &kernel_{each.c_name},"])]
    return [f"static const julet_kernel *const {name}[] = {{", *rows, "    0,", "};"]


def _class(program: Program, declared: Class) -> tuple[list[str], str]:
    """A class's tables, and its row in the table of classes. Each field that is not a number has an owner."""
    name = declared.name
    owned = [field for field in declared.fields.values() if field.kind != BOXED]
    lines = [f"static const julet_field fields_{name}[] = {{"]
    for field in declared.fields.values():
        place = f"offsetof(struct {name}, {field.name}_), {owned.index(field) if field in owned else 0}"
        lines.append(f"    {{JULET_NAME({field.name}), {_type(program, field)}, {place}}},")
    methods = [method for method in declared.methods.values() if method.is_public]
    lines += ["    {0},", "};", *_kernel_table(f"methods_{name}", methods)]
    return lines, f"    {{JULET_NAME({name}), sizeof(struct {name}), {len(owned)}, fields_{name}, methods_{name}}},"


def _listing(name: str, rows: list[str]) -> str:
    return " \\\n    ".join([f"#define {name}(X)", *(f"X({row})" for row in rows)])


def api_header(program: Program) -> str:
    lines = [_NOTICE, *_structs(program)]
    for function in _public(program):
        lines += _if_used(_names(function), _kernel(program, function))
    rows = []
    for declared in program.classes.values():
        tables, row = _class(program, declared)
        lines += _if_used([declared.name], tables)
        rows += _if_used([declared.name], [row], "    {0},")
    functions = [function for function in _public(program) if not function.owner]
    lines += [
        "static const julet_class julet_classes[] = {",
        *rows,
        "    {0},",
        "};",
        _listing("JULET_CLASSES", [f"{name}, {at}" for at, name in enumerate(program.classes)]),
        _listing("JULET_FUNCTIONS", [f"{function.node.name}, kernel_{function.c_name}" for function in functions]),
        _listing("JULET_CONSTANTS", [f"{name}, {value}" for name, value in program.constants.items()]),
        "#ifdef JULET_NATIVE",
        *_kernel_table("julet_functions", functions),
        "static const julet_constant julet_constants[] = {",
    ]
    for name, value in program.constants.items():
        lines += _if_used([name], [f"    {{JULET_NAME({name}), {value}}},"])
    lines += ["    {0},", "};", "#endif"]
    return "\n".join([*lines, ""])
