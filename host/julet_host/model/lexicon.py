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

_SAID_AS = "\t"  # no word has one


def said_as(written: str, spoken: str) -> str:
    """The key of a word that is written one way and said as other words, such as 34th as thirty fourth."""
    return written + _SAID_AS + spoken


def written_and_spoken(word: str) -> tuple[str, str]:
    """The second is empty for a word that is said as it is written."""
    written, _, spoken = word.partition(_SAID_AS)
    return written, spoken
