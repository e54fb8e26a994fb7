"""Reads a grammar of any kind, which it tells from the file's name or else its content."""

import re
from collections.abc import Mapping
from pathlib import Path

from julet_host.errors import InputError, warn
from julet_host.formats.jsgf import read_jsgf
from julet_host.formats.julius_grammar import (
    SHORT_PAUSE,
    CategoryGrammar,
    read_compiled_grammar,
    read_grammar_source,
    word_grammar,
)
from julet_host.formats.slf import read_slf
from julet_host.formats.text import any_case, read_text
from julet_host.model.grammar import Grammar

_JULIUS_SOURCE = (".grammar", ".voca")
_JULIUS_COMPILED = (".dfa", ".dict", ".term")
_SLF_SIZE_LINE = re.compile(r"^[ \t]*(N|NODES|L|LINKS)=\d", re.MULTILINE)
_SPHINX_FSG = re.compile(r"^FSG_BEGIN\b", re.MULTILINE)
_JSGF_MARK = re.compile(r"#JSGF|<[^<>\s]+>\s*=", re.IGNORECASE)


def read_grammar(
    path: str | Path, encoding: str | None = None, short_pause: str = SHORT_PAUSE, open_lists: Mapping[str, int] = {}
) -> Grammar:
    """`path` is a JSGF or SLF file, or any file of a Julius grammar, or their common prefix.

    `open_lists` has the most names for each imported list that is to be replaceable.
    """
    path = Path(path)
    if julius_grammar := read_category_grammar(path, encoding):
        return word_grammar(julius_grammar, short_pause)
    suffix = path.suffix.lower()
    if suffix in (".jsgf", ".gram", ".jsg"):
        return read_jsgf(path, encoding, open_lists)
    if path.is_fifo():
        raise InputError("a grammar cannot come through a pipe; save it as a file", path)
    text = read_text(path, encoding)
    if _SPHINX_FSG.search(text):
        raise InputError("this is a Sphinx FSG, which julet does not read; give the JSGF that it was made from", path)
    if suffix == ".slf" or _SLF_SIZE_LINE.search(text):
        return read_slf(path, encoding)
    if _JSGF_MARK.search(text):
        return read_jsgf(path, encoding, open_lists)
    raise InputError(
        "this is not JSGF, an HTK word network, or a Julius .grammar or .dfa; give a plain list with --words", path
    )


def with_suffix(prefix: Path, suffix: str) -> Path:
    """Unlike `Path.with_suffix`, keeps a dot in the prefix."""
    return Path(f"{prefix}{suffix}")


def read_category_grammar(path: Path, encoding: str | None) -> CategoryGrammar | None:
    """None if `path` is neither a file of a Julius grammar nor their prefix."""
    if not path.is_file():
        prefixed = (with_suffix(path, suffix) for suffix in (".dfa", ".grammar"))
        path = next((file for file in prefixed if file.is_file()), path)
    suffix = path.suffix.lower()
    if suffix in _JULIUS_COMPILED:
        compiled = _pair(path, ".dfa", ".dict")
        grammar = read_compiled_grammar(*compiled, encoding)
        _warn_if_stale(grammar, compiled, encoding)
        return grammar
    if suffix == ".voca" or (suffix == ".grammar" and not _JSGF_MARK.search(read_text(path, encoding))):
        return read_grammar_source(*_pair(path, *_JULIUS_SOURCE), encoding)
    return None


def _warn_if_stale(grammar: CategoryGrammar, compiled: tuple[Path, Path], encoding: str | None) -> None:
    """Copying files changes their times, so the sources are read and compared."""
    dfa = compiled[0]
    sources = [any_case(dfa.with_suffix(suffix)) for suffix in _JULIUS_SOURCE]
    if not all(map(Path.is_file, sources)):
        return
    try:
        source = read_grammar_source(sources[0], sources[1], encoding)
        words = [{key: set(said) for key, said in each.words.items() if said} for each in (source, grammar)]
        automata = [(each.automaton.arcs, each.automaton.finals) for each in (source, grammar)]
        is_stale = words[0] != words[1] or automata[0] != automata[1]
    except InputError:
        is_stale = max(path.stat().st_mtime for path in sources) > dfa.stat().st_mtime
    if is_stale:
        cure = f"run `julet mkdfa {dfa.with_suffix('')}`, or give {sources[0]} instead"
        warn(f"{dfa} is stale: it and {compiled[1].name} differ from {sources[0].name} and {sources[1].name}; {cure}")


def _pair(path: Path, *suffixes: str) -> tuple[Path, Path]:
    first, second = (any_case(path.with_suffix(suffix)) for suffix in suffixes)
    for file in (first, second):
        if path.exists() and not file.exists():
            raise InputError(f"a Julius grammar is two files; put {file.name} beside it", path)
    return first, second
