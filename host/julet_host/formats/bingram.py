"""The file that `julet mkbingram` writes: an image that holds only an N-gram's tables and its words."""

from pathlib import Path
from typing import Any

import numpy as np

from julet.image import Image, ImageError
from julet.tables import u32
from julet_host.errors import InputError
from julet_host.image.check import prove_parts
from julet_host.image.writer import Part, write_image
from julet_host.model.ngram import END, START, NgramModel
from julet_host.ngram.tables import compile_ngram, expand_ngram

_DIRECTORY_BYTES = 768  # at most, with the header and the padding


def container_bytes(model: NgramModel) -> int:
    """What the file needs besides the tables."""
    return _DIRECTORY_BYTES + len("\n".join(model.vocabulary).encode())


def format_bingram(model: NgramModel) -> bytes:
    """`model` is in flash order."""
    parts: dict[str, Part] = {"vocabulary": {"words": "\n".join(model.vocabulary).encode()}}
    parts["ngram"] = compile_ngram(model)
    if model.first_pass:
        parts["bigram"] = compile_ngram(model.first_pass)
    return write_image(parts)


def _expanded(fields: dict[str, Any], vocabulary: list[str]) -> NgramModel:
    model = expand_ngram(fields, vocabulary)
    if u32(fields["first_children"], 0) != len(vocabulary) or model.order > fields["order"]:
        raise ValueError("the trie is not of these words, or is deeper than its order")
    if any((np.diff(level.keys) <= 0).any() for level in model.levels):
        raise ValueError("the N-grams are out of order")
    return model


def parse_bingram(content: bytes, path: Path) -> NgramModel:
    try:
        image = Image(content)
    except ImageError as error:
        raise InputError(str(error).removeprefix("image: "), path) from error
    if "vocabulary" not in image.parts():
        raise InputError("it is an application, not an N-gram; give the file that it was built from", path)
    try:
        prove_parts(image)
        vocabulary = str(image.fields("vocabulary")["words"], "utf-8").split("\n")
        if vocabulary[:2] != [START, END] or len(set(vocabulary)) < len(vocabulary):
            raise ValueError("the words lack the markers, or have one twice")
        model = _expanded(image.fields("ngram"), vocabulary)
        if "bigram" in image.parts():
            model.first_pass = _expanded(image.fields("bigram"), vocabulary)
    except (ValueError, KeyError, IndexError) as error:
        raise InputError("its tables are damaged; make it again with `julet mkbingram`", path) from error
    return model
