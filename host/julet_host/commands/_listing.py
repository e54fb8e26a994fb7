"""The commands by task, for `julet --help`."""

import ast
import shutil
import textwrap
from pathlib import Path

# Each group's title, and its commands in the order of their use. Any other names its `GROUP`, or goes to the last.
GROUPS = {
    "build": ("Make an application", "demo build info"),
    "run": ("Try it on this computer", "recognize listen eval plot"),
    "board": ("Run it on a board", "emulate deploy board export"),
    "grammar": ("Check and convert grammars", "generate accept-check mkdfa slf2dfa"),
    "ngram": ("Prepare an N-gram for dictation", "train-lm mkbingram"),
    "julius": ("Replace Julius", "julius"),
    "model": ("Work on models", "train adapt align mkbinhmm mkgshmm mkss mkaddlog mksincos"),
}
_NARROWEST = 60


def _summary_and_group(name: str, file: Path) -> tuple[str, str]:
    # Read, not imported: a command starts without loading the libraries of the others.
    module = ast.parse(file.read_text(encoding="utf-8"))
    group = next((key for key, (_, names) in GROUPS.items() if name in names.split()), list(GROUPS)[-1])
    for statement in module.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id="GROUP")], value=ast.Constant(value=str(stated))) if stated in GROUPS:
                group = stated
    return (ast.get_docstring(module) or "").partition("\n")[0], group


def listing(files: dict[str, Path]) -> str:
    about = {name: _summary_and_group(name, file) for name, file in files.items()}
    width, indent = max(shutil.get_terminal_size().columns - 2, _NARROWEST), max(map(len, files)) + 4
    sections = []
    for key, (title, names) in GROUPS.items():
        members = [name for name in dict.fromkeys([*names.split(), *about]) if name in about and about[name][1] == key]
        rows = [
            textwrap.fill(f"  {name}".ljust(indent) + about[name][0], width, subsequent_indent=" " * indent)
            for name in members
        ]
        sections.append("\n".join([f"{title}:", *rows]))
    return "\n\n".join(sections)
