"""The flags of `julet recognize` that give a result's alternatives as a word graph or a confusion network."""

import argparse
from pathlib import Path
from typing import Any

from julet import Result
from julet.word_graph import WordGraph, confusion_network
from julet_host.formats.atomic import make_folder, write_file
from julet_host.formats.slf_writer import format_slf

GRAPH_SENTENCES = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = f"made from the {GRAPH_SENTENCES} best sentences, or as many as --nbest gives"
    add = parser.add_argument_group("alternatives", about).add_argument
    add("--graph", action="store_true", help="give a word graph")
    add("--confnet", action="store_true", help="give a confusion network")
    add("--slf", type=Path, metavar="FOLDER", help="write each word graph there as an HTK lattice, NAME.slf")


def sentences_needed(args: argparse.Namespace) -> int:
    return GRAPH_SENTENCES if args.nbest == 1 and (args.graph or args.confnet or args.slf) else args.nbest


def result_fields(audio: Path, result: Result, args: argparse.Namespace) -> dict[str, Any]:
    """Those of `Result.to_dict`, with what the flags add. Writes the lattice if they ask for one."""
    fields = result.to_dict()
    if args.nbest == 1:
        fields.pop("nbest", None)
    if args.graph:
        fields["graph"] = WordGraph(result.nbest).to_dict()
    if args.confnet:
        fields["confusion_network"] = [slot.to_dict() for slot in confusion_network(result.nbest)]
    if args.slf and result.nbest:
        name = f"{audio.stem}-{round(1000 * result.start):08d}" if args.split else audio.stem
        make_folder(args.slf)
        write_file(args.slf / f"{name}.slf", format_slf(WordGraph(result.nbest), name))
    return fields
