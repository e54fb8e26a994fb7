"""Sphinx's model definition file, `mdef`, as text or binary: which states and transitions each triphone has."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, Place
from julet_host.formats.binary import Cursor
from julet_host.formats.text import read_bytes, to_text
from julet_host.model.acoustic import Hmm, HmmKey, Position

_POSITIONS: dict[str, Position] = {"i": "inside", "b": "begin", "e": "end", "s": "single"}  # in the binary order
_TREE_NODE_BYTES = 8
_PHONE_RECORD = np.dtype([("sequence", "i4"), ("transitions", "i4"), ("attributes", "u1", 4)])


@dataclass
class Definitions:
    phones: list[str]
    fillers: list[str]  # silence is one of them
    hmms: dict[HmmKey, Hmm]
    state_phones: np.ndarray  # for each state, the index of the phone that uses it


def _read_binary(content: bytes, path: Path) -> Definitions:
    cursor = Cursor(content, path, "<" if content.startswith(b"BMDF") else ">", at=4)
    if (version := cursor.integer()) > 1:
        raise InputError(f"it has format version {version}, newer than the 1 that julet reads", path)
    cursor.skip(cursor.count())  # a description of the format
    phone_count, hmm_count = cursor.count(), cursor.count(_PHONE_RECORD.itemsize)
    hmm_states, _, state_count, _, sequence_count, _, tree_nodes, _ = cursor.fields("8i")
    phones = [cursor.string() for _ in range(phone_count)]
    cursor.skip(-cursor.at % 4)
    cursor.skip(tree_nodes * _TREE_NODE_BYTES)  # an index of the records, which say the same
    records = cursor.array(_PHONE_RECORD, hmm_count)
    states = cursor.array("u2", cursor.count(2))
    if not (
        0 < phone_count <= hmm_count and 0 < sequence_count <= len(states) and states.max() < state_count <= 1 << 16
    ):
        raise cursor.damaged("its counts disagree")
    lengths = np.full(sequence_count, hmm_states) if hmm_states else cursor.array("u1", sequence_count).astype(int)
    position, phone, left, right = records["attributes"][phone_count:].T
    sequences = records["sequence"].astype(np.uint32)
    if (
        lengths.sum() != len(states)
        or sequences.max() >= sequence_count
        or position.max(initial=0) >= len(_POSITIONS)
        or records["attributes"][phone_count:, 1:].max(initial=0) >= phone_count
    ):
        raise cursor.damaged("a triphone refers to something that is not there")

    ends, flat_states = np.cumsum(lengths).tolist(), states.tolist()
    state_tuples = [tuple(flat_states[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
    pairs, pair_of_hmm = np.unique(records["transitions"].astype(np.int64) << 32 | sequences, return_inverse=True)
    distinct = np.array([Hmm(state_tuples[pair & 0xFFFFFFFF], pair >> 32) for pair in pairs.tolist()])
    names, positions = np.array(phones, object), np.array(list(_POSITIONS.values()), object)
    keys: list[HmmKey] = [(name, None, None, None) for name in phones]
    keys += zip(names[phone], names[left], names[right], positions[position], strict=True)

    sequence_phones, state_phones = np.zeros(sequence_count, int), np.zeros(state_count, int)
    sequence_phones[sequences] = np.concatenate([np.arange(phone_count), phone])
    state_phones[states] = np.repeat(sequence_phones, lengths)
    fillers = [name for name, record in zip(phones, records, strict=False) if record["attributes"][0]]
    return Definitions(phones, fillers, dict(zip(keys, distinct[pair_of_hmm], strict=True)), state_phones)


def _read_text(text: str, path: Path) -> Definitions:
    phones: dict[str, int] = {}
    fillers: list[str] = []
    hmms: dict[HmmKey, Hmm] = {}
    state_phones: dict[int, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.partition("#")[0].split()
        if len(fields) <= 2:  # the version, and counts that the rows repeat
            continue
        try:
            phone, left, right, position, attribute, matrix, *states, end = fields
            hmm = Hmm(tuple(map(int, states)), int(matrix))
            if left == "-":
                phones.setdefault(phone, len(phones))
                fillers += [phone] if attribute == "filler" else []
            hmms[(phone, None, None, None) if left == "-" else (phone, left, right, _POSITIONS[position])] = hmm
            state_phones.update(dict.fromkeys(hmm.states, phones[phone]))
            if end != "N":
                raise ValueError(end)
        except (ValueError, KeyError) as error:
            expected = "expected `phone left right position attribute matrix state... N`, with base phones first"
            raise InputError(expected, Place(path, number)) from error
    if not state_phones or min(state_phones) < 0 or max(state_phones) >= 1 << 20:
        raise InputError("it defines no phones, or numbers their states out of range", path)
    phone_of_state = np.zeros(max(state_phones) + 1, int)
    phone_of_state[list(state_phones)] = list(state_phones.values())
    return Definitions(list(phones), fillers, hmms, phone_of_state)


def read_mdef(path: Path) -> Definitions:
    content = read_bytes(path)
    return (
        _read_binary(content, path) if content[:4] in (b"BMDF", b"FDMB") else _read_text(to_text(content, path), path)
    )
