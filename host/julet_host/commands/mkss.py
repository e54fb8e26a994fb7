"""Measure a steady noise, for `julet build --noise-spectrum`. The file is that of Julius's mkss.

julet mkss cabin.wav -o cabin.ss
julet mkss -o cabin.ss             (records from the microphone)
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from julet_host import live
from julet_host.commands import _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._numbers import within
from julet_host.compile.front_end import analysis
from julet_host.errors import InputError
from julet_host.formats.atomic import write_file
from julet_host.formats.audio import read_audio
from julet_host.formats.noise_spectrum import pack_noise_spectrum
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

_RECORDED_MS = 3000
_FRAMES_AT_ONCE = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("audio", type=Path, nargs="?", metavar="AUDIO", help="noise alone, at the gain that will be used")
    add("-o", "--output", type=Path, action=Writes, required=True, metavar="FILE", help="the spectrum to write")
    add("--length-ms", "-len", type=within(100, 600000), metavar="MS", help="default: the file, or 3 s of microphone")
    add("--device", metavar="NAME", help="the microphone, by number or part of its name")
    add("--am", type=_model_options.model_path, metavar="PATH", help="the model to be used (default: US English)")
    _model_options.add_model_details(parser)


def _record(sample_rate: int, device: str | None, length_ms: int) -> np.ndarray:
    print(f"Recording {length_ms / 1000:g} s; do not speak.", file=sys.stderr)
    blocks, count = [], 0
    for block in live.HostMicrophone(sample_rate, device):
        blocks.append(block)
        count += len(block)
        if count * 1000 >= length_ms * sample_rate:
            break
    return np.concatenate(blocks)


def mean_magnitudes(samples: np.ndarray, config: FeatureConfig) -> np.ndarray:
    """Of the pre-emphasised and windowed frames."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, config.window_samples + 1)[:: config.shift_samples]
    window, offset = analysis.window(config, SinCos.make()), samples.mean()
    total = np.zeros(analysis.fft_size(config))
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        some = frames[first : first + _FRAMES_AT_ONCE] - offset
        total += np.abs(np.fft.fft((some[:, 1:] - config.preemphasis * some[:, :-1]) * window, len(total))).sum(axis=0)
    return total / len(frames)


def run(args: argparse.Namespace) -> int:
    config = _model_options.model_from(args, needs_silence=False).features
    analysis.check_analysis(config)
    rate = config.sample_rate
    samples = read_audio(args.audio, rate) if args.audio else _record(rate, args.device, args.length_ms or _RECORDED_MS)
    samples = samples[: args.length_ms and args.length_ms * rate // 1000]
    if len(samples) <= config.window_samples or samples.min() == samples.max():
        raise InputError("there is no noise to measure: it is digital silence, or shorter than a frame", args.audio)
    write_file(args.output, pack_noise_spectrum(mean_magnitudes(samples, config)))
    print(
        f"{args.output}: {len(samples) / rate:.1f} s at {20 * np.log10(samples.std() / 32768):.0f} dBFS",
        file=sys.stderr,
    )
    return 0
