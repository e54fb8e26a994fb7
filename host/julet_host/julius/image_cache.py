"""Keeps compiled images between runs, under a digest of everything that they were made from."""

import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import julet
import julet_host
from julet.image import Image, ImageError
from julet_host.board.firmware import cache_folder
from julet_host.build import BuildOptions
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon

MAX_CACHED_IMAGES = 32


def _source_files(options: BuildOptions) -> Iterator[Path]:
    for value in vars(options).values():
        for path in value if isinstance(value, tuple) else [value]:
            if isinstance(path, Path):
                yield from sorted(path.iterdir()) if os.path.isdir(path) else [path]
    if options.am:
        yield options.am.parent / "macros"  # read without being named


def _said(lexicon: Lexicon) -> list[object]:
    """Without the places, so that moving a line compiles nothing."""
    return [
        (word, [(p.phones, p.output, p.log_probability, p.transparent) for p in ways]) for word, ways in lexicon.items()
    ]


def image_key(options: BuildOptions, grammars: list[Grammar], dictionary: Lexicon, other_facts: object) -> str:
    digest = hashlib.sha256(repr((options, _said(dictionary), other_facts)).encode(errors="replace"))
    for path in filter(os.path.isfile, _source_files(options)):
        with open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    for grammar in grammars:
        digest.update(repr((grammar.name, grammar.arcs, grammar.finals, _said(grammar.lexicon))).encode())
    for package in julet, julet_host:
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:32]


def cached_image(key: str, compile_image: Callable[[], bytes]) -> bytes:
    path = cache_folder() / "julius" / f"{key}.jlt"
    try:
        image = path.read_bytes()
        Image(image)
        path.touch()
        return image
    except (OSError, ImageError):
        pass  # absent or damaged
    image = compile_image()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, image)
        for old in sorted(path.parent.glob("*.jlt"), key=os.path.getmtime)[:-MAX_CACHED_IMAGES]:
            old.unlink(missing_ok=True)
    except (OSError, InputError) as error:
        warn(
            f"the image is not cached, so it will be compiled again ({error}); set XDG_CACHE_HOME to a writable folder"
        )
    return image
