"""Writes a word graph in HTK's Standard Lattice Format."""

import re

from julet.result import COST_PER_NAT
from julet.word_graph import WordGraph

_NULL = "!NULL"


def _escaped(text: str) -> str:
    return re.sub(r"""([\s"'\\])""", r"\\\1", text)


def format_slf(graph: WordGraph, utterance: str) -> str:
    """Scores are natural logs. `l=` has the language weight and the penalties in it, so the scale is 1."""
    lines = ["VERSION=1.0", f"UTTERANCE={_escaped(utterance)}", "lmscale=1.0 wdpenalty=0.0"]
    lines.append(f"N={len(graph.times)} L={len(graph.links)}")
    lines += [f"I={node} t={time:.2f}" for node, time in enumerate(graph.times)]
    for number, link in enumerate(graph.links):
        fields = link.to_dict()
        acoustic, language = (fields[name] / COST_PER_NAT for name in ("acoustic_score", "language_score"))
        word = _escaped(fields["word"]) or _NULL
        lines.append(f"J={number} S={link.source} E={link.target} W={word} a={acoustic:.2f} l={language:.2f}")
    return "\n".join(lines) + "\n"
