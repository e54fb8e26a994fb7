"""Convert an HTK word network and its dictionary to a Julius grammar.

Reads PREFIX.slf and PREFIX.htkdic, and writes PREFIX.dfa, .dict and .term. Words that are always interchangeable
share a category. A .dfa has no weights; `julet build --grammar PREFIX.slf` keeps them.

    julet slf2dfa dial
    julet slf2dfa wdnet --dict lexicon.txt -o dial
"""

import argparse
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.grammar import with_suffix
from julet_host.formats.julius_grammar_writer import categorize, write_compiled_grammar
from julet_host.formats.slf import read_slf
from julet_host.formats.text import legacy_encoding


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("prefix", type=Path, help="the network, with or without .slf")
    parser.add_argument("--dict", type=Path, metavar="FILE", help="the HTK dictionary (default: PREFIX.htkdic)")
    parser.add_argument("-o", "--output", type=Path, metavar="PREFIX", help="write here, not beside the network")
    parser.add_argument("--encoding", help="of the sources, if it is not Unicode and cannot be guessed")


def run(args: argparse.Namespace) -> int:
    network = args.prefix if args.prefix.is_file() else with_suffix(args.prefix, ".slf")
    prefix = network.with_suffix("")
    grammar = read_slf(network, args.encoding, keep_marks=True, keep_weights=False)
    dictionary = args.dict or with_suffix(prefix, ".htkdic")
    if not dictionary.exists():
        raise InputError("there is no such dictionary; name the network's HTK dictionary with --dict", dictionary)
    lexicon = read_dictionary(dictionary, args.encoding)
    any_case = {word.casefold(): pronunciations for word, pronunciations in lexicon.items()}
    lexicon = {word: lexicon.get(word) or any_case.get(word.casefold(), []) for word in grammar.places}
    if missing := [f"\n  {place}: {word}" for word, place in grammar.places.items() if not lexicon[word]]:
        raise InputError(f"add these words, each on a line with its phones:{''.join(missing)}", dictionary)
    encoding = legacy_encoding(dictionary, args.encoding) or "utf-8"
    print(write_compiled_grammar(categorize(grammar, lexicon), args.output or prefix, encoding))
    return 0
