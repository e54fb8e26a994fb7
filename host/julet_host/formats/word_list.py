"""A word list: a grammar whose every sentence is one entry."""

from pathlib import Path

from julet_host.automata.expand import expand_rules
from julet_host.automata.minimize import minimal_grammar
from julet_host.errors import Place
from julet_host.formats.name_list import read_name_list
from julet_host.model.grammar import Grammar
from julet_host.model.rules import Names, Rule


def read_word_list(path: str | Path, encoding: str | None = None) -> Grammar:
    path = Path(path)
    rule = Rule(path.stem, True, Names(read_name_list(path, encoding)), Place(path))
    return minimal_grammar(expand_rules([rule], Place(path)), path.stem)
