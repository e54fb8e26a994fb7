"""Binary files whose checksum is right and whose contents are not give one error, or a model that can be used."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest

from julet.image import Image
from julet_host.errors import InputError
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.ngram import read_ngram
from julet_host.image.writer import pack_image
from tests.compatibility.released import FOLDER
from tests.fuzz.binary_files import compact_model_from, compact_model_pieces, sphinx_trigrams, use_sphinx_lm
from tests.fuzz.images import parts_of
from tests.fuzz.readers import READERS

TRIALS = 80


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["bingram", "julius-bingram", "sphinx-lm", "compact-model", "neural-weights"])
def test_changed_byte_raises_nothing_but_an_input_error(tmp_path, name):
    reader, chance, accepted = READERS[name], random.Random(0), 0
    for file, content in reader.files.items():
        (tmp_path / file).write_bytes(content)
    for _ in range(TRIALS):
        file, sound = chance.choice(list(reader.files.items()))
        content = bytearray(sound)
        content[chance.randrange(len(content))] = chance.choice([0, 1, 0x7F, 0xFF, chance.randrange(256)])
        (tmp_path / file).write_bytes(content)
        with suppress(InputError):
            reader.read(tmp_path / file)
            accepted += 1
        (tmp_path / file).write_bytes(sound)
    assert accepted, "nothing got past the checksum"


@pytest.mark.parametrize(
    "place, value",
    [
        ("features.sample_rate", "fast"),
        ("features.window_samples", 400.5),
        ("features.low_hz", float("nan")),
        ("features.warp", [1]),
        ("features.style", "kaldi"),
        ("features.projection", [[1, 2], [3]]),
        ("silences.start", "nothing"),
        ("silences.fillers", 7),
        ("streams", [[-1] * 26]),
        ("name", None),
    ],
)
def test_compact_model_with_a_wrong_setting_is_refused(tmp_path, place, value):
    pieces = compact_model_pieces((FOLDER / "mkbinhmm.jam").read_bytes())
    description = json.loads(pieces["description"])
    group, _, name = place.rpartition(".")
    description.get(group, description)[name] = value
    (tmp_path / "a.jam").write_bytes(compact_model_from(json.dumps(description).encode(), pieces["arrays"]))
    with pytest.raises(InputError, match="the model is damaged"):
        read_acoustic_model(tmp_path / "a.jam")


@pytest.mark.parametrize(
    "part, field, change",
    [
        ("vocabulary", "words", lambda words: words.rpartition(b"\n")[0]),
        ("vocabulary", "words", lambda words: words.replace(b"uia", b"eyu")),
        ("ngram", "last_words", lambda words: np.frombuffer(words, "<u2")[::-1]),
        ("ngram", "order", lambda order: order - 1),
    ],
)
def test_bingram_whose_tables_disagree_is_refused(tmp_path, part, field, change):
    parts = parts_of(Image(FOLDER / "forward.bingram"))
    parts[part][field] = change(parts[part][field])
    (tmp_path / "a.bingram").write_bytes(pack_image(parts))
    with pytest.raises(InputError, match="tables are damaged"):
        read_ngram(tmp_path / "a.bingram")


def test_sphinx_trie_cannot_claim_gigabytes_of_children(tmp_path):
    content = bytearray(sphinx_trigrams())
    second_unigrams_child_at = 17 + 12 + 8
    content[second_unigrams_child_at : second_unigrams_child_at + 4] = b"\xff" * 4
    (tmp_path / "trie").write_bytes(content)
    with pytest.raises(InputError, match="leads past its end"):
        use_sphinx_lm(tmp_path / "trie")
