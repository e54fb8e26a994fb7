"""The options of N-gram dictation."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from julet_host.build.option import Options, option
from julet_host.compile.presets import PRESETS
from julet_host.compile.settings import NO_BEAM
from julet_host.formats.values import byte_size, within
from julet_host.model.ngram import UNKNOWN

_BEAM = within(1.0, NO_BEAM)


@dataclass(frozen=True, kw_only=True)
class DictationOptions(Options, concerns="dictation"):
    """Dictation"""

    lm: Path | None = option("an N-gram: ARPA, .lm.bin, or from mkbingram", Path, "FILE|en-us", everyday=True)
    backward_lm: Path | None = option("an N-gram of reversed text; --lm then serves pass 1 only", Path, "FILE")
    vocab: int | None = option("keep the N likeliest words", within(1, sys.maxsize), "N", default="all", everyday=True)
    lm_size: int | None = option("prune the N-gram to fit", byte_size, "SIZE", default="5M, or 400 bytes a word")
    unknown_word: str | None = option("what --dict words that the N-gram lacks count as", str, "WORD", default=UNKNOWN)
    preset: str | None = option("the beams and scoring to start from", choices=list(PRESETS), default="standard")
    lm_weight: float | None = option("scale of the N-gram's log probabilities", within(0.1, 30.0), "X")
    passes: Literal[1, 2] | None = option("1 stops after the 2-gram pass", choices=[1, 2])
    linear_words: int | None = option("likeliest words kept out of the lexicon tree", within(0, 2000), "N")
    predecessors: int | None = option("word ends of a step that pass 1 continues", within(1, 1000), "N")
    factoring: Literal[1, 2] | None = option("the N-grams that pass 1 charges before a word is known", choices=[1, 2])
    word_pairs: bool | None = option("pass 1 keeps paths apart by the word before", says="either")
    trellis_width: int | None = option("word ends kept for each step", within(1, 1000), "N")
    stack_beam: float | None = option("how far behind the best a hypothesis of pass 2 may be", _BEAM, "NATS")
    word_envelope: int | None = option("hypotheses expanded for each step", within(1, 10000), "N")
    score_envelope: float | None = option("how far behind a state of pass 2 may be", _BEAM, "NATS")
    hypotheses: int | None = option("size of the pool of pass 2", within(64, 65536), "N")
    piece_ms: int | None = option("the most speech in one run of pass 2", within(1000, 60_000), "MS")

    @property
    def ngram_path(self) -> Path | None:
        """Of the N-gram that gives the final scores. None if there is no dictation."""
        return self.backward_lm or self.lm
