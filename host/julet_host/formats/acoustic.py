"""Reads an acoustic model of any supported kind."""

from dataclasses import replace
from pathlib import Path

from julet_host import english
from julet_host.errors import InputError
from julet_host.formats import binhmm
from julet_host.formats.hmm_list import read_hmm_list
from julet_host.formats.sphinx_model import read_sphinx_model
from julet_host.formats.text import read_bytes
from julet_host.model.acoustic import AcousticModel
from julet_host.model.features import FeatureConfig


def read_acoustic_model(
    path: Path | None, hmmlist: Path | None = None, features: FeatureConfig | None = None
) -> AcousticModel:
    """The model at `path`, or the English one. `features` replaces the analysis that its files state or imply."""
    path = Path(path or english.english_path(english.MODEL))
    if path.is_dir():
        model = read_sphinx_model(path)
        return replace(model, features=features) if features else model
    content = read_bytes(path)
    if not content.startswith(binhmm.MAGIC):
        raise InputError("it is not an acoustic model", path)
    hmms = binhmm.read_binhmm(content, path)
    return hmms.model(read_hmm_list(hmmlist, hmms.hmms) if hmmlist else {}, features)
