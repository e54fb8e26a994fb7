"""Say whether a grammar accepts each sentence on standard input, and with which slots.

Letter case does not matter, and silence words such as <s> may be left out. 34th may be typed as thirty fourth.

    echo "tune to ninety eight point one" | julet accept-check navigation.jsgf
"""

import argparse
import json
import sys

from julet_host.automata.sentences import Parse, parse_sentence, slots_and_alternatives, ways_to_type
from julet_host.commands import _grammar_options
from julet_host.formats.text import MAX_LINE_CHARACTERS, to_text
from julet_host.model.grammar import Grammar


def configure(parser: argparse.ArgumentParser) -> None:
    _grammar_options.add_arguments(parser, "a JSGF or SLF file, or a Julius grammar or its prefix")


def run(args: argparse.Namespace) -> int:
    grammar = _grammar_options.grammar_from(args)
    if args.verbose:
        print(_grammar_options.size_line(grammar), file=sys.stderr)
    spell = _grammar_options.speller(grammar, args)
    vocabulary = {way[0] for arcs in grammar.arcs for arc in arcs for way in ways_to_type(arc.label, spell(arc.label))}
    while content := _next_input():
        for line in to_text(content, "standard input", args.encoding).splitlines():
            if tokens := line.split():
                parse = parse_sentence(grammar, tokens, spell)
                rejection = _rejection(parse, tokens, vocabulary)
                if args.json:
                    slots, alternatives = slots_and_alternatives(parse.labels or ())
                    row: dict[str, object] = {"text": " ".join(tokens), "rejected": rejection, "slots": slots}
                    row |= {"alternatives": alternatives} if alternatives else {}
                    print(json.dumps(row, ensure_ascii=False), flush=True)
                else:
                    print(rejection or _acceptance(grammar, parse), flush=True)
    return 0


def _next_input() -> bytes:
    """A file is decoded whole, since one line may not show its encoding. A person or a pipe is answered at once."""
    return sys.stdin.buffer.read() if sys.stdin.seekable() else sys.stdin.buffer.readline(MAX_LINE_CHARACTERS)


def _rejection(parse: Parse, tokens: list[str], vocabulary: set[str]) -> str | None:
    if parse.labels is not None:
        return None
    if parse.matched == len(tokens):
        reason = "the sentence is not finished"
    else:
        token = tokens[parse.matched]
        reason = f'"{token}" ' + ("cannot come here" if token.casefold() in vocabulary else "is not in the grammar")
    return f"rejected at {parse.matched + 1}: {reason}"


def _acceptance(grammar: Grammar, parse: Parse) -> str:
    labels = parse.labels or ()
    lines = ["wseq: " + " ".join(grammar.spelling(label.word) for label in labels)]
    if any(label.category for label in labels):
        lines.append("cate: " + " ".join(_grammar_options.category_name(grammar, label) for label in labels))
    for title, found in zip(("slots", "alternatives"), slots_and_alternatives(labels), strict=True):
        if found:
            lines.append(f"{title}: {json.dumps(found, ensure_ascii=False)}")
    return "\n".join([*lines, "accepted"])
