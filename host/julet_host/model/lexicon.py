"""Words and how they are said."""

from dataclasses import dataclass, field

from julet_host.errors import Place


@dataclass(frozen=True)
class Pronunciation:
    phones: tuple[str, ...]
    output: str | None = None  # what a result shows; None is the word itself, and "" is nothing
    log_probability: float = 0.0  # natural log
    place: Place | None = field(default=None, compare=False)
    transparent: bool = False  # an N-gram's context looks past the word, as past a filler


Lexicon = dict[str, list[Pronunciation]]
