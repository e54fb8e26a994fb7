"""What `generate` and `accept-check` share: the grammar that they read, and how they show its words."""

import argparse
from collections.abc import Callable
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.julius_grammar import SHORT_PAUSE
from julet_host.model.grammar import Grammar, Label


def add_arguments(parser: argparse.ArgumentParser, source_help: str) -> None:
    parser.add_argument("source", type=Path, help=source_help)
    parser.add_argument("-t", dest="categories", action="store_true", help="use a Julius grammar's category names")
    parser.add_argument("-s", dest="short_pause", default=SHORT_PAUSE, metavar="NAME", help="the short pause's phone")
    parser.add_argument("-v", dest="verbose", action="store_true", help="state the grammar's size on standard error")
    parser.add_argument("--json", action="store_true", help="one JSON line a sentence, with its slots")
    parser.add_argument("--encoding", help="of the grammar, if it is not Unicode and cannot be guessed")


def category_name(grammar: Grammar, label: Label) -> str:
    return grammar.category_names.get(label.category, label.category)


def speller(grammar: Grammar, args: argparse.Namespace) -> Callable[[Label], str]:
    if not args.categories:
        return lambda label: grammar.spelling(label.word)
    if not grammar.arcs[0][0].label.category:
        raise InputError("only a Julius grammar has categories; leave out -t", args.source)
    return lambda label: category_name(grammar, label)


def size_line(grammar: Grammar) -> str:
    return f"{len(grammar.places)} words, {len(grammar.arcs)} states, {sum(map(len, grammar.arcs))} arcs"
