"""The options that name an application's grammars and lists, and the grammars that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from julet_host.build.lexicon import pronounce
from julet_host.build.model import ModelOptions, lexicon_of
from julet_host.build.option import Options, option
from julet_host.errors import InputError, Place
from julet_host.formats.grammar import read_grammar
from julet_host.formats.word_list import read_word_list
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon


@dataclass(frozen=True, kw_only=True)
class GrammarOptions(Options, concerns="grammar"):
    """Grammars and lists"""

    grammar: Sequence[Path] = option(
        "sentences in JSGF, Julius or SLF form", Path, "FILE", many="listed", everyday=True
    )
    words: Sequence[Path] = option("one word or phrase a line", Path, "FILE", many="listed", everyday=True)


def read_grammars(options: GrammarOptions, encoding: str | None) -> list[Grammar]:
    grammars = [read_grammar(path, encoding) for path in options.grammar]
    grammars += [read_word_list(path, encoding) for path in options.words]
    names = [grammar.name for grammar in grammars]
    for index, path in enumerate([*options.grammar, *options.words]):
        if names[index] in names[:index]:
            raise InputError(f"another grammar is also named '{names[index]}'; rename one", path)
    return grammars


def with_lexicons(
    grammars: list[Grammar], model: AcousticModel, options: ModelOptions
) -> list[tuple[Grammar, Lexicon]]:
    """Words without a pronunciation of their own are looked up together, so that one error lists all that fail."""
    places: dict[str, Place] = {}
    for grammar in grammars:
        places |= {
            word: at for word, at in grammar.places.items() if word not in grammar.lexicon and word not in places
        }
    common = lexicon_of(options, places, model)
    paired = []
    for grammar in grammars:
        own_places = {word: place for word, place in grammar.places.items() if word in grammar.lexicon}
        own = pronounce(own_places, model, [], grammar.lexicon) if own_places else {}
        paired.append((grammar, {word: own.get(word) or common[word] for word in grammar.places}))
    return paired
