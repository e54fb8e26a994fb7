"""What `generate` and `accept-check` share: the grammar that they read, and how they show its words."""

import argparse
from collections.abc import Callable
from pathlib import Path

from julet_host.build.grammars import with_lexicons
from julet_host.build.model import ModelDetails, ModelOptions, read_model
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.errors import InputError, warn
from julet_host.formats.grammar import read_grammar
from julet_host.formats.julius_grammar import SHORT_PAUSE
from julet_host.formats.word_list import read_word_list
from julet_host.model.grammar import Grammar, Label
from julet_host.model.lexicon import written_and_spoken
from julet_host.pronunciation.guess import without_accents


def add_arguments(parser: argparse.ArgumentParser, source_help: str) -> None:
    parser.add_argument("source", type=Path, help=source_help)
    parser.add_argument("-t", dest="categories", action="store_true", help="use a Julius grammar's category names")
    parser.add_argument("-s", dest="short_pause", default=SHORT_PAUSE, metavar="NAME", help="the short pause's phone")
    parser.add_argument("-v", dest="verbose", action="store_true", help="state the grammar's size on standard error")
    parser.add_argument("--json", action="store_true", help="one JSON line a sentence, with its slots")
    parser.add_argument("--encoding", help="of the grammar, if it is not Unicode and cannot be guessed")
    add = parser.add_argument_group("as for julet build, which must be able to pronounce every word").add_argument
    add("--words", dest="is_list", action="store_true", help="the source is a list of words or phrases")
    add("--grammar", dest="is_list", action="store_false", help="the source is a grammar (the default)")
    add("--am", type=Path, metavar="PATH", help="the acoustic model (default: US English)")
    add("--dict", type=Path, action="append", metavar="FILE", help="pronunciations; later files come first")
    add("--no-guess", dest="guess", action="store_false", default=None, help="refuse unknown words")
    add("--pronunciations", type=Path, action=Writes, metavar="FILE", help="write here how every word will be heard")
    add_flags(parser, ModelDetails)


def _is_for_another_model(grammar: Grammar) -> bool:
    """It brings its own phones, or most of its words are in another script."""
    foreign = [word for word in grammar.places if any(map(_is_foreign_letter, written_and_spoken(word)[0]))]
    return bool(grammar.lexicon) or 2 * len(foreign) > len(grammar.places)


def _is_foreign_letter(letter: str) -> bool:
    return letter.isalpha() and not without_accents(letter).isascii()


def grammar_from(args: argparse.Namespace) -> Grammar:
    """What `julet build` would make of the source. It raises the errors that a build would."""
    if args.is_list:
        grammar = read_word_list(args.source, args.encoding)
    else:
        grammar = read_grammar(args.source, args.encoding, args.short_pause)
    options = options_from(ModelOptions, args)
    try:
        return with_lexicons([grammar], read_model(options), options)[0][0]
    except InputError as error:
        if args.am or args.dict or not _is_for_another_model(grammar):
            raise
        warn(f"`julet build` would refuse this for the English model; name yours with --am to check it: {error}")
        return grammar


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
