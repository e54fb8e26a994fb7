"""Julius's grammars, whose rules join word categories: .grammar with .voca, or .dfa with .dict and .term."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from julet_host.automata.expand import expand_rules
from julet_host.automata.minimize import minimal_grammar
from julet_host.automata.nfa import Nfa
from julet_host.errors import InputError, Place
from julet_host.formats.julius_dfa import dfa_size, parse_dfa
from julet_host.formats.julius_dictionary import Lines, parse_julius_dictionary, read_exact_lines
from julet_host.formats.text import read_lines
from julet_host.model.grammar import Grammar, Label
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.model.rules import Choice, Expansion, Reference, Rule, Sequence, Word

START_SYMBOL = "S"
SHORT_PAUSE = "sp"


@dataclass
class CategoryGrammar:
    """Categories are numbered from "0"."""

    automaton: Grammar  # its words are categories
    words: Lexicon  # for each category, its members; `output` spells each
    names: dict[str, str] = field(default_factory=dict)
    size: tuple[int, int] | None = None  # the categories and states of its .dfa file, if it came from one


def read_grammar_source(grammar_path: Path, voca_path: Path, encoding: str | None = None) -> CategoryGrammar:
    members = _read_voca(voca_path, encoding)
    numbers = {name: str(number) for number, name in enumerate(members)}
    start = _read_rules(grammar_path, voca_path, numbers, encoding)
    automaton = minimal_grammar(expand_rules([start], Place(grammar_path)), grammar_path.stem)
    for name, number in numbers.items():
        if number in automaton.places and not members[name]:
            raise InputError(f"the category {name} has no words; list some in {voca_path}", automaton.places[number])
    words = {numbers[name]: entries for name, entries in members.items()}
    return CategoryGrammar(automaton, words, {number: name for name, number in numbers.items()})


def compiled_grammar(dfa_lines: Lines, dictionary: Lexicon, place: Place, name: str) -> CategoryGrammar:
    return CategoryGrammar(parse_dfa(dfa_lines, place, name), by_category(dictionary), size=dfa_size(dfa_lines))


def read_compiled_grammar(
    dfa_path: Path,
    dict_path: Path,
    encoding: str | None = None,
    parse_words: Callable[[Lines], Lexicon] = parse_julius_dictionary,
) -> CategoryGrammar:
    dfa_lines = list(read_lines(dfa_path, encoding))
    dictionary = parse_words(read_exact_lines(dict_path, encoding))
    grammar = compiled_grammar(dfa_lines, dictionary, Place(dfa_path), dfa_path.stem)
    term_path = dfa_path.with_suffix(".term")
    if term_path.is_file():
        rows = (line.split() for _, line in read_lines(term_path, encoding))
        grammar.names = {row[0]: row[-1] for row in rows}
    return grammar


def by_category(dictionary: Lexicon) -> Lexicon:
    """A .dict file's entries under their category's number. As in Julius, one with no output shows that number."""
    categories: Lexicon = {}
    for name, members in dictionary.items():
        number = re.match(r"[0-9]{1,9}", name)
        if not number:
            reason = "a grammar's dictionary has lines such as '3 [word] w er d', which start with a category number"
            raise InputError(f"{reason}; make it with `julet mkdfa`", members[0].place)
        named = [replace(member, output=name) if member.output is None else member for member in members]
        categories.setdefault(str(int(number[0])), []).extend(named)
    return categories


def word_grammar(grammar: CategoryGrammar, short_pause: str = SHORT_PAUSE) -> Grammar:
    """Put each category's words in its place. As in Julius, a category with a short pause may be skipped."""
    automaton = grammar.automaton
    lexicon, labels = _word_labels(grammar.words)
    pauses = {
        category
        for category, members in grammar.words.items()
        if any(member.phones == (short_pause,) for member in members)
    }
    nfa = Nfa(Place(next(iter(automaton.places.values())).path))
    states = [nfa.add_state() for _ in automaton.arcs]
    nfa.add_empty(Nfa.START, states[0])
    for source, arcs in enumerate(automaton.arcs):
        if source in automaton.finals:
            nfa.add_empty(states[source], Nfa.END)
        for arc in arcs:
            category = arc.label.word
            for label in labels.get(category, ()):
                place = lexicon[label.word][0].place or automaton.places[category]
                nfa.add_word(states[source], states[arc.target], label, place)
            if category in pauses:
                nfa.add_empty(states[source], states[arc.target])
    words = minimal_grammar(nfa, automaton.name, lexicon)
    words.category_names = grammar.names
    return words


def _word_labels(words: Lexicon) -> tuple[Lexicon, dict[str, list[Label]]]:
    """A spelling that another category says differently gets a key of its own, such as "1#4"."""
    lexicon: Lexicon = {}
    labels: dict[str, list[Label]] = defaultdict(list)
    for category, members in words.items():
        by_spelling: Lexicon = defaultdict(list)
        for member in members:
            by_spelling[member.output or ""].append(member)
        for spelling, pronunciations in by_spelling.items():
            is_free = spelling and lexicon.get(spelling, pronunciations) == pronunciations
            key = spelling if is_free else f"{spelling}#{category}"
            lexicon.setdefault(key, pronunciations)
            labels[category].append(Label(key, category=category))
    return lexicon, labels


def _without_comments(lines: Iterable[tuple[Place, str]]) -> Iterable[tuple[Place, str]]:
    for place, line in lines:
        if text := line.partition("#")[0].strip():
            yield place, text


def _read_voca(path: Path, encoding: str | None) -> Lexicon:
    categories: Lexicon = {}
    members = None
    for place, line in _without_comments(read_lines(path, encoding)):
        if line.startswith("%"):
            if len(line[1:].split()) != 1:
                raise InputError("a category starts with its name alone, such as '% FRUIT'", place)
            members = categories.setdefault(line[1:].strip(), [])
            continue
        word, *phones = line.split()
        if members is None:
            raise InputError(f"'{word}' is in no category; put a line such as '% FRUIT' above it", place)
        if not phones:
            raise InputError(f"'{word}' has no pronunciation; write its phones after it", place)
        members.append(Pronunciation(tuple(phones), word, place=place))
    return categories


def _read_rules(path: Path, voca_path: Path, categories: dict[str, str], encoding: str | None) -> Rule:
    productions: dict[str, list[tuple[Place, list[str]]]] = defaultdict(list)
    for place, line in _without_comments(read_lines(path, encoding)):
        left, colon, right = line.partition(":")
        if not colon or len(left.split()) != 1 or not right.split() or ":" in right:
            problem = "this is not a rule" if colon else "the colon is missing"
            raise InputError(f"{problem}; write one rule a line, such as 'S : NS_B COMMAND NS_E'", place)
        if left.strip() in categories:
            raise InputError(f"{left.strip()} is also a category in {voca_path}; rename one of them", place)
        productions[left.strip()].append((place, right.split()))
    if START_SYMBOL not in productions:
        raise InputError(f"there is no rule for {START_SYMBOL}, the whole sentence; add one", path)
    rules = {name: Rule(name, True, Choice([]), lines[0][0]) for name, lines in productions.items()}

    def expansion(symbol: str, user: Rule, place: Place) -> Expansion:
        if symbol in categories:
            user.own_words += 1
            return Word(categories[symbol], place)
        if symbol not in rules:
            raise InputError(f"{symbol} is not defined; give it a rule, or a category in {voca_path}", place)
        user.references.append(Reference(symbol, place))
        return user.references[-1]

    for name, rule in rules.items():
        rule.targets = rules
        rule.expansion = Choice(
            [
                (0.0, Sequence([expansion(symbol, rule, place) for symbol in symbols]))
                for place, symbols in productions[name]
            ]
        )
    return rules[START_SYMBOL]
