"""The readers to fuzz, each with sound files of our own to start from."""

import io
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile

from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.arpa import format_arpa
from julet_host.formats.audio import read_audio
from julet_host.formats.compact_model import format_compact_model
from julet_host.formats.dictionary import read_dictionary
from julet_host.formats.grammar import read_grammar
from julet_host.formats.htk_config import read_htk_config
from julet_host.formats.htk_features import read_htk_features
from julet_host.formats.neural_weights import format_neural_weights
from julet_host.formats.ngram import read_ngram
from julet_host.formats.transcripts import read_transcripts
from julet_host.formats.word_list import read_word_list
from julet_host.julius.jconf import parse_options
from julet_host.model.acoustic import Codebook
from julet_host.model.features import FeatureConfig
from julet_host.ngram.reverse import reversed_model
from julet_host.ngram.train import train
from tests import model_files
from tests.compatibility.released import FOLDER
from tests.formats.test_julius_bingram import julius_bytes
from tests.fuzz import binary_files


@dataclass(frozen=True)
class Reader:
    """`read` is given the path of one of `files`, whose content has been replaced; the others lie beside it."""

    read: Callable[[Path], object]
    files: dict[str, bytes]


def _sound(format, subtype):
    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(64.0)).reshape(-1, 2) / 2, 22050, subtype, format=format)
    return file.getvalue()


_JSGF = b"""#JSGF V1.0 UTF-8 en;
grammar main;
import <lists.*>;
/** A comment. */
public <order> = [please] (/2/ go {action=move} | /0.5/ "stop now") <place>+ {place} <more> | <NULL> | <VOID>;
<more> = and <order> | (one | two)*; // recursion
"""
_SLF = b"VERSION=1.0\nN=4 L=4\nI=0 W=!NULL\nI=1 W=go\nI=2 W=home\nI=3 W=!NULL\n"
_SLF += b"J=0 S=0 E=1 l=-0.5\nJ=1 S=1 E=2\nJ=2 S=2 E=3\nJ=3 S=2 E=1 W=and\n"
_CONFIG = b"""SOURCERATE = 625
TARGETKIND = MFCC_E_D_N_Z # a comment
HPARM: TARGETRATE = 100000.0
WINDOWSIZE = 250000.0
PREEMCOEF = 0.97
NUMCHANS = 24
NUMCEPS = 12
CEPLIFTER = 22
LOFREQ = 60
USEPOWER = T
"""
_TOY = model_files.toy((2, 2), is_tied=True)
_NGRAM = train([["a", "b"], ["b", "b", "a"]], 3)
_CHORDS = read_acoustic_model(FOLDER / "mkbinhmm.jam")
_SMALL_MODEL = replace(
    _CHORDS,
    streams=[(0, 1)],
    codebooks=[Codebook([book.means[0][:, :2]], [book.variances[0][:, :2]]) for book in _CHORDS.codebooks],
)

READERS = {
    "jsgf": Reader(read_grammar, {"main.jsgf": _JSGF, "lists.jsgf": b"grammar lists;\npublic <place> = home | work;"}),
    "slf": Reader(read_grammar, {"net.slf": _SLF}),
    "julius-grammar": Reader(
        read_grammar,
        {
            "a.grammar": b"S : NS_B LIST NS_E # a comment\nLIST : FRUIT\nLIST : LIST FRUIT\n",
            "a.voca": "% NS_B\n<s> silB\n% NS_E\n</s> silE\n% FRUIT\n蜜柑 m i k a N\n".encode("shift_jis"),
            "b.dfa": b"0 1 1 0 0\n1 2 2 0 0\n2 0 3 0 0\n3 -1 -1 1 0\n",
            "b.dict": b"0 [<s>] silB\n1 [</s>] silE\n2 [fig] f i g\n",
        },
    ),
    "word-list": Reader(
        read_word_list,
        {
            "words.txt": "go home\nZoë's café\n".encode("utf-16"),
            "words.dict": b"one [1] w a n\ntwo @-0.5 [2] t u\n",
            "names.csv": 'name,reading\n"Smith, Jo",jo smith\n東京,トーキョー\n'.encode(),
        },
    ),
    "dictionary": Reader(read_dictionary, {"a.dict": b";;; note\nREAD R IY1 D\nREAD(2) R EH1 D\nb [B] 0.5 b iy\n"}),
    "transcripts": Reader(
        lambda path: read_transcripts(path.parent, path),
        {
            "labels.jsonl": b'{"file": "a.wav", "text": "go home", "slots": {"to": "home"}}\n',
            "labels.csv": b"file,text\na.wav,go home\n",
            "words.mlf": b'#!MLF!#\n"*/a.lab"\n0 100 go\nhome\n.\n',
            "a.wav": _sound("WAV", "PCM_16"),
        },
    ),
    "arpa": Reader(read_ngram, {"a.arpa": b"".join(format_arpa(_NGRAM))}),
    "htk-config": Reader(lambda path: read_htk_config(path, FeatureConfig()), {"config": _CONFIG}),
    "jconf": Reader(
        lambda path: parse_options(["-C", str(path)]),
        {
            "a.jconf": b'-h "my model" # a comment\n-gram a,b -b 400 -lmp 8.0 -2.0\n-input rawfile -C b.jconf\n',
            "b.jconf": b"-n 3",
        },
    ),
    "htk-features": Reader(read_htk_features, {"a.mfc": struct.pack(">iihh6f", 3, 100000, 8, 6, *range(6))}),
    "audio": Reader(
        lambda path: read_audio(path, 16000), {"a.wav": _sound("WAV", "PCM_24"), "b.wav": _sound("WAVEX", "FLOAT")}
    ),
    "hmm": Reader(
        read_acoustic_model,
        {
            "text": b"".join(model_files.hmmdefs(_TOY)),
            "binary": b"".join(model_files.hmmdefs(_TOY, is_binary=True)),
            "binhmm": model_files.binhmm(_TOY),
        },
    ),
    "sphinx-model": Reader(
        lambda path: read_acoustic_model(path.parent), model_files.sphinx_files(model_files.toy((39,)))
    ),
    "compact-model": Reader(
        binary_files.use_compact_model,
        binary_files.compact_model_pieces(format_compact_model(_SMALL_MODEL)),
    ),
    "bingram": Reader(
        binary_files.use_bingram, {name: (FOLDER / name).read_bytes() for name in ("forward.bingram", "both.bingram")}
    ),
    "julius-bingram": Reader(
        binary_files.use_ngram,
        {"forward": julius_bytes(_NGRAM), "backward": julius_bytes(reversed_model(_NGRAM), _NGRAM, ">", "u4")},
    ),
    "sphinx-lm": Reader(binary_files.use_sphinx_lm, {"trie": binary_files.sphinx_trigrams()}),
    "neural-weights": Reader(
        binary_files.use_neural_weights, {"a.weights": format_neural_weights(binary_files.random_weights(_CHORDS))}
    ),
    "image": Reader(binary_files.open_image, {"a.jlt": (FOLDER / "projected.jlt").read_bytes()}),
}
