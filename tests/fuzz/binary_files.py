"""Readers of binary files, behind what mends their checksums and wrappings, without which no change would get far."""

import struct
import zlib
from contextlib import suppress

import numpy as np

from julet import image as layout
from julet_host.compile.scorer.neural_network import network_part
from julet_host.formats import compact_model, sphinx_lm
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.arpa import format_arpa
from julet_host.formats.bingram import format_bingram
from julet_host.formats.neural_weights import parse_neural_weights
from julet_host.formats.ngram import read_ngram
from julet_host.image.writer import checksum
from julet_host.model.neural import CHANNELS, STEP_SPECTRA, WIDTH_UNIT, Layer, NeuralWeights, fingerprint
from julet_host.ngram.tables import in_flash_order

_MODEL_HEADER = struct.Struct("<8sIII")
_ARRAY_HEADER = struct.Struct("<cI")
_WEIGHTS_BODY_AT = 16  # after the checksum
_SPHINX_TABLE = np.linspace(-60000, 0, 1 << 16).astype("<f4").tobytes()


def checksummed(content):
    content = bytearray(content)
    if len(content) >= layout.HEADER_BYTES and not len(content) % layout.ALIGNMENT:
        struct.pack_into("<II", content, layout.CHECKSUM_AT, *checksum(bytes(content[layout.CHECKED_FROM :])))
    return content


def _beside(path, content):
    mended = path.with_name("mended")
    mended.unlink(missing_ok=True)  # overwriting would make ext4 wait for the disk
    mended.write_bytes(content)
    return mended


def open_image(path):
    with suppress(layout.ImageError):
        image = layout.Image(checksummed(path.read_bytes()))
        for part in image.parts():
            image.fields(part)


def use_ngram(path):
    """What is read must also be fit to write."""
    model = read_ngram(path)
    list(format_arpa(model))
    format_bingram(in_flash_order(model))


def use_bingram(path):
    use_ngram(_beside(path, checksummed(path.read_bytes())))


def sphinx_trigrams():
    """Of the sentence `a`, without the magic and the tables of logarithms."""

    def packed(widths, *records):
        fields = (f"{value:0{width}b}"[::-1] for row in records for value, width in zip(row, widths, strict=True))
        bits = "".join(fields)
        return int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8 + 8, "little")

    unigrams = b"".join(struct.pack("<ffI", -9000, -3000, first) for first in (0, 0, 1, 2))
    bigrams = packed((2, 16, 16, 1), (2, 60000, 60000, 0), (0, 60000, 60000, 1), (0, 0, 0, 1))
    trigrams, words = packed((2, 16), (0, 60000), (0, 0)), b"<s>\0</s>\0a\0"
    return struct.pack("<B4I", 3, 3, 2, 1, 0) + unigrams + bigrams + trigrams + struct.pack("<I", len(words)) + words


def use_sphinx_lm(path):
    content = path.read_bytes() or b"\0"
    order = min(content[0], 4)
    tables_at = 1 + 4 * order + 4 * (order > 1)
    whole = sphinx_lm.MAGIC + content[:tables_at] + _SPHINX_TABLE * (2 * order - 3) + content[tables_at:]
    use_ngram(_beside(path, whole))


def compact_model_pieces(content):
    body = zlib.decompress(content[_MODEL_HEADER.size :])
    end = _ARRAY_HEADER.size + _ARRAY_HEADER.unpack_from(body)[1]
    return {"description": body[_ARRAY_HEADER.size : end], "arrays": body[end:]}


def compact_model_from(description, arrays):
    body = _ARRAY_HEADER.pack(b"B", len(description)) + description + arrays
    packed = zlib.compress(body, 0)
    return _MODEL_HEADER.pack(compact_model.MAGIC, compact_model.VERSION, len(body), zlib.crc32(packed)) + packed


def use_compact_model(path):
    pieces = (path.with_name(name).read_bytes() for name in ("description", "arrays"))
    compact_model.format_compact_model(read_acoustic_model(_beside(path, compact_model_from(*pieces))))


def random_weights(model):
    """A network of the least size, with one block. It hears nothing, but runs like any."""
    normal = np.random.default_rng(0).normal
    shapes = (
        (2 * STEP_SPECTRA * CHANNELS, 1, False),
        (2 * WIDTH_UNIT, 2, False),
        (2 * WIDTH_UNIT, 2, True),
        (WIDTH_UNIT, 0, False),
    )
    layers = [
        Layer(normal(0, columns**-0.5, (WIDTH_UNIT, columns)), np.zeros(WIDTH_UNIT), span, looks_ahead, 20.0)
        for columns, span, looks_ahead in shapes
    ]
    groups = np.array([state.codebook for state in model.states])
    count, states = groups.max() + 1, len(groups)
    group_tables = normal(0, 0.1, (count, WIDTH_UNIT)), np.zeros(count), np.full(count, -np.log(count))
    state_tables = groups, normal(0, 0.05, (states, WIDTH_UNIT)), np.zeros(states)
    return NeuralWeights(fingerprint(model), layers, *group_tables, *state_tables)


def use_neural_weights(path):
    """What is read must also be fit to quantise."""
    content = bytearray(path.read_bytes().ljust(_WEIGHTS_BODY_AT))
    struct.pack_into("<I", content, _WEIGHTS_BODY_AT - 4, zlib.crc32(content[_WEIGHTS_BODY_AT:]))
    network_part(parse_neural_weights(bytes(content), path))
