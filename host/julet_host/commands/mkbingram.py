"""Cut, prune and quantise an N-gram model, or convert it to ARPA.

Reads ARPA of any order (gzipped too), Sphinx's .lm.bin, Julius's binary, its own output, or `en-us`. An output
named .arpa or .lm, with or without .gz, is ARPA; any other is the quantised form that the board searches in place.

    julet mkbingram en-us --vocab 5000 --max-size 2M -o en-5k.bingram
    julet mkbingram forward.arpa --backward backward.arpa -o both.bingram
    julet mkbingram -nlr forward.arpa -nrl backward.arpa both.bingram
"""

import argparse
import sys
from pathlib import Path

from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import byte_size, within
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.bingram import container_bytes, format_bingram
from julet_host.formats.corpus import read_sentences
from julet_host.formats.ngram import is_arpa_name, read_ngram, write_arpa
from julet_host.model.ngram import MAX_ORDER, NgramModel
from julet_host.ngram.prune import Pruned, prune
from julet_host.ngram.reverse import reversed_model
from julet_host.ngram.tables import in_flash_order, prune_to_bytes
from julet_host.ngram.vocabulary import keep_likeliest

_JULIUS_FLAGS = {"-nlr": [], "-d": [], "-nrl": ["--backward"]}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("forward", nargs="?", type=Path, metavar="LM", help="a left-to-right model, or en-us")
    parser.add_argument("--backward", type=Path, metavar="LM", help="a model of reversed text")
    parser.add_argument("-o", "--output", required=True, type=Path, action=Writes, help="the file to write")
    parser.add_argument(
        "--vocab", type=within(1, sys.maxsize), metavar="N", help="keep the N likeliest words, and renormalise"
    )
    parser.add_argument("--order", type=int, choices=range(1, MAX_ORDER + 1), metavar="N", help="drop longer N-grams")
    parser.add_argument(
        "--max-ngrams", type=within(1, sys.maxsize), metavar="N", help="prune to this many N-grams in all"
    )
    parser.add_argument("--max-size", type=byte_size, metavar="SIZE", help="prune until the quantised form fits, as 2M")
    parser.add_argument("--write-backward", action="store_true", help="write ARPA for reversed text")
    parser.add_argument("--text", type=Path, metavar="FILE", help="also measure the perplexity on this text")
    parser.add_argument("--encoding", help="of the input files, if they are not Unicode")


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """Julius's tool is run as `mkbingram -nlr FORWARD -nrl BACKWARD OUTPUT`, or with -d for a binary source."""
    if _JULIUS_FLAGS.keys() & arguments and not {"-o", "--output"} & set(arguments):
        arguments = [*arguments[:-1], "-o", arguments[-1]]
    return parser.parse_args([word for given in arguments for word in _JULIUS_FLAGS.get(given, [given])])


def _describe(stage: str, model: NgramModel, sentences: list[list[str]]) -> None:
    counts = ", ".join(f"{count:,} {length}-grams" for length, count in enumerate(model.counts, 1))
    perplexity = ""
    if sentences:
        known = [word in model.ids for sentence in sentences for word in sentence]
        perplexity = f"; perplexity {model.perplexity(sentences):.1f}, {1 - sum(known) / len(known):.1%} unknown words"
    print(f"{stage}: {counts}{perplexity}")


def _report(pruned: Pruned, sentences: list[list[str]]) -> NgramModel:
    _describe("pruned", pruned.model, sentences)
    print(f"estimated rise in perplexity: {pruned.perplexity_rise:.1%}")
    return pruned.model


def run(args: argparse.Namespace) -> int:
    as_arpa = is_arpa_name(args.output)
    if args.write_backward and not as_arpa:
        raise InputError("--write-backward is for ARPA output; name the output .arpa or .arpa.gz")
    sentences = read_sentences(args.text, encoding=args.encoding) if args.text else []
    model = read_ngram(args.forward, args.backward, args.encoding)
    _describe("read", model, sentences)
    if args.vocab or args.order:
        model = model.truncated(args.order or model.order)
        model = keep_likeliest(model, args.vocab) if args.vocab else model
        _describe("cut", model, sentences)
    if args.max_ngrams:
        if args.max_ngrams < model.counts[0]:
            raise InputError(
                f"the 1-grams alone are {model.counts[0]:,}; raise --max-ngrams, or cut words with --vocab"
            )
        model = _report(prune(model, args.max_ngrams), sentences)
    if not as_arpa:
        model = in_flash_order(model)
    if args.max_size:
        model = _report(prune_to_bytes(model, args.max_size, container_bytes(model)), sentences)
    if as_arpa:
        if model.first_pass:
            warn("an ARPA file holds one model, so it gets the backward one's scores and not the forward 2-grams")
        write_arpa(args.output, reversed_model(model) if args.write_backward else model)
    else:
        content = format_bingram(model)
        write_file(args.output, content)
        print(f"{args.output}: {len(content):,} bytes")
    return 0
