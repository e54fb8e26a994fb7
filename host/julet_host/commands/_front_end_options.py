"""The flags that say how an image listens."""

import argparse
from dataclasses import fields, replace

from julet_host.compile.front_end import BATCH, FrontEndSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("listening")
    group.add_argument("--batch", action="store_true", help="treat a file as Julius does: every frame, one mean")
    group.add_argument("--endpointing", choices=["off", "level", "decoder"], help="what finds the ends of speech")
    group.add_argument("--end-pause-ms", type=int, metavar="MS", help="the silence that ends an utterance")
    group.add_argument("--lookahead-ms", type=int, metavar="MS", help="how far the cepstral mean sees ahead")
    group.add_argument("--longest-ms", type=int, metavar="MS", help="where an utterance is cut")


def settings_from(args: argparse.Namespace, defaults: FrontEndSettings | None = None) -> FrontEndSettings:
    given = {field.name: getattr(args, field.name, None) for field in fields(FrontEndSettings)}
    base = BATCH if args.batch else defaults or FrontEndSettings()
    return replace(base, **{name: value for name, value in given.items() if value is not None})
