"""Reads an acoustic model of any supported kind."""

import re
from dataclasses import replace
from pathlib import Path

from julet_host.errors import InputError, warn
from julet_host.formats import binhmm, compact_model
from julet_host.formats.hmm_list import read_hmm_list
from julet_host.formats.hmmdefs import read_hmmdefs
from julet_host.formats.htk_model import hmm_key, hmm_name
from julet_host.formats.sphinx_model import read_sphinx_model
from julet_host.formats.text import read_bytes
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.check import check_model
from julet_host.model.features import FeatureConfig

_SPHINX_FILES = {"mdef", "means", "variances", "sendump", "mixture_weights", "transition_matrices", "feat.params"}
_ARPA_MARK = re.compile(rb"^\\data\\", re.MULTILINE)
_SNIFFED_BYTES = 4096
_HMMDEFS_NAMES = ("hmmdefs", "hmmdefs.gz")
_HMM_LIST_NAMES = ("tiedlist", "logicalTri")


def _first_file(folder: Path, names: tuple[str, ...]) -> Path | None:
    return next((folder / name for name in names if (folder / name).is_file()), None)


def _read_folder(
    folder: Path, hmmlist: Path | None, features: FeatureConfig | None, macros: Path | None
) -> AcousticModel:
    if hmmdefs := _first_file(folder, _HMMDEFS_NAMES):
        return _read_file(hmmdefs, hmmlist or _first_file(folder, _HMM_LIST_NAMES), features, macros)
    if not any(file.name.removesuffix(".gz") in _SPHINX_FILES for file in folder.iterdir()):
        raise InputError("this folder has neither Sphinx's `mdef` nor HTK's `hmmdefs`; name the model's file", folder)
    if hmmlist or macros:
        raise InputError("a Sphinx model lists its own triphones, so it takes no HMM list or macros", hmmlist or macros)
    model = read_sphinx_model(folder)
    return replace(model, features=features) if features else model


def _read_compact(content: bytes, path: Path, hmmlist: Path | None, features: FeatureConfig | None) -> AcousticModel:
    model = compact_model.read_compact_model(content, path)
    if hmmlist:
        named = {hmm_name(key): hmm for key, hmm in model.hmms.items() if key[3] is None}
        model.hmms |= {hmm_key(logical): named[physical] for logical, physical in read_hmm_list(hmmlist, named).items()}
    return replace(model, features=features) if features else model


def _read_file(path: Path, hmmlist: Path | None, features: FeatureConfig | None, macros: Path | None) -> AcousticModel:
    content = read_bytes(path)
    if path.name in _SPHINX_FILES:
        raise InputError(f"it is one file of a Sphinx model; name its folder, {path.parent}", path)
    if _ARPA_MARK.search(content, 0, _SNIFFED_BYTES):
        raise InputError("it is an N-gram, not an acoustic model; give it with --lm", path)
    if content.startswith(compact_model.MAGIC):
        return _read_compact(content, path, hmmlist, features)
    hmms = (
        binhmm.read_binhmm(content, path) if content.startswith(binhmm.MAGIC) else read_hmmdefs(content, path, macros)
    )
    model = hmms.model(read_hmm_list(hmmlist, hmms.hmms) if hmmlist and hmms.hmms else {}, features)
    if model.has_contexts and not hmmlist:
        warn(f"{path} has triphones but no HMM list, so many will be approximated; name the list with --hmmlist")
    return model


def read_acoustic_model(
    path: Path | None, hmmlist: Path | None = None, features: FeatureConfig | None = None, macros: Path | None = None
) -> AcousticModel:
    """The model at `path`, or the English one. `features` replaces the analysis that its files state or imply."""
    if path is None:  # the English model is known to be sound
        return _read_folder(english.english_path(english.MODEL), hmmlist, features, macros)
    path = Path(path)
    model = (_read_folder if path.is_dir() else _read_file)(path, hmmlist, features, macros)
    check_model(model, path)
    return model
