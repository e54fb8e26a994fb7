"""The flags that say how an image listens."""

import argparse
from pathlib import Path

from julet_host.commands._numbers import within
from julet_host.commands._overrides import overridden
from julet_host.compile.front_end.parts import BATCH, MAX_LOOKAHEAD_MS, MAX_UTTERANCE_MS, FrontEndSettings
from julet_host.formats.noise_spectrum import read_noise_spectrum
from julet_host.formats.sincos_table import read_sincos

_DURATIONS = [
    ("lead_ms", 0, 5000, "audio kept before speech"),
    ("trail_ms", 0, 5000, "audio kept after speech"),
    ("end_pause_ms", 10, 60000, "the silence that ends an utterance"),
    ("hesitation_ms", 0, 60000, "the same while the decoder is in mid-sentence; 0 ignores the decoder"),
    ("longest_ms", 100, MAX_UTTERANCE_MS, "where an utterance is cut"),
    ("lookahead_ms", 0, MAX_LOOKAHEAD_MS, "how far the cepstral mean sees ahead of the search"),
    ("prior_ms", 0, 60000, "how much speech the mean's prior counts as"),
    ("memory_ms", 0, 600000, "how much speech the prior is an average of; 0 never changes it"),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("listening").add_argument
    defaults = FrontEndSettings()
    add("--batch", action="store_true", help="treat a file as Julius does: every frame, one plain mean, no denoising")
    add("--endpointing", choices=["off", "level", "gmm"], help=f"what finds speech (default: {defaults.endpointing})")
    add(
        "--threshold-db",
        type=within(0.0, 60.0),
        metavar="DB",
        help=f"how far speech stands out from the noise, averaged over the channels (default: {defaults.threshold_db})",
    )
    add(
        "--background-db",
        type=within(0.0, 60.0),
        metavar="DB",
        help=f"drop what comes before speech this much louder; 0 keeps it (default: {defaults.background_db})",
    )
    for name, low, high, summary in _DURATIONS:
        flag = "--" + name.replace("_", "-")
        add(flag, type=within(low, high), metavar="MS", help=f"{summary} (default: {getattr(defaults, name)})")
    add("--denoise", action=argparse.BooleanOptionalAction, help="reduce noise (default: on)")
    add("--noise-spectrum", type=Path, metavar="FILE", help="from julet mkss, instead of tracking the noise")
    add("--remove-dc", action=argparse.BooleanOptionalAction, help="track and remove a DC offset (default: on)")
    add("--match-variance", action="store_true", default=None, help="scale features to the model's variance (MVN)")
    add("--sincos", type=Path, metavar="FILE", help="from julet mksincos")


def settings_from(args: argparse.Namespace, base: FrontEndSettings | None = None) -> FrontEndSettings:
    converted: dict[str, object] = {}
    if args.noise_spectrum:
        converted |= {"noise_spectrum": read_noise_spectrum(args.noise_spectrum), "denoise": args.denoise is not False}
    if args.sincos:
        converted["sincos"] = read_sincos(args.sincos)
    base = BATCH if args.batch else base or FrontEndSettings()
    return overridden(base, args, **converted)
