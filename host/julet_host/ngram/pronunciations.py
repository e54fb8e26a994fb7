"""Matches an N-gram's words with the dictionaries."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from julet_host.errors import InputError, Place, warn
from julet_host.model.lexicon import Lexicon
from julet_host.model.ngram import END, START, UNKNOWN, NgramModel
from julet_host.ngram.vocabulary import keep_words, likeliest_words

_EXAMPLES_SHOWN = 10

Pronouncer = Callable[[dict[str, Place]], Lexicon]  # leaves out the words that it cannot pronounce


def _examples(words: list[str]) -> str:
    return " ".join(words[:_EXAMPLES_SHOWN]) + " ..." * (len(words) > _EXAMPLES_SHOWN)


def pronounced(
    ngram: NgramModel,
    place: Place,
    pronounce: Pronouncer,
    vocabulary_size: int | None = None,
    dictionary_words: Iterable[str] = (),
    unknown_word: str = UNKNOWN,
) -> tuple[NgramModel, Lexicon]:
    """The model over its likeliest words that can be pronounced, and their pronunciations.

    Those of `dictionary_words` that the model lacks share the probability of `unknown_word`, as a class.
    """
    listed = dict.fromkeys(dictionary_words)
    unlisted = {word.casefold() for word in ngram.vocabulary if word not in listed}  # they take an entry in any case
    strangers = [word for word in listed if word not in ngram.ids and word.casefold() not in unlisted]
    if unknown_word not in ngram.ids or unknown_word in (START, END):
        if unknown_word != UNKNOWN:
            raise InputError(f"it has no word '{unknown_word}' for unknown words to stand in for", place)
        if strangers:
            warn(
                f"{len(strangers):,} dictionary words are not in {place}, which has no {UNKNOWN}, and cannot be "
                f"recognised ({_examples(strangers)}); --unknown-word names a word whose probability they share"
            )
        strangers = []
    wanted = likeliest_words(ngram)[:vocabulary_size]
    if unknown_word != UNKNOWN and unknown_word not in wanted:
        wanted.append(unknown_word)
    lexicon = pronounce(dict.fromkeys([*wanted, *strangers], place))
    members = [
        replace(
            entry,
            output=word if entry.output is None else entry.output,
            log_probability=entry.log_probability - math.log(len(strangers)),
        )
        for word in strangers
        for entry in lexicon.pop(word, [])
    ]
    if members:
        lexicon[unknown_word] = [*lexicon.get(unknown_word, []), *members]
    if not lexicon:
        raise InputError(f"none of its words ({_examples(wanted)}) has a pronunciation; give them with --dict", place)
    if missing := [word for word in wanted if word not in lexicon]:
        warn(
            f"{place}: {len(missing):,} words have no pronunciation and are left out ({_examples(missing)}); see --dict"
        )
    return keep_words(ngram, lexicon), lexicon
