"""Boards get the rules that follow from `julet.parts`, ready made, and not the declarations."""

from julet.parts import RULES

_PACKAGE = "julet/parts/"


def with_rules_made(sources: dict[str, bytes]) -> dict[str, bytes]:
    """`sources` has the decoder's files by their paths on a board."""
    rows = "".join(f"    {part!r}: {rules!r},\n" for part, rules in RULES.items())
    module = f'"""What opening an image checks. Made from the declarations of its parts."""\n\nRULES = {{\n{rows}}}\n'
    kept = {path: source for path, source in sources.items() if not path.startswith(_PACKAGE)}
    return kept | {"julet/parts.py": module.encode()}
