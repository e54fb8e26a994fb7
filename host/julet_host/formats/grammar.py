"""Reads a grammar of any kind."""

from pathlib import Path

from julet_host.formats.jsgf import read_jsgf
from julet_host.model.grammar import Grammar


def read_grammar(path: str | Path, encoding: str | None = None) -> Grammar:
    return read_jsgf(Path(path), encoding)
