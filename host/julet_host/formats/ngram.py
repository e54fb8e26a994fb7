"""Reads and writes an N-gram model in any of its formats."""

import gzip
from pathlib import Path

from julet import image
from julet_host.errors import InputError, warn
from julet_host.formats import arpa, bingram, julius_bingram, sphinx_lm
from julet_host.formats.atomic import replacing
from julet_host.formats.text import read_bytes, to_text
from julet_host.model import english
from julet_host.model.ngram import END, NEVER, START, NgramModel
from julet_host.ngram.reverse import reversed_model

ENGLISH = "en-us"  # stands for CMU Sphinx's US English 3-gram

_SNIFFED_BYTES = 1 << 16
_GZIP_LEVEL = 4  # the default is five times as slow, for a twentieth less
_UNREADABLE = {
    b"mmap lm http": "a KenLM binary N-gram",
    b"Darpa Trigram LM": "an old Sphinx DMP N-gram",
    b"SRILM_BINARY": "an SRILM binary N-gram",
}


def _locate(path: Path) -> Path:
    return english.english_path(english.LANGUAGE_MODEL) if str(path) == ENGLISH and not path.is_file() else path


def is_ngram(path: Path) -> bool:
    """Whether the file looks like an N-gram rather than a grammar."""
    path = _locate(path)
    head = read_bytes(path)[:_SNIFFED_BYTES] if path.is_file() else b""
    return (
        head.startswith((sphinx_lm.MAGIC, julius_bingram.MAGIC, image.MAGIC))
        or b"\\data\\" in head.replace(b"\0", b"").lower()
    )


def _read(path: Path, encoding: str | None, as_backward: bool = False) -> NgramModel:
    content = read_bytes(_locate(path))
    if as_backward and content.startswith((julius_bingram.MAGIC, image.MAGIC)):
        raise InputError("a binary N-gram knows its own direction; give it in place of the forward one", path)
    if content.startswith(sphinx_lm.MAGIC):
        return sphinx_lm.parse_sphinx_lm(content, path)
    if content.startswith(image.MAGIC):
        return bingram.parse_bingram(content, path)
    if content.startswith(julius_bingram.MAGIC):
        model, is_backward, bigram = julius_bingram.parse_julius_bingram(content, path, encoding)
        return _with_first_pass(_turned_forward(model), bigram, None) if is_backward else model
    for magic, what in _UNREADABLE.items():
        if content.startswith(magic) or content[4:].startswith(magic):
            raise InputError(f"it is {what}, which julet does not read; give the ARPA file that it was made from", path)
    return arpa.parse_arpa(to_text(content, path, encoding), path)


def _turned_forward(model: NgramModel) -> NgramModel:
    start, end = model.ids[START], model.ids[END]
    if model.order > 1 and (model.contexts(2) == end).sum() > (model.contexts(2) == start).sum():
        # Some tools reverse the markers along with the words.
        vocabulary = [{START: END, END: START}.get(word, word) for word in model.vocabulary]
        model = NgramModel(vocabulary, model.levels)
    return reversed_model(model)


def _with_first_pass(model: NgramModel, forward: NgramModel | None, path: Path | None) -> NgramModel:
    if forward:
        model.first_pass = forward.truncated(2).with_words(model.vocabulary)
        unigrams = model.first_pass.levels[0].log_probabilities
        lacking = (unigrams <= NEVER) & (model.levels[0].log_probabilities > NEVER)
        unigrams[lacking] = model.levels[0].log_probabilities[lacking]
        if path and lacking.any():
            warn(f"{path} lacks {lacking.sum():,} of the backward model's words; pass 1 takes their 1-grams from that")
    return model


def read_ngram(forward: Path | None, backward: Path | None = None, encoding: str | None = None) -> NgramModel:
    """A left-to-right model. Given both, it scores as `backward` does, and pass 1 takes the 2-grams of `forward`."""
    if backward:
        model = _turned_forward(_read(backward, encoding, as_backward=True))
        return _with_first_pass(model, _read(forward, encoding) if forward else None, forward)
    if not forward:
        raise InputError("give an N-gram file, or one of reversed text with --backward")
    return _read(forward, encoding)


def is_arpa_name(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith((".arpa", ".lm"))


def write_arpa(path: Path, model: NgramModel) -> None:
    """Gzipped if the name ends in .gz."""
    with replacing(path) as file:
        if path.suffix == ".gz":
            with gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0) as packed:
                packed.writelines(arpa.format_arpa(model))
        else:
            file.writelines(arpa.format_arpa(model))
