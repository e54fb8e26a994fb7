"""Draw a clip's spectrogram with its endpoints, words and confidence, to see why it was heard as it was.

julet plot app.jlt clip.wav -o clip.png
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from julet import Result
from julet_host.commands._destinations import Writes
from julet_host.commands._figures import new_figure, save_figure
from julet_host.commands._numbers import within
from julet_host.errors import InputError
from julet_host.formats.audio import read_audio
from julet_host.runtime.decode import open_recognizer, recognize_samples
from julet_host.train.extract import Features, utterances

MAX_SECONDS = 120
_RANGE_DB = 70


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="APP.jlt", help="from julet build")
    add("audio", type=Path, metavar="AUDIO", help="the clip to draw")
    add(
        "-o",
        "--output",
        type=Path,
        action=Writes,
        metavar="FILE",
        help="PNG, SVG or PDF (default: the clip's name, as PNG, here)",
    )
    add("--split", action="store_true", help="split the audio into utterances at pauses")
    add("--no-reject", dest="reject", action="store_false", help="give the best sentence, however poor the match")
    add("--start", type=within(0.0, 1e6), default=0.0, metavar="S", help="begin this many seconds into the file")
    add("--seconds", type=within(0.1, float(MAX_SECONDS)), metavar="S", help="take only this much of it")


def _draw_spectrogram(axes: Any, samples: np.ndarray, rate: int, start_s: float) -> None:
    size = round(0.025 * rate)
    padded = np.pad(samples - samples.mean(), size // 2)
    frames = np.lib.stride_tricks.sliding_window_view(padded, size)[:: size // 4] * np.hanning(size)
    levels_db = 20 * np.log10(np.abs(np.fft.rfft(frames)).T + 1)
    extent = start_s, start_s + len(samples) / rate, 0, rate / 2000
    lowest_db = levels_db.max() - _RANGE_DB
    axes.imshow(levels_db, origin="lower", aspect="auto", extent=extent, vmin=lowest_db, cmap="gray_r")
    axes.set_ylabel("kHz")


def _draw_endpoints(axes: Any, pieces: list[Features], frame_s: float, start_s: float) -> None:
    searched = np.concatenate([piece.frames for piece in pieces])
    speech = np.concatenate([piece.frames[piece.is_speech] for piece in pieces])
    for row, (frames, colour) in enumerate([(searched, "tab:blue"), (speech, "tab:orange")]):
        runs = [run for run in np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1) if len(run)]
        axes.broken_barh([(start_s + run[0] * frame_s, len(run) * frame_s) for run in runs], (row, 0.8), color=colour)
    axes.set(ylim=(-0.2, 2), yticks=[0.4, 1.4], yticklabels=["searched", "speech"])


def _draw_result(spectrogram: Any, axes: Any, result: Result, start_s: float) -> None:
    colour = "tab:red" if result.rejected else "tab:green"
    verdict = f"rejected: {result.rejected}" if result.rejected else "accepted"
    notes = [verdict, f"confidence {result.confidence:.2f}", f"peak {result.level_db} dBFS"]
    notes += [f"{result.clipped_samples} samples clipped"] * bool(result.clipped_samples) + ["cut"] * result.cut
    axes.text(start_s + result.start, 1.04, ", ".join(notes), color=colour, fontsize=9)
    for edge in (result.start, result.end) if result.end > result.start else ():
        spectrogram.axvline(start_s + edge, color=colour, linewidth=2)
    for word in result.words:
        left, width = start_s + word.start, word.end - word.start
        axes.bar(left, word.confidence or 0, width, align="edge", color=colour, alpha=0.35, edgecolor="black")
        axes.text(left + width / 2, 0.04, word.word, rotation=90, ha="center", va="bottom")
        spectrogram.axvspan(left, left + width, fill=False, edgecolor="tab:blue", linewidth=0.6)


def run(args: argparse.Namespace) -> int:
    output = args.output or Path(args.audio.stem + ".png")
    figure = new_figure(output)
    recognizer = open_recognizer(args.image, split=args.split, reject=args.reject)
    rate = recognizer.sample_rate
    samples = read_audio(args.audio, rate)[round(args.start * rate) :][: args.seconds and round(args.seconds * rate)]
    if not 0 < len(samples) <= MAX_SECONDS * rate:
        reason = f"there are {len(samples) / rate:.0f} s to draw; choose up to {MAX_SECONDS} with --start and --seconds"
        raise InputError(reason, args.audio)
    figure.set_figwidth(min(max(10, 2 * len(samples) / rate), 60))
    spectrogram, endpoints, words = figure.subplots(3, sharex=True, height_ratios=[6, 1, 3])
    _draw_spectrogram(spectrogram, samples, rate, args.start)
    pieces = list(utterances(recognizer.front, samples, args.split))
    _draw_endpoints(endpoints, pieces, recognizer.front.shift_samples / rate, args.start)
    for result in recognize_samples(recognizer, samples):
        _draw_result(spectrogram, words, result, args.start)
    spectrogram.set_title(args.audio.name)
    words.set(xlim=(args.start, args.start + len(samples) / rate), ylim=(0, 1.2), xlabel="s", ylabel="confidence")
    save_figure(figure, output)
    return 0
