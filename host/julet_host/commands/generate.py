"""Print random sentences of a grammar or an N-gram, to see whether it allows what it should not.

julet generate -n 20 navigation.jsgf --json
julet generate -t grammars/fruit
julet generate notes.arpa
"""

import argparse
import json
import random
import sys
from itertools import islice

from julet_host.automata.sentences import random_sentences, slots_of
from julet_host.commands import _grammar_options
from julet_host.errors import InputError
from julet_host.formats.ngram import is_ngram, read_ngram
from julet_host.ngram.sample import sample_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    _grammar_options.add_arguments(parser, "a JSGF or SLF file, a Julius grammar or its prefix, or an N-gram")
    parser.add_argument("-n", dest="count", type=int, default=10, help="how many sentences (default: 10)")
    parser.add_argument("--seed", type=int, help="give the same sentences each time")


def _sample_ngram(args: argparse.Namespace) -> None:
    model, generator = read_ngram(args.source, encoding=args.encoding), random.Random(args.seed)
    for _ in range(args.count):
        text = " ".join(sample_sentence(model, generator))
        print(json.dumps({"text": text, "slots": {}}, ensure_ascii=False) if args.json else text)


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.count <= sys.maxsize:
        raise InputError(f"-n {args.count} is not a number of sentences; try -n 10")
    if is_ngram(args.source):
        _sample_ngram(args)
        return 0
    grammar = _grammar_options.grammar_from(args)
    if args.verbose:
        print(_grammar_options.size_line(grammar), file=sys.stderr)
    spell = _grammar_options.speller(grammar, args)
    pauses = {word for word, entries in grammar.lexicon.items() if entries[0].phones == (args.short_pause,)}
    for labels in islice(random_sentences(grammar, random.Random(args.seed)), args.count):
        text = " ".join(spell(label) for label in labels if spell(label) and label.word not in pauses)
        print(json.dumps({"text": text, "slots": slots_of(labels)}, ensure_ascii=False) if args.json else text)
    return 0
