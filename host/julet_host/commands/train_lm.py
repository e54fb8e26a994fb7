"""Train an N-gram model from your own text.

The model is Witten-Bell back-off, written as ARPA. A line, or a full stop, ends a sentence.

    julet train-lm notes.txt -o notes.arpa
    julet train-lm --japanese memo.txt -o memo.arpa --write-dict memo.dict
"""

import argparse
import sys
from pathlib import Path

from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.corpus import read_sentences, split_at_spaces, split_prose
from julet_host.formats.ngram import write_arpa
from julet_host.model.ngram import MAX_ORDER
from julet_host.ngram.japanese import JapaneseSplitter, format_readings
from julet_host.ngram.train import train

_EXAMPLES_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("texts", nargs="+", type=Path, metavar="TEXT", help="text files, gzipped or not")
    parser.add_argument(
        "-o", "--output", required=True, type=Path, action=Writes, help="the ARPA file; gzipped if it ends in .gz"
    )
    orders = range(1, MAX_ORDER + 1)
    parser.add_argument("--order", type=int, default=3, choices=orders, metavar="N", help="longest N-gram (default: 3)")
    parser.add_argument(
        "--vocab", type=within(1, sys.maxsize), metavar="N", help="count all but the N commonest words as <unk>"
    )
    parser.add_argument("--reverse", action="store_true", help="train a backward model, on reversed sentences")
    splitting = parser.add_mutually_exclusive_group()
    splitting.add_argument("--verbatim", action="store_true", help="split at spaces; keep case and punctuation")
    splitting.add_argument("--japanese", action="store_true", help="segment and read with the `japanese` extra")
    parser.add_argument("--write-dict", type=Path, metavar="FILE", help="with --japanese (default: OUTPUT as .dict)")
    parser.add_argument("--encoding", help="of the text, if it is not Unicode")


def run(args: argparse.Namespace) -> int:
    if args.write_dict and not args.japanese:
        raise InputError("--write-dict writes the readings that --japanese finds; give both or neither")
    japanese = JapaneseSplitter() if args.japanese else None
    split = japanese or (split_at_spaces if args.verbatim else split_prose)
    sentences = [sentence for path in args.texts for sentence in read_sentences(path, split, args.encoding)]
    model = train([sentence[::-1] for sentence in sentences] if args.reverse else sentences, args.order, args.vocab)
    write_arpa(args.output, model)
    counts = ", ".join(f"{count:,} {length}-grams" for length, count in enumerate(model.counts, 1))
    print(f"{args.output}: {counts}, from {len(sentences):,} sentences", file=sys.stderr)
    if japanese:
        readings = args.write_dict or Path(str(args.output).removesuffix(".gz")).with_suffix(".dict")
        write_file(readings, format_readings(model.vocabulary))
        print(f"{readings}: the words' readings; give it to `julet build` with --dict", file=sys.stderr)
        if japanese.unread:
            examples = ", ".join(sorted(japanese.unread)[:_EXAMPLES_SHOWN])
            warn(f"no reading for {len(japanese.unread):,} of the words, such as {examples}; write them in kana")
    return 0
