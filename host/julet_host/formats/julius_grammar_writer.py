"""Writes a grammar as the .dfa, .dict and .term files that Julius itself reads."""

from collections import defaultdict
from pathlib import Path

from julet_host.errors import Place
from julet_host.formats.atomic import write_file
from julet_host.formats.grammar import with_suffix
from julet_host.formats.julius_dfa import dfa_text, reversed_automaton
from julet_host.formats.julius_grammar import CategoryGrammar
from julet_host.model.grammar import Arc, Grammar, Label
from julet_host.model.lexicon import Lexicon, Pronunciation


def categorize(grammar: Grammar, lexicon: Lexicon) -> CategoryGrammar:
    """Make one category of the words that are always interchangeable. Weights are lost."""
    uses: dict[str, set[tuple[int, int]]] = defaultdict(set)
    for source, arcs in enumerate(grammar.arcs):
        for arc in arcs:
            uses[arc.label.word].add((source, arc.target))
    groups: dict[frozenset[tuple[int, int]], list[str]] = defaultdict(list)
    for word, steps in uses.items():
        groups[frozenset(steps)].append(word)
    automaton = Grammar(grammar.name, [[] for _ in grammar.arcs], dict.fromkeys(grammar.finals, 0.0))
    result = CategoryGrammar(automaton, {})
    for number, (shared_steps, words) in enumerate(groups.items()):
        category = str(number)
        for source, target in sorted(shared_steps):
            automaton.arcs[source].append(Arc(Label(category), target))
        automaton.places[category] = grammar.places[words[0]]
        result.names[category] = words[0] if len(words) == 1 else f"CATEGORY_{number}"
        result.words[category] = [
            Pronunciation(entry.phones, word if entry.output is None else entry.output)
            for word in words
            for entry in lexicon[word]
        ]
    return result


def write_compiled_grammar(
    grammar: CategoryGrammar, prefix: Path, encoding: str = "utf-8", forward: bool = True, dictionary: bool = True
) -> str:
    """Returns a line that says what was written."""
    backward = reversed_automaton(grammar.automaton, Place(prefix))
    texts = {
        ".dfa": dfa_text(backward),
        ".term": "".join(f"{number}\t{name}\n" for number, name in grammar.names.items()),
    }
    if forward:
        texts[".dfa.forward"] = dfa_text(grammar.automaton)
    if dictionary:
        texts[".dict"] = "".join(
            f"{category}\t[{member.output}]\t{' '.join(member.phones)}\n"
            for category, members in grammar.words.items()
            for member in members
        )
    for suffix, text in texts.items():
        write_file(with_suffix(prefix, suffix), text.encode(encoding))
    return (
        f"{len(grammar.words)} categories, {sum(map(len, grammar.words.values()))} words, {len(backward.arcs)} nodes, "
        f"{sum(map(len, backward.arcs))} arcs: wrote {' '.join(f'{prefix}{suffix}' for suffix in texts)}"
    )
