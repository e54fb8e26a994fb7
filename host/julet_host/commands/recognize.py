"""Recognise audio files on this computer, with the decoder that the board runs.

julet recognize app.jlt clip.wav other.flac --json
"""

import argparse
from pathlib import Path

from julet_host.commands import _results
from julet_host.commands._numbers import within
from julet_host.decode import open_recognizer, recognize_samples
from julet_host.errors import InputError, report
from julet_host.formats.audio import read_audio


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="APP.jlt", help="from julet build")
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="WAV, FLAC or another sound file")
    parser.add_argument("--backend", choices=["compiled", "python", "float32"], help="how the decoder runs")
    parser.add_argument("--sensitivity", type=within(0.0, 1.0), metavar="0..1", help="a higher one accepts more")
    _results.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    recognizer = open_recognizer(args.image, args.backend, split=args.split, reject=args.reject, nbest=args.nbest)
    if args.sensitivity is not None:
        recognizer.sensitivity = args.sensitivity
    status = 0
    for path in args.audio:
        try:
            samples = read_audio(path, recognizer.sample_rate)
        except (InputError, OSError) as error:
            report(error)
            status = 1
            continue
        for result in recognize_samples(recognizer, samples):
            _results.print_result(path, result.to_dict(), args)
    return status
