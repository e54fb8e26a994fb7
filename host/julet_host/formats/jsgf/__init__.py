"""The Java Speech Grammar Format: `syntax` parses one file, and `imports` links it to the others."""

from collections.abc import Mapping
from pathlib import Path

from julet_host.automata.expand import expand_rules
from julet_host.automata.minimize import minimal_grammar
from julet_host.errors import InputError, Place
from julet_host.formats.jsgf.imports import RuleBook
from julet_host.model.grammar import Grammar


def read_jsgf(path: Path, encoding: str | None = None, open_lists: Mapping[str, int] = {}) -> Grammar:
    """The sentences of all the file's public rules."""
    file = RuleBook(path, encoding, open_lists).main
    public = [rule for rule in file.rules.values() if rule.is_public]
    if not public:
        raise InputError("no rule is public; write 'public' before the rules that are whole sentences", path)
    return minimal_grammar(expand_rules(public, Place(path)), file.name.rpartition(".")[2])
