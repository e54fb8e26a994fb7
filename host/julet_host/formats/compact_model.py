"""julet's own model file, which `mkbinhmm` and `adapt` write: one checked file with features and HMM list in it.

After the header comes a zlib stream of arrays, each a type letter, a 32-bit count and little-endian items. Real numbers
are a table of the distinct values and an index for each, so the file loses nothing, and is small once the model is
quantised.
"""

import json
import struct
import zlib
from dataclasses import asdict
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.binary import Cursor
from julet_host.formats.text import MAX_FILE_BYTES
from julet_host.model.acoustic import AcousticModel, Codebook, Hmm, HmmKey, Position, Silences, State
from julet_host.model.features import FeatureConfig

MAGIC = b"JULETHMM"
VERSION = 1

_HEADER = struct.Struct("<8sIII")  # magic, version, the bytes of the arrays, the CRC-32 of all after the header
_ITEM_TYPES = "BHIf"
_LARGEST_SETTING = 1e9
_MOST_FEATURES = 0xFFFF
_POSITIONS = [None, *get_args(Position)]


def _numbers(values: Any) -> np.ndarray:
    """Whole numbers, in the narrowest type that holds them."""
    array = np.asarray(values, np.int64).ravel()
    return array.astype(np.min_scalar_type(array.max(initial=0)))


def _gaussian_arrays(model: AcousticModel) -> list[np.ndarray]:
    arrays = []
    for stream in range(len(model.streams)):
        means = np.concatenate([codebook.means[stream] for codebook in model.codebooks])
        variances = np.concatenate([codebook.variances[stream] for codebook in model.codebooks])
        arrays.append(_numbers([len(codebook.means[stream]) for codebook in model.codebooks]))
        for pairs in (means + 1j * variances).astype(np.complex64).T:  # as one number, so that the pair is matched
            table, codes = np.unique(pairs, return_inverse=True)
            arrays += [table.real, table.imag, _numbers(codes)]
    return arrays


def _state_arrays(model: AcousticModel) -> list[np.ndarray]:
    weights = np.concatenate([row for state in model.states for row in state.weights]).astype(np.float32)
    table, codes = np.unique(weights, return_inverse=True)
    exponents = np.array([state.stream_weights or (1,) * len(model.streams) for state in model.states], np.float32)
    return [_numbers([state.codebook for state in model.states]), exponents.ravel(), table, _numbers(codes)]


def _hmm_arrays(model: AcousticModel, names: list[str | None]) -> list[np.ndarray]:
    hmm_numbers = {hmm: number for number, hmm in enumerate(dict.fromkeys(model.hmms.values()))}
    name_numbers = {name: number for number, name in enumerate(names)}
    *contexts, positions = zip(*model.hmms, strict=True)
    return [
        _numbers([len(matrix) for matrix in model.transitions]),
        np.concatenate([matrix.ravel() for matrix in model.transitions]).astype(np.float32),
        _numbers([hmm.transitions for hmm in hmm_numbers]),
        _numbers([state for hmm in hmm_numbers for state in hmm.states]),
        *(_numbers([name_numbers[name] for name in column]) for column in contexts),
        _numbers([_POSITIONS.index(position) for position in positions]),
        _numbers([hmm_numbers[hmm] for hmm in model.hmms.values()]),
    ]


def format_compact_model(model: AcousticModel) -> bytes:
    names = list(dict.fromkeys(name for key in model.hmms for name in key[:3]))
    description = {
        "name": model.name,
        "features": asdict(model.features) | {"qualifiers": sorted(model.features.qualifiers)},
        "streams": model.streams,
        "silences": asdict(model.silences),
        "names": names,
    }
    arrays = [np.frombuffer(json.dumps(description).encode(), np.uint8)]
    arrays += [*_gaussian_arrays(model), *_state_arrays(model), *_hmm_arrays(model, names)]
    body = b"".join(
        struct.pack("<cI", array.dtype.char.encode(), len(array))
        + array.astype(array.dtype.newbyteorder("<")).tobytes()
        for array in arrays
    )
    packed = zlib.compress(body)
    return _HEADER.pack(MAGIC, VERSION, len(body), zlib.crc32(packed)) + packed


def _array(cursor: Cursor) -> np.ndarray:
    item_type = chr(cursor.integer("B"))
    if item_type not in _ITEM_TYPES:
        raise cursor.damaged("an array has no known type")
    return cursor.array(item_type, cursor.count())


def _pieces(values: np.ndarray, sizes: Any) -> list[np.ndarray]:
    ends = np.cumsum(sizes, dtype=np.int64)
    if ends[-1] != len(values) or min(sizes) < 1:
        raise ValueError("the sizes of its parts disagree")
    return np.split(values, ends[:-1])


def _tuples(value: Any) -> Any:
    """JSON gives back lists for tuples."""
    if isinstance(value, dict):
        return {name: _tuples(item) for name, item in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _is_a(value: Any, kind: Any) -> bool:
    """Whether a value from JSON is of an annotated type. No setting needs a number beyond `_LARGEST_SETTING`."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Literal:
        return value in arguments
    if origin in (Union, UnionType):
        return any(_is_a(value, each) for each in arguments)
    if origin:
        if not isinstance(value, origin):
            return False
        kinds = arguments[:1] * len(value) if origin is frozenset or arguments[-1] is ... else arguments
        return len(value) == len(kinds) and all(map(_is_a, value, kinds))
    if kind in (int, float):
        return isinstance(value, int | kind) and abs(value) <= _LARGEST_SETTING
    return isinstance(value, kind)


def _typed(dataclass: Any, fields: dict[str, Any]) -> Any:
    for name, kind in get_type_hints(dataclass).items():
        if name in fields and not _is_a(fields[name], kind):
            raise ValueError(f"its {name} is of the wrong kind")
    return dataclass(**fields)


def _read_codebooks(cursor: Cursor, streams: tuple[tuple[int, ...], ...]) -> list[Codebook]:
    means, variances = [], []
    for dimensions in streams:
        sizes = _array(cursor)
        columns = [(_array(cursor), _array(cursor), _array(cursor)) for _ in dimensions]
        means.append(_pieces(np.stack([table[codes] for table, _, codes in columns], axis=1), sizes))
        variances.append(_pieces(np.stack([table[codes] for _, table, codes in columns], axis=1), sizes))
    by_codebook = zip(zip(*means, strict=True), zip(*variances, strict=True), strict=True)
    return [Codebook(list(book_means), list(book_variances)) for book_means, book_variances in by_codebook]


def _read_states(cursor: Cursor, codebooks: list[Codebook], streams: int) -> list[State]:
    numbers, exponents, table, codes = (_array(cursor) for _ in range(4))
    rows = iter(_pieces(table[codes], [len(means) for number in numbers for means in codebooks[number].means]))
    return [
        State(number, [next(rows) for _ in range(streams)], None if set(powers) == {1} else tuple(powers))
        for number, powers in zip(numbers.tolist(), exponents.reshape(-1, streams).tolist(), strict=True)
    ]


def _read_hmms(cursor: Cursor, names: tuple[str | None, ...]) -> tuple[list[np.ndarray], dict[HmmKey, Hmm]]:
    sizes, chances, matrices, states = (_array(cursor) for _ in range(4))
    sizes = sizes.astype(np.int64)
    pieces = zip(_pieces(chances.astype(float), sizes**2), sizes, strict=True)
    transitions = [piece.reshape(size, size) for piece, size in pieces]
    pairs = zip(_pieces(states, sizes[matrices] - 2), matrices.tolist(), strict=True)
    distinct = [Hmm(tuple(piece.tolist()), matrix) for piece, matrix in pairs]
    *key_columns, hmms = (
        np.array(choices, object)[_array(cursor)] for choices in (names, names, names, _POSITIONS, distinct)
    )
    return transitions, dict(zip(zip(*key_columns, strict=True), hmms, strict=True))


def _read_arrays(cursor: Cursor) -> AcousticModel:
    description = _tuples(json.loads(_array(cursor).tobytes()))
    name, streams, names = description["name"], description["streams"], description["names"]
    if not _is_a((name, streams, names), tuple[str, tuple[tuple[int, ...], ...], tuple[str | None, ...]]):
        raise ValueError("its name, streams or phones are of the wrong kind")
    if not 0 <= min(map(min, streams)) <= max(map(max, streams)) < _MOST_FEATURES:
        raise ValueError("a stream has a feature that cannot be")
    qualifiers = frozenset(description["features"]["qualifiers"])
    features = _typed(FeatureConfig, description["features"] | {"qualifiers": qualifiers})
    codebooks = _read_codebooks(cursor, streams)
    states = _read_states(cursor, codebooks, len(streams))
    transitions, hmms = _read_hmms(cursor, names)
    silences = _typed(Silences, description["silences"])
    model = AcousticModel(name, features, list(streams), codebooks, states, transitions, hmms, silences)
    if None in model.phones or not set(silences.phones) <= set(model.phones):
        raise ValueError("a phone has no name, or a silence no HMM")
    if len({len(row) for row in features.projection}) > 1:
        raise ValueError("the rows of its projection differ in length")
    return model


def read_compact_model(content: bytes, path: Path) -> AcousticModel:
    cure = "make it again with `julet mkbinhmm`"
    _, version, body_bytes, checksum = _HEADER.unpack_from(content.ljust(_HEADER.size, b"\0"))
    if version > VERSION:
        raise InputError(f"the model has format {version}, newer than this julet's {VERSION}; upgrade, or {cure}", path)
    packed = content[_HEADER.size :]
    if version < 1 or zlib.crc32(packed) != checksum or not 0 < body_bytes <= MAX_FILE_BYTES:
        raise InputError(f"the model is truncated or damaged (its checksum is wrong); {cure}", path)
    try:
        body = zlib.decompressobj().decompress(packed, body_bytes)
        if len(body) != body_bytes:
            raise ValueError("it is not as long as its header says")
        return _read_arrays(Cursor(body, path, "<"))
    except (zlib.error, ValueError, TypeError, LookupError, RecursionError) as error:
        raise InputError(f"the model is damaged ({error}); {cure}", path) from error
