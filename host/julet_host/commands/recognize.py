"""Recognise audio files on this computer, with the decoder that the board runs.

julet recognize app.jlt clip.wav other.flac --json
"""

import argparse
from pathlib import Path

from julet_host.commands import _graph_options, _list_options, _results
from julet_host.commands._numbers import within
from julet_host.errors import InputError, report
from julet_host.runtime.file_recognizer import FileRecognizer


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="APP.jlt", help="from julet build")
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="WAV, FLAC, other audio, or HTK features")
    parser.add_argument("--backend", choices=["compiled", "python", "float32"], help="how the decoder runs")
    parser.add_argument("--sensitivity", type=within(0.0, 1.0), metavar="0..1", help="a higher one accepts more")
    parser.add_argument("--save-segments", type=Path, metavar="FOLDER", help="write each utterance's audio there")
    _list_options.add_arguments(parser)
    _results.add_arguments(parser)
    _graph_options.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options = {"split": args.split, "reject": args.reject, "nbest": _graph_options.sentences_needed(args)}
    lists = _list_options.lists_from(args)
    recognizer = FileRecognizer(args.image, args.backend, args.sensitivity, args.save_segments, lists, **options)
    status = 0
    for path in args.audio:
        try:
            for result in recognizer.results(path):
                _results.print_result(path, _graph_options.result_fields(path, result, args), args)
        except InputError as error:
            report(error)
            status = 1
    return status
