"""The grammars of a recognition process: from its options, or from a module client."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.dictionary import parse_dictionary
from julet_host.formats.grammar import read_category_grammar, read_grammar
from julet_host.formats.julius_dfa import parse_dfa
from julet_host.formats.julius_grammar import CategoryGrammar, by_category, read_compiled_grammar, word_grammar
from julet_host.formats.text import read_lines
from julet_host.formats.word_list import dictionary_grammar, read_word_list
from julet_host.julius.config import Given, Section
from julet_host.julius.jconf import resolved
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon

Lines = list[tuple[Place, str]]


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


def _of_categories(name: str, categories: CategoryGrammar, short_pause: str) -> LoadedGrammar:
    return LoadedGrammar(name, word_grammar(categories, short_pause), categories)


def _paths(given: Given, encoding: str | None) -> Iterator[Path]:
    if given.name in ("-gram", "-w"):
        yield from map(Path, given.values[0].split(","))
        return
    for _, line in read_lines(given.values[0], encoding):
        if name := line.partition("#")[0].strip():
            yield resolved(name, Path(given.values[0]).parent)


def _read(path: Path, given: Given, encoding: str | None, short_pause: str) -> LoadedGrammar:
    if given.name in ("-w", "-wlist"):
        return LoadedGrammar(path.stem, read_word_list(path, encoding))
    if categories := read_category_grammar(path, encoding):
        return _of_categories(categories.automaton.name, categories, short_pause)
    if not path.is_file():
        raise given.error(f"there is no {path}.dfa or {path}.grammar")
    return LoadedGrammar(path.stem, read_grammar(path, encoding))


def grammars_of(lm: Section, encoding: str | None, short_pause: str) -> list[LoadedGrammar]:
    grammars: list[LoadedGrammar] = []
    cleared = max((at for at, given in enumerate(lm.given) if given.name == "-nogram"), default=0)
    lm = Section(lm.name, lm.given[cleared:])
    for given in lm.given:
        if given.name in ("-gram", "-gramlist", "-w", "-wlist"):
            grammars += [_read(path, given, encoding, short_pause) for path in _paths(given, encoding)]
    if dfa := lm.last("-dfa"):
        if not lm.last("-v"):
            raise dfa.error("name its dictionary with -v")
        categories = read_compiled_grammar(Path(dfa.values[0]), Path(lm.text("-v")), encoding)
        grammars.append(_of_categories(categories.automaton.name, categories, short_pause))
    return grammars


def received_grammar(name: str, lines: Lines, place: Place, short_pause: str) -> LoadedGrammar:
    """A .dfa, DFAEND and a .dict; or a word list's dictionary alone."""
    end = next((at for at, (_, line) in enumerate(lines) if line == "DFAEND"), None)
    if end is None:
        return LoadedGrammar(name, dictionary_grammar(parse_dictionary(lines), name, place))
    words = by_category(parse_dictionary(lines[end + 1 :]))
    return _of_categories(name, CategoryGrammar(parse_dfa(lines[:end], place, name), words), short_pause)


def with_words(grammar: LoadedGrammar, added: Lexicon, place: Place, short_pause: str) -> LoadedGrammar:
    def joined(lexicon: Lexicon) -> Lexicon:
        return {word: list(dict.fromkeys(lexicon.get(word, []) + added.get(word, []))) for word in lexicon | added}

    if grammar.categories:
        if strangers := by_category(added).keys() - grammar.categories.automaton.places.keys():
            raise InputError(f"the grammar has no category {min(strangers)}", place)
        categories = replace(grammar.categories, words=joined(grammar.categories.words))
        return replace(grammar, words=word_grammar(categories, short_pause), categories=categories)
    if len(grammar.words.arcs) != 2 or grammar.words.lexicon.keys() != grammar.words.places.keys():
        raise InputError("words can be added only to a Julius grammar or word list", place)
    return replace(grammar, words=dictionary_grammar(joined(grammar.words.lexicon), grammar.name, place))
