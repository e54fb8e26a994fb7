"""Small files of the names that the manual's commands use."""

import re
import shutil
from unittest.mock import patch

import numpy as np
import soundfile

from julet_host import cli
from julet_host.formats.arpa import format_arpa
from julet_host.formats.audio import read_audio
from julet_host.model import english
from julet_host.ngram.reverse import reversed_model
from julet_host.pronunciation.kana import kana_to_phones
from julet_host.pronunciation.phone_set import ARPABET
from tests import model_files
from tests.command_line import CLIPS, ZOOM_IN
from tests.docs.manual import PAGES, blocks
from tests.tone_model import RATE, hiss
from tests.toy_ngram import toy_model, toy_sentences

_ZOOM = "#JSGF V1.0;\ngrammar zoom;\npublic <command> = zoom (in | out);\n"
_JULIUS_GRAMMAR = "S : NS_B FRUIT NS_E\n"
_JULIUS_VOCA = "% NS_B\n<s> sil\n% NS_E\n</s> sil\n% FRUIT\napple AE P AH L\npear P EH R\n"
_TEXTS = {
    "commands.jsgf": _ZOOM,
    "car.jsgf": _ZOOM,
    "app.jsgf": _ZOOM,
    "sentences.txt": "turn on the kitchen light\n",
    "fruit.grammar": _JULIUS_GRAMMAR,
    "fruit.voca": _JULIUS_VOCA,
    "dial.slf": "N=2 L=1\nI=0 W=!NULL\nI=1 W=ONE\nJ=0 S=0 E=1\n",
    "dial.htkdic": "ONE w ah n\n",
    "names.dict": "東京 とうきょう\n",
    "words.dic": "zoom Z UW M\n",
    "memo.txt": "東京へ行きます。\n",
    "tiedlist": "sil\nsil-Z+UW Z\n",
    "logicalTri": "sil\nt-o+o o\n",
    "wav_config": "NUMCHANS = 26\n",
    "hmm_ptm.jconf": "-h hmmdefs\n-hlist tiedlist\n",
    "main.jconf": "-C hmm_ptm.jconf\n-gram fruit\n",
    "files.txt": "clip.wav\n",
}


def _model(write, phones):
    """The toy model, with an HMM for each of these phones."""
    with patch.dict(model_files.HMMS, dict.fromkeys(phones, model_files.HMMS["a"])):
        if "B" in phones:
            del model_files.HMMS["a"], model_files.HMMS["b"]
        return write(model_files.toy())


def _models():
    hmmdefs = _model(lambda toy: b"".join(model_files.hmmdefs(toy, kind="MFCC_Z")), ARPABET)
    japanese = [*kana_to_phones("あいうえおんっかしつときょます"), "a:", "i:", "u:", "e:", "o:"]
    return {
        **dict.fromkeys(["hmmdefs", "monophones.hmmdefs", "triphones.hmmdefs"], hmmdefs),
        "model.binhmm": _model(model_files.binhmm, japanese),
    }


def _ngrams():
    text, model = "".join(" ".join(sentence) + "\n" for sentence in toy_sentences()), toy_model()
    forward, backward = (b"".join(format_arpa(each)) for each in (model, reversed_model(model)))
    return {
        "notes.txt": text,
        "held-out.txt": text,
        "forward.arpa": forward,
        "big.arpa": forward,
        "backward.arpa": backward,
    }


def _recordings(folder):
    speech = read_audio(ZOOM_IN, RATE)
    (folder / "clips").mkdir()
    for name in "clips/a.wav", "talk.wav", "drive.flac", "clip.wav":
        soundfile.write(folder / name, np.concatenate([hiss(0.3), speech, hiss(0.3)]), RATE)
    soundfile.write(folder / "cabin.wav", 10 * hiss(1), RATE)
    (folder / "recordings").mkdir()
    shutil.copy(ZOOM_IN, folder / "recordings")
    (folder / "recordings" / "zoom-in.txt").write_text("zoom in\n")
    shutil.copytree(CLIPS.parent, folder / "models_bin")


def stock(folder):
    """A grammar that the manual prints is saved from its own block."""
    printed = {
        re.search(r"grammar (\w+);", block)[1] + ".jsgf": block for page in PAGES for block in blocks(page, "jsgf")
    }
    for name, content in (_TEXTS | printed | _models() | _ngrams()).items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    _recordings(folder)
    (folder / "sphinx-folder").symlink_to(english.english_path(english.MODEL))
    (folder / "grammars").mkdir()
    for prefix in "sample", "grammars/fruit":
        assert cli.main(["mkdfa", str(folder / "fruit"), "-o", str(folder / prefix)]) == 0
    assert cli.main(["build", "--grammar", str(folder / "radio.jsgf"), "-o", str(folder / "app.jlt")]) == 0
    return folder
