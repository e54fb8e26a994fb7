"""The options that say how widely an image searches."""

from dataclasses import dataclass, replace
from typing import Literal

from julet_host.build.option import Options, option
from julet_host.compile.network import MAX_TOKENS
from julet_host.compile.settings import NO_BEAM, SearchSettings
from julet_host.formats.values import within
from julet_host.model.neural import STEP_FRAMES

MAX_PENALTY_NATS = 500

_BEAM, _PENALTY = within(1.0, NO_BEAM), within(0.0, MAX_PENALTY_NATS)


@dataclass(frozen=True, kw_only=True)
class SearchOptions(Options):
    """Search

    Beams and penalties are in nats: a path that is one nat behind another is 2.7 times less likely.
    """

    beam: float | None = option("how far behind the best a path may be", _BEAM, "NATS")
    word_beam: float | None = option("the beam where a path leaves a word", _BEAM, "NATS")
    max_active: int | None = option(
        "HMMs kept in each step; sets the RAM",
        within(8, MAX_TOKENS),
        "N",
        default="by the scorer and the number of words",
    )
    stride: Literal[1, 2, 3] | None = option(
        "frames in a search step", choices=[1, 2, 3], default="3; with Gaussians 1, or 2 for single words"
    )
    grammar_weight: float | None = option("scale of a grammar's weights", within(0.0, 50), "X", concerns="grammar")
    word_penalty: float | None = option(
        "cost of each word", _PENALTY, "NATS", default="6; for dictation 0, or 12 with Gaussians"
    )
    pause_penalty: float | None = option("cost of each pause between words", _PENALTY, "NATS")
    pauses: bool | None = option("allow no pauses or fillers between words", says="no")
    edge_silence: Literal["optional", "required"] | None = option(
        "silence before and after the sentence", choices=["optional", "required"]
    )
    parallel: bool | None = option("search each grammar apart, with a result for each", concerns="grammar")
    keep_phones: bool | None = option("keep each word's phones for its results")
    no_pruning: bool | None = option("no beams and no selection: slow and large, for comparisons")


def search_settings(options: SearchOptions, base: SearchSettings) -> SearchSettings:
    if options.no_pruning:
        base = replace(base, beam=NO_BEAM, word_beam=NO_BEAM, max_active=MAX_TOKENS)
        base = base if base.stride == STEP_FRAMES else replace(base, stride=1)
    return options.applied_to(base)
