"""Compile a Julius grammar: PREFIX.grammar and PREFIX.voca to PREFIX.dfa, .dict and .term.

The automaton is minimal, and the files keep the encoding of the .voca file, so Julius itself can use them.
`julet build --grammar` takes the sources as well.

    julet mkdfa grammars/fruit
"""

import argparse
from pathlib import Path

from julet_host.formats.grammar import with_suffix
from julet_host.formats.julius_grammar import read_grammar_source
from julet_host.formats.julius_grammar_writer import write_compiled_grammar
from julet_host.formats.text import legacy_encoding


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("prefix", type=Path, help="the grammar's files, without .grammar or .voca")
    parser.add_argument("-n", dest="dictionary", action="store_false", help="keep the present .dict")
    parser.add_argument("-r", dest="forward", action="store_false", help="do not write .dfa.forward")
    parser.add_argument("-o", "--output", type=Path, metavar="PREFIX", help="write here, not beside the sources")
    parser.add_argument("--encoding", help="of the sources, if it is not Unicode and cannot be guessed")


def run(args: argparse.Namespace) -> int:
    prefix = args.prefix.with_suffix("") if args.prefix.suffix in (".grammar", ".voca") else args.prefix
    voca = with_suffix(prefix, ".voca")
    grammar = read_grammar_source(with_suffix(prefix, ".grammar"), voca, args.encoding)
    encoding = legacy_encoding(voca, args.encoding) or "utf-8"
    print(write_compiled_grammar(grammar, args.output or prefix, encoding, args.forward, args.dictionary))
    return 0
