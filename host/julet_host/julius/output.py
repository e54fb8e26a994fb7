"""The events of a run, and those of their receivers that write to the terminal or to files."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, report
from julet_host.formats.atomic import make_folder, write_file
from julet_host.formats.audio import write_wav
from julet_host.julius.config import Section
from julet_host.julius.outcome import Hypothesis, Outcome
from julet_host.julius.process import Process
from julet_host.julius.result_lines import first_pass_lines, result_lines
from julet_host.runtime.segments import unused_wav_path


@dataclass
class Utterance:
    outcomes: list[Outcome]  # one for each live process
    names_processes: bool  # there are several, so each result says whose it is
    frames: int
    duration_ms: int
    samples: np.ndarray  # none, for feature input
    sample_rate: int


class Output:
    """Each kind overrides the events that it cares for."""

    def running_changed(self, is_running: bool) -> None:
        """Recognition has started, or has been paused."""

    def listening(self) -> None:
        """Ready for the next utterance."""

    def file_opened(self, path: Path, has_features: bool) -> None:
        """The following utterances are from this file."""

    def speech_started(self) -> None:
        """An utterance has begun."""

    def partial(self, process: Process, hypothesis: Hypothesis, frames: int, names_processes: bool) -> None:
        """The words so far."""

    def finished(self, utterance: Utterance) -> None:
        """An utterance has ended, or has been given up."""


class Console(Output):
    def __init__(self, general: Section, encoding: str, is_live: bool) -> None:
        self._general = general
        self._encoding = encoding
        self._is_live = is_live
        self._partial_width = 0

    def _write(self, text: str) -> None:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(self._encoding, "replace"))
        sys.stdout.buffer.flush()

    def listening(self) -> None:
        if self._is_live:
            print("<<< please speak >>>", file=sys.stderr, flush=True)

    def file_opened(self, path: Path, has_features: bool) -> None:
        line = f"Stat: adin_file: input speechfile: {path}\n"  # scripts tell the results of a list apart by this
        if has_features:
            self._write("" if self._general.last("-quiet", "-demo") else f"\ninput MFCC file: {path}\n")
        elif self._general.last("-logfile", "-nolog"):
            sys.stderr.write(line)
        else:
            self._write(line)

    def partial(self, process: Process, hypothesis: Hypothesis, frames: int, names_processes: bool) -> None:
        line = " ".join(["pass1_best:", *(entry.output for entry in hypothesis.entries)])
        self._write(f"\r{line:<{self._partial_width}}")
        self._partial_width = len(line)

    def finished(self, utterance: Utterance) -> None:
        if self._partial_width:
            self._write(f"\r{'':<{self._partial_width}}\r")
            self._partial_width = 0
        is_verbose = not self._general.last("-quiet", "-demo")
        outcomes, named = utterance.outcomes, utterance.names_processes
        lines = [line for outcome in outcomes for line in first_pass_lines(outcome, named, is_verbose)]
        lines += [line for outcome in outcomes for line in result_lines(outcome, named, is_verbose)]
        self._write("\n".join(lines) + "\n\n")


class ResultFiles(Output):
    """-outfile: the results of x.wav go to x.out."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self._path = Path()
        self._text = ""

    def file_opened(self, path: Path, has_features: bool) -> None:
        self._path, self._text = path.with_suffix(".out"), ""

    def finished(self, utterance: Utterance) -> None:
        for outcome in utterance.outcomes:
            self._text += "".join(f"{line}\n" for line in result_lines(outcome, utterance.names_processes, True))
        try:
            write_file(self._path, self._text.encode(self._encoding, "replace"))
        except InputError as error:
            report(error)


class Recorder(Output):
    """-record: each utterance is named after the time."""

    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        self._folder = folder

    def finished(self, utterance: Utterance) -> None:
        if len(utterance.samples):
            try:
                path = unused_wav_path(self._folder, time.strftime("%Y.%m%d.%H%M%S"))
                write_wav(path, utterance.samples, utterance.sample_rate)
            except InputError as error:
                report(error)  # a full disk should not stop recognition
