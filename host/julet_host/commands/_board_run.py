"""What `board` and `emulate` have in common: each clip is recognised on the board and held to the host's result."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from julet_host.board.run import BoardRun, Options, Utterance, differences
from julet_host.commands import _list_options, _results
from julet_host.errors import InputError, Place, report
from julet_host.formats.audio import read_audio
from julet_host.runtime.decode import open_recognizer, recognize_samples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="APP.jlt", help="from julet build")
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="WAV, FLAC or another sound file")
    parser.add_argument("--backend", choices=["compiled", "viper"], help="how the kernels run on the board")
    _results.add_arguments(parser)
    _list_options.add_arguments(parser)


class Regression:
    """Made before the board is touched, so that a bad image is refused first."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.options = Options(args.backend, args.split, args.reject, args.nbest)
        self.status = 0
        self.audio_s = 0.0
        self.utterances: list[Utterance] = []
        self._args = args
        self._host = open_recognizer(args.image, split=args.split, reject=args.reject, nbest=args.nbest)
        self.image = bytes(self._host.image.data)
        self._lists = _list_options.lists_from(args)
        for each in self._lists:
            each.set_on(self._host)
        self.list_work = 0

    def run(self, board: BoardRun, figures: Callable[[Utterance], dict[str, Any]]) -> None:
        """Print each result, with the `figures` that this kind of board can measure."""
        sample_rate = self._host.sample_rate
        self.list_work = sum(board.set_list(each.name, each.entries)[0] for each in self._lists)
        for path in self._args.audio:
            try:
                samples = read_audio(path, sample_rate)
            except (InputError, OSError) as error:
                report(error)
                self.status = 1
                continue
            utterances = board.recognise(samples.tobytes())
            expected = [result.to_dict() for result in recognize_samples(self._host, samples)]
            differing = differences([utterance.fields for utterance in utterances], expected)
            if differing:
                report(InputError(f"the board and this computer differ in {', '.join(differing)}", Place(path)))
                self.status = 1
            for utterance in utterances:
                audio_s = utterance.audio_bytes / 2 / sample_rate
                measured = {"audio_s": audio_s, "ram_bytes": utterance.ram_bytes, **figures(utterance)}
                _results.print_result(path, utterance.fields | measured | {"matches_host": not differing}, self._args)
                self.audio_s += audio_s
            self.utterances += utterances

    @property
    def work_per_s(self) -> float:
        return sum(utterance.work for utterance in self.utterances) / self.audio_s if self.audio_s else 0.0

    def summarise(self, speed: str) -> None:
        if self.utterances:
            ram_kb = max(utterance.ram_bytes for utterance in self.utterances) / 1024
            print(f"{self.audio_s:.1f} s of audio, {ram_kb:.1f} KB of RAM, {speed}", file=sys.stderr)
