"""The sources that -input names. Each gives blocks of samples and the marks below."""

import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple

import numpy as np

from julet_host import live
from julet_host.errors import InputError, warn
from julet_host.formats.audio import RAW_SUFFIXES, decode_audio, is_audio
from julet_host.formats.htk_features import FeatureFile, is_feature_file, parse_htk_features
from julet_host.formats.text import MAX_LINE_CHARACTERS, read_bytes, read_lines
from julet_host.julius.config import Section
from julet_host.julius.jconf import resolved
from julet_host.plugins import load_plugin, plugin_names

FILE_SOURCES = ("rawfile", "file", "mfcfile", "mfc", "htkparam")
MICROPHONES = ("mic", "alsa", "oss", "pulseaudio", "esd", "portaudio")

END = np.zeros(0, np.int16)  # any empty block ends an utterance

_BLOCK_SAMPLES = 1600


class Opened(NamedTuple):
    path: Path
    has_features: bool = False


class Unreadable(NamedTuple):
    error: InputError


class Vectors(NamedTuple):
    """One utterance's features."""

    features: FeatureFile | np.ndarray
    path: Path = Path()


Item = np.ndarray | Opened | Unreadable | Vectors


@dataclass(frozen=True)
class Source:
    name: str
    splits: bool  # pauses end utterances
    is_batch: bool  # each input is normalised whole

    @property
    def is_files(self) -> bool:
        return self.name in FILE_SOURCES

    @property
    def is_live(self) -> bool:
        """Whether audio goes by when recognition is paused, and does not wait."""
        return not self.is_files and self.name != "stdin"


def source_of(general: Section) -> Source:
    name = general.text("-input", "mfcfile")
    known = [*FILE_SOURCES, *MICROPHONES, "stdin", "adinnet"]
    given = general.last("-input")
    if given and name not in known and name not in (plugged := plugin_names("audio_input", "feature_input")):
        raise given.error(f"julet takes {', '.join(known + plugged)}")
    cutting = general.last("-cutsilence", "-nocutsilence", "-pausesegment", "-nopausesegment")
    splits = not cutting.name.startswith("-no") if cutting else name not in (*FILE_SOURCES, "stdin", "adinnet")
    return Source(name, splits, not splits and not general.switch("-realtime", "-norealtime", name == "adinnet"))


def stream_rate(general: Section, sample_rate: int) -> int:
    return 48000 if general.last("-48") else sample_rate


def _stdin() -> BufferedReader:
    """Not `sys.stdin`, whose lock a waiting thread would hold while the interpreter exits."""
    return open(sys.stdin.fileno(), "rb", closefd=False)


def _in_machine_order(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Julius's raw audio is big-endian and most other is not. Sound is far smoother in its true byte order."""
    roughness = np.zeros(2)
    for block in blocks:
        orders = block, block.byteswap()
        roughness += [np.abs(np.diff(order.astype(np.int32))).sum() for order in orders]
        yield orders[int(roughness.argmin())]


def _listed_file(name: str, list_folder: Path) -> Path:
    """Text is read composed, but the name of a file that came from a Mac is decomposed."""
    spellings = name, unicodedata.normalize("NFD", name)
    paths = [*map(Path, spellings), *(resolved(spelling, list_folder) for spelling in spellings)]
    return next(filter(os.path.exists, paths), paths[0])


def _file_names(general: Section) -> Iterator[Path]:
    if listing := general.text("-filelist"):
        for _, line in read_lines(listing):
            if not line.startswith("#"):
                yield _listed_file(line, Path(listing).parent)
        return
    stdin = _stdin()
    while True:
        if stdin.isatty():
            print("enter filename->", end="", file=sys.stderr, flush=True)
        name = stdin.readline(MAX_LINE_CHARACTERS)
        if not name:
            return
        if b"\0" in name or is_audio(name):
            raise InputError("it is audio, where names of files are expected; use -input stdin", "standard input")
        if name.strip():
            yield Path(os.fsdecode(name.strip()))


def _file_items(path: Path, sample_rate: int) -> list[Item]:
    content = read_bytes(path)
    if is_feature_file(content, path):
        return [Opened(path, has_features=True), Vectors(parse_htk_features(content, path), path)]
    samples = decode_audio(content, path, sample_rate)
    if path.suffix.lower() in RAW_SUFFIXES and not is_audio(content):
        samples = next(_in_machine_order([samples]))
    return [Opened(path), *(samples[at : at + _BLOCK_SAMPLES] for at in range(0, len(samples), _BLOCK_SAMPLES)), END]


def _files(general: Section, sample_rate: int) -> Iterator[Item]:
    for path in _file_names(general):
        try:
            yield from _file_items(path, sample_rate)
        except InputError as error:
            yield Unreadable(error)


def _microphone(sample_rate: int) -> Iterator[np.ndarray]:
    microphone = live.HostMicrophone(sample_rate, os.environ.get("ALSADEV") or os.environ.get("PORTAUDIO_DEV"))
    reported = 0
    for block in microphone:
        if microphone.overruns > 2 * reported:
            reported = microphone.overruns
            warn(f"audio has been lost {reported} times because decoding did not keep up")
        yield block


def local_items(source: Source, general: Section, sample_rate: int, dimensions: int) -> Iterator[Item]:
    """Everything but adinnet, which is a server."""
    if source.is_files:
        yield from _files(general, sample_rate)
    elif source.name in MICROPHONES:
        yield from filter(len, _microphone(sample_rate))
    elif source.name == "stdin":
        rate = stream_rate(general, sample_rate)
        yield from filter(len, live.resampled(_in_machine_order(live.pipe_blocks(_stdin(), rate)), rate, sample_rate))
        yield END
    elif audio_input := load_plugin("audio_input", source.name):
        is_open = False
        for block in audio_input(sample_rate):
            is_open = len(block) > 0
            yield np.array(block, np.int16)
        yield from [END] * is_open
    else:
        for vectors in load_plugin("feature_input", source.name)(dimensions):
            yield Vectors(np.array(vectors, float))
