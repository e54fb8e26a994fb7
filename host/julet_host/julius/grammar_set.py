"""The grammars of a recognition process: from its options, or from a module client."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.grammar import read_category_grammar, read_grammar
from julet_host.formats.julius_dictionary import Lines
from julet_host.formats.julius_grammar import (
    CategoryGrammar,
    by_category,
    compiled_grammar,
    read_compiled_grammar,
    word_grammar,
)
from julet_host.formats.text import read_lines
from julet_host.formats.word_list import dictionary_grammar
from julet_host.julius.config import Given, Section
from julet_host.julius.dictionaries import DictionaryReader
from julet_host.julius.jconf import resolved
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon


@dataclass(frozen=True)
class LoadedGrammar:
    name: str
    words: Grammar
    categories: CategoryGrammar | None = None  # of a Julius grammar
    is_active: bool = True

    @property
    def word_count(self) -> int:
        """As Julius counts: each line of the dictionary."""
        entries = self.categories.words if self.categories else self.words.lexicon
        return sum(map(len, entries.values())) or len(self.words.places)

    @property
    def size(self) -> tuple[int, int] | None:
        """The categories and states of a Julius grammar."""
        if not self.categories:
            return None
        return self.categories.size or (len(self.categories.words), len(self.categories.automaton.arcs))


def _of_categories(name: str, categories: CategoryGrammar, short_pause: str) -> LoadedGrammar:
    return LoadedGrammar(name, word_grammar(categories, short_pause), categories)


def _paths(given: Given, encoding: str | None) -> Iterator[Path]:
    if given.name in ("-gram", "-w"):
        yield from map(Path, given.values[0].split(","))
        return
    for _, line in read_lines(given.values[0], encoding):
        if name := line.partition("#")[0].strip():
            yield resolved(name, Path(given.values[0]).parent)


def _name(path: Path) -> str:
    return path.name.partition(".")[0] or path.name


def _read_compiled(dfa: Path, dictionary: Path, reader: DictionaryReader) -> LoadedGrammar:
    categories = read_compiled_grammar(dfa, dictionary, reader.encoding, reader.parse)
    return _of_categories(_name(dictionary), categories, reader.short_pause)


def _read(path: Path, given: Given, reader: DictionaryReader) -> LoadedGrammar:
    if given.name in ("-w", "-wlist"):
        return LoadedGrammar(_name(path), reader.word_list(path))
    dfa, dictionary = Path(f"{path}.dfa"), Path(f"{path}.dict")
    if dfa.is_file() and dictionary.is_file():
        return _read_compiled(dfa, dictionary, reader)
    if categories := read_category_grammar(path, reader.encoding):
        return _of_categories(_name(path), categories, reader.short_pause)
    if not path.is_file():
        raise given.error(f"there is no {path}.dfa or {path}.grammar")
    return LoadedGrammar(_name(path), read_grammar(path, reader.encoding))


def grammars_of(lm: Section, reader: DictionaryReader) -> list[LoadedGrammar]:
    """In the order of their IDs. Julius loads the last that is named first, and that of -dfa before all."""
    grammars: list[LoadedGrammar] = []
    for given in lm.given:
        if given.name in ("-gram", "-gramlist", "-w", "-wlist"):
            grammars += [_read(path, given, reader) for path in _paths(given, reader.encoding)]
    if dfa := lm.last("-dfa"):
        if not lm.last("-v"):
            raise dfa.error("name its dictionary with -v")
        grammars.append(_read_compiled(Path(dfa.values[0]), Path(lm.text("-v")), reader))
    return grammars[::-1]


def received_grammar(name: str, lines: Lines, place: Place, reader: DictionaryReader) -> LoadedGrammar:
    """A .dfa, DFAEND and a .dict; or a word list's dictionary alone."""
    end = next((at for at, (_, line) in enumerate(lines) if line == "DFAEND"), None)
    if end is None:
        return LoadedGrammar(name, dictionary_grammar(reader.parse(lines), name, place))
    categories = compiled_grammar(lines[:end], reader.parse(lines[end + 1 :]), place, name)
    return _of_categories(name, categories, reader.short_pause)


def with_words(grammar: LoadedGrammar, added: Lexicon, place: Place, short_pause: str) -> LoadedGrammar:
    def joined(lexicon: Lexicon) -> Lexicon:
        return {word: list(dict.fromkeys(lexicon.get(word, []) + added.get(word, []))) for word in lexicon | added}

    if grammar.categories:
        added = by_category(added)
        if strangers := added.keys() - grammar.categories.automaton.places.keys():
            raise InputError(f"the grammar has no category {min(strangers)}", place)
        categories = replace(grammar.categories, words=joined(grammar.categories.words))
        return replace(grammar, words=word_grammar(categories, short_pause), categories=categories)
    if len(grammar.words.arcs) != 2 or grammar.words.lexicon.keys() != grammar.words.places.keys():
        raise InputError("words can be added only to a Julius grammar or word list", place)
    return replace(grammar, words=dictionary_grammar(joined(grammar.words.lexicon), grammar.name, place))
