"""The applications that are measured, and the measurements."""

import sys
import time
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from julet import Recognizer
from julet_host import cli
from julet_host.board.firmware import BOARDS
from julet_host.board.qemu import USUAL, Setup
from julet_host.board.run import Options, differences, emulated_run
from julet_host.commands.demo import source_arguments
from julet_host.model.english import bundled_folder
from julet_host.runtime.decode import recognize_samples
from tools.bench.recordings import SAMPLE_RATE, SHARED, Recordings, recorded, samples_of, scratch, trimmed


@dataclass(frozen=True)
class Task:
    name: str
    flags: tuple[str, ...]  # of `julet build`
    recordings: Recordings
    emulated_clips: int  # about a minute of audio

    def with_flags(self, *flags: str, name: str = "") -> "Task":
        return replace(self, name=name or self.name, flags=self.flags + flags)


_SPEECH = SHARED / "speech"
_JAPANESE = SHARED / "models" / "ja-ptm"
_JAPANESE_MODEL = "--am", f"{_JAPANESE}/hmmdefs_ptm_gid.binhmm", "--hmmlist", f"{_JAPANESE}/logicalTri"
_CLIPS = bundled_folder() / "clips"

COFFEE = Task("coffee", ("--grammar", f"{_SPEECH}/coffee/coffee.jsgf"), recorded("coffee"), 16)
SMALL_COFFEE = COFFEE.with_flags("--flash-budget", "255K", name="coffee, `--flash-budget 255K`")
GAUSSIAN_COFFEE = COFFEE.with_flags("--scorer", "gmm", name="coffee, `--scorer gmm`")
NAVIGATION = Task("navigation demo (synthetic)", source_arguments(), Recordings(_CLIPS, _CLIPS / "labels.jsonl"), 16)
WORDS = Task("words", ("--grammar", f"{_SPEECH}/words/words.jsgf"), recorded("words"), 60)
JAPANESE_300, JAPANESE_5000 = (
    Task(
        f"Japanese, {count} words",
        (*_JAPANESE_MODEL, "--words", f"{_SPEECH}/ja-words/{file}"),
        recorded("ja-words"),
        60,
    )
    for count, file in (("300", "words.dict"), ("5,000", "words-5k.dict"))
)
FIVE_THOUSAND_ARPA = SHARED / "models" / "en-lm" / "en-5k.arpa.gz"
DICTATION = Task("dictation, 5,000 words", ("--lm", str(FIVE_THOUSAND_ARPA)), recorded("read"), 8)
GAUSSIAN_DICTATION = DICTATION.with_flags("--scorer", "gmm", name="dictation, 5,000 words, `--scorer gmm`")
DICTATION_20K = replace(DICTATION, name="dictation, 20,000 words", flags=("--lm", "en-us", "--vocab", "20000"))


@dataclass(frozen=True)
class Built:
    image: bytes
    cpu_seconds: float


@cache
def built(task: Task) -> Built:
    path = scratch() / "image.jlt"
    print(f"Building {task.name}: {' '.join(Path(flag).name for flag in task.flags)}", file=sys.stderr)
    start = time.process_time()
    if cli.main(["build", *task.flags, "-o", str(path)]):
        raise SystemExit(f"{task.name} did not build")
    return Built(path.read_bytes(), time.process_time() - start)


@dataclass(frozen=True)
class HostRun:
    results: list[dict[str, Any]]
    recordings: Recordings
    cpu_seconds: float  # of decoding alone
    audio_seconds: float

    @cached_property
    def scores(self) -> dict[str, float]:
        """Only on demand, since the sets' scorer refuses labels of which only some have slots."""
        return self.recordings.score(self.results)

    @property
    def accuracy(self) -> str:
        return f"{self.scores['accuracy']:.1f}%"

    @property
    def error_rate(self) -> str:
        return f"{self.scores['wer']:.1f}% WER"


@cache
def on_host(
    task: Task, recordings: Recordings | None = None, reject: bool = True, backend: str | None = None
) -> HostRun:
    recordings = recordings or task.recordings
    recognizer = Recognizer(built(task).image, backend, split=False, reject=reject)
    clips = {path: samples_of(path) for path in recordings.files}
    start = time.process_time()
    found = {path: next(recognize_samples(recognizer, samples)) for path, samples in clips.items()}
    cpu_seconds = time.process_time() - start
    results = [{"file": path.name, **result.to_dict()} for path, result in found.items()]
    return HostRun(results, recordings, cpu_seconds, sum(map(len, clips.values())) / SAMPLE_RATE)


def quality(task: Task) -> str:
    return on_host(task).error_rate if "--lm" in task.flags else on_host(task).accuracy


@dataclass(frozen=True)
class BoardCost:
    millions_a_second: float
    ram_bytes: int
    open_millions: float
    result_millions: float  # the most that one call which returned a result took
    missed_bytes_a_second: float  # of flash, where the setup counts them


def emulate(
    image: bytes,
    clips: list[Any],
    board: str = "cortex-m7",
    backend: str | None = None,
    split: bool = False,
    setup: Setup = USUAL,
) -> BoardCost:
    """Every result is checked against the host's."""
    host = Recognizer(image, split=split)
    utterances = []
    with emulated_run(BOARDS[board], image, Options(backend, split), setup=setup) as run:
        for samples in clips:
            heard = run.recognise(samples.tobytes())
            expected = [result.to_dict() for result in recognize_samples(host, samples)]
            if different := differences([utterance.fields for utterance in heard], expected):
                raise SystemExit(f"{board} differs from the host in {', '.join(different)}")
            utterances += heard
    audio_s = sum(map(len, clips)) / SAMPLE_RATE
    return BoardCost(
        sum(utterance.work for utterance in utterances) / 1e6 / audio_s,
        max(utterance.ram_bytes for utterance in utterances),
        run.open_work / 1e6,
        max(utterance.final_work for utterance in utterances) / 1e6,
        sum(utterance.flash_miss_bytes for utterance in utterances) / audio_s,
    )


@cache
def on_board(task: Task, board: str = "cortex-m7", backend: str | None = None) -> BoardCost:
    clips = [samples_of(path) for path in trimmed(task.recordings).sample(task.emulated_clips)]
    return emulate(built(task).image, clips, board, backend)
