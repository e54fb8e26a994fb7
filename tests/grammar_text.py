"""Grammars written in a test, and what they accept."""

from julet_host.automata.sentences import parse_sentence, slots_of
from julet_host.formats.grammar import read_grammar


def jsgf(folder, rules, name="g"):
    path = folder / f"{name}.jsgf"
    path.write_text(f"#JSGF V1.0;\ngrammar {name};\n{rules}\n", encoding="utf-8")
    return read_grammar(path)


def sentences(grammar, max_words=6):
    found = set()
    paths = {(0, ())}
    for _ in range(max_words + 1):
        found |= {" ".join(words) for state, words in paths if state in grammar.finals}
        paths = {
            (arc.target, (*words, grammar.spelling(arc.label.word)))
            for state, words in paths
            for arc in grammar.arcs[state]
        }
    return found


def slots(grammar, sentence):
    """None if the grammar lacks the sentence."""
    labels = parse_sentence(grammar, sentence.split()).labels
    return None if labels is None else slots_of(labels)


def cost(grammar, sentence):
    parse = parse_sentence(grammar, sentence.split())
    assert parse.labels is not None
    return parse.cost


def automaton(grammar):
    """All that decides the image."""
    return grammar.arcs, grammar.finals, grammar.lexicon
