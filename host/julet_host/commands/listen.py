"""Recognise what is said into this computer's microphone, or PCM on standard input, until Ctrl-C.

julet listen app.jlt
arecord -q -r 16000 -f S16_LE | julet listen app.jlt - --json
"""

import argparse
import math
import shutil
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from julet import Recognizer, Result
from julet.microphone import MAX_GAIN_DB, Microphone
from julet_host import live
from julet_host.commands import _list_options, _results
from julet_host.commands._numbers import within
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.text import read_bytes
from julet_host.runtime.decode import open_recognizer
from julet_host.runtime.segments import SegmentWriter

_METER_DB = 60
_METER_WIDTH = 20


def _delays(text: str) -> list[float | None]:
    return [None if word == "x" else within(-1000.0, 1000.0)(word) for word in text.split(",")]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, nargs="?", metavar="APP.jlt", help="from julet build")
    add("source", nargs="?", choices=["-"], help="read standard input, as is also done when it is a pipe or a file")
    add("--device", metavar="NAME", help="the microphone, by number or part of its name")
    add("--list-devices", action="store_true", help="list the audio devices and stop")
    add("--push-to-talk", action="store_true", help="Enter starts an utterance, and Enter ends it")
    add("--meter", action=argparse.BooleanOptionalAction, help="show the level and the words so far (on a terminal)")
    add("--save-segments", type=Path, metavar="FOLDER", help="write each utterance's audio there")
    add("--mean", type=Path, metavar="FILE", help="start from the cepstral mean saved here, and keep it up to date")
    add("--sensitivity", type=within(0.0, 1.0), metavar="0..1", help="a higher one accepts more")
    _list_options.add_arguments(parser)
    _results.add_arguments(parser, always_splits=True)
    add = parser.add_argument_group("standard input").add_argument
    add("--rate", type=within(2000, 768000), metavar="HZ", help="default: the model's")
    add("--bits", type=int, choices=[16, 32], help="of a sample's slot; I2S microphones use 32")
    add("--gain-db", type=within(0.0, float(MAX_GAIN_DB)), metavar="DB", help="default: 18 for 32 bits, else 0")
    add("--delays", type=_delays, metavar="D,D,...", help="sum channels, each this many samples late; x leaves one out")


class _Meter:
    """One line on standard error, drawn again for each block."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown

    def show(self, block: np.ndarray, recognizer: Recognizer) -> None:
        if not self._is_shown or not len(block):
            return
        level_db = 20 * math.log10(max(int(block.max()) - int(block.min()), 1) / 65535)
        bar = "#" * round(_METER_WIDTH * (1 + level_db / _METER_DB))
        line = f"[{bar:<{_METER_WIDTH}}] {level_db:3.0f} dB "
        room = max(shutil.get_terminal_size().columns - len(line) - 1, 1)
        partial = recognizer.partial()
        print(f"\r{line}{partial.text[-room:] if partial else ''}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._is_shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class _Button:
    """Each line on standard input presses or releases it."""

    def __init__(self) -> None:
        self.is_down = False
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        for _ in sys.stdin:
            self.is_down = not self.is_down


class _Session:
    def __init__(self, recognizer: Recognizer, name: str, args: argparse.Namespace) -> None:
        self._recognizer = recognizer
        self._name = name
        self._args = args
        self._meter = _Meter(sys.stderr.isatty() if args.meter is None else args.meter)
        self._segments = SegmentWriter(args.save_segments, recognizer.sample_rate) if args.save_segments else None
        self._overruns = 0
        self._has_audio = False

    def _report(self, result: Result | None, overruns: int) -> None:
        while result:
            self._meter.clear()
            if overruns > self._overruns:
                warn(f"audio was lost {overruns - self._overruns} times because decoding did not keep up")
                self._overruns = overruns
            fields = result.to_dict() | {"overruns": overruns}
            if self._segments and (path := self._segments.save(self._name, result)):
                fields["segment"] = str(path)
            _results.print_result(self._name, fields, self._args)
            if self._args.mean and not result.rejected:
                write_file(self._args.mean, self._recognizer.save_mean())
            result = self._recognizer.poll()

    def _flush(self, overruns: int, says_silence: bool) -> None:
        result = self._recognizer.flush()
        self._report(result if says_silence or result.rejected != "silence" else None, overruns)
        self._has_audio = False
        if self._segments:
            self._segments.restart()

    def listen(self, blocks: Iterable[np.ndarray], button: _Button | None) -> None:
        try:
            for block in blocks:
                if not button or button.is_down:
                    if button and not self._has_audio and self._recognizer.wake:
                        self._recognizer.wake.open()
                    self._has_audio = True
                    if self._segments:
                        self._segments.add(block)
                    self._report(self._recognizer.feed(block.tobytes()), getattr(blocks, "overruns", 0))
                elif self._has_audio:
                    self._flush(getattr(blocks, "overruns", 0), says_silence=True)
                self._meter.show(block, self._recognizer)
        except KeyboardInterrupt:
            pass  # the usual way to stop, and what was being said still counts
        finally:
            self._meter.clear()
        self._flush(getattr(blocks, "overruns", 0), says_silence=False)


def _piped(args: argparse.Namespace, sample_rate: int) -> Iterable[np.ndarray]:
    microphone = None
    if args.bits or args.gain_db or args.delays:
        try:
            microphone = Microphone(args.bits or 16, args.gain_db, args.delays or (0,))
        except ValueError as error:
            raise InputError(str(error)) from error
    rate = args.rate or sample_rate
    if rate < sample_rate:
        warn(f"at {rate} Hz the audio has less bandwidth than the model's {sample_rate} Hz, which costs accuracy")
    return live.resampled(live.pipe_blocks(sys.stdin.buffer, rate, microphone), rate, sample_rate)  # type: ignore[arg-type]


def run(args: argparse.Namespace) -> int:
    if args.list_devices:
        print(live.list_devices())
        return 0
    if not args.image:
        raise InputError("give the image to listen with: julet listen APP.jlt")
    is_piped = args.source or not (args.device or args.push_to_talk or sys.stdin.isatty())
    if is_piped and (args.device or args.push_to_talk):
        raise InputError("--device and --push-to-talk are for the microphone; leave out `-`")
    if not is_piped and (args.rate or args.bits or args.gain_db or args.delays):
        raise InputError("--rate, --bits, --gain-db and --delays describe standard input; add `-`")
    recognizer = open_recognizer(args.image, split=not args.push_to_talk, reject=args.reject, nbest=args.nbest)
    if args.sensitivity is not None:
        recognizer.sensitivity = args.sensitivity
    for each in _list_options.lists_from(args):
        each.set_on(recognizer)
    if args.mean and args.mean.exists():
        try:
            recognizer.restore_mean(read_bytes(args.mean))
        except ValueError as error:
            raise InputError(f"{error}; delete it to start afresh", args.mean) from error
    if is_piped:
        _Session(recognizer, "stdin", args).listen(_piped(args, recognizer.sample_rate), None)
        return 0
    print(
        f"{'Enter starts and ends an utterance' if args.push_to_talk else 'Listening'}; Ctrl-C stops.", file=sys.stderr
    )
    microphone = live.HostMicrophone(recognizer.sample_rate, args.device)
    _Session(recognizer, "microphone", args).listen(microphone, _Button() if args.push_to_talk else None)
    return 0
