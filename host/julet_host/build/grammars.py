"""The options that name an application's grammars and lists, and the grammars that they give."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from julet_host.automata.trim import without_words
from julet_host.build.known_words import with_known_words
from julet_host.build.lexicon import corrected, dictionary_lines, missing_words_error, pronounce
from julet_host.build.model import ModelOptions, lexicon_of
from julet_host.build.option import Options, option
from julet_host.compile.grammar.decoys import NUMBER_WORDS, decoy_lexicon, has_numbers
from julet_host.compile.grammar.spoken_graph import MAX_WORD_PHONES
from julet_host.errors import InputError, Place
from julet_host.formats.atomic import write_file
from julet_host.formats.grammar import read_grammar
from julet_host.formats.list_columns import warn_of_rows
from julet_host.formats.values import within
from julet_host.formats.word_list import read_word_list
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar, Name
from julet_host.model.lexicon import Lexicon, Pronunciation, written_and_spoken
from julet_host.pronunciation.phone_set import PhoneSet

DEFAULT_MOST_NAMES = 500
_MOST_NAMES = within(1, 10_000)


def _open_list(value: object) -> str:
    """NAME or NAME=MOST, as the latter."""
    name, equals, most = str(value).partition("=")
    return f"{name}={_MOST_NAMES(most) if equals else DEFAULT_MOST_NAMES}"


@dataclass(frozen=True, kw_only=True)
class GrammarOptions(Options, concerns="grammar"):
    """Grammars and lists"""

    grammar: Sequence[Path] = option(
        "sentences in JSGF, Julius or SLF form", Path, "FILE", many="listed", everyday=True
    )
    words: Sequence[Path] = option("one word or phrase a line", Path, "FILE", many="listed", everyday=True)
    open_list: Sequence[str] = option(
        f"a list that the board can replace ({DEFAULT_MOST_NAMES} names)",
        _open_list,
        "NAME[=MOST]",
        many="repeated",
        everyday=True,
    )


def read_grammars(options: GrammarOptions, encoding: str | None) -> list[Grammar]:
    open_lists = {name: int(most) for name, most in (each.split("=") for each in options.open_list)}
    grammars = [read_grammar(path, encoding, open_lists=open_lists) for path in options.grammar]
    grammars += [read_word_list(path, encoding, open_lists) for path in options.words]
    for name in open_lists.keys() - {each.name for grammar in grammars for each in grammar.open_lists.values()}:
        lists = sorted({Path(each.place.path).stem for grammar in grammars for each in grammar.names})
        cure = (
            f"give one of {', '.join(lists)}" if lists else f"add `import <{name}.name>;` to the JSGF, and use <name>"
        )
        raise InputError(f"--open-list {name}: no grammar uses a list of that name; {cure}")
    names = [grammar.name for grammar in grammars]
    for index, path in enumerate([*options.grammar, *options.words]):
        if names[index] in names[:index]:
            raise InputError(f"another grammar is also named '{names[index]}'; rename one", path)
    return grammars


def _sayable(grammar: Grammar, lexicon: Lexicon, model: AcousticModel) -> Grammar:
    """Without the names that cannot be pronounced. If most of a list cannot, it is in another language."""
    lacking = {word: place for word, place in grammar.places.items() if word not in lexicon}
    if not lacking:
        return grammar
    odd = [name for name in grammar.names if any(lacking.keys() >= set(keys) for keys in name.keys)]
    counts = Counter(name.place.path for name in grammar.names)
    if any(2 * count > counts[path] for path, count in Counter(name.place.path for name in odd).items()):
        raise missing_words_error(
            {written_and_spoken(word)[0]: at for word, at in lacking.items()}, PhoneSet(model), True
        )
    what = "left out, as julet cannot pronounce it; give its words lines `word phone phone ...` in a file for --dict"
    warn_of_rows(what, [(name.place, " ".join(name.words)) for name in odd])
    return without_words(grammar, lacking, next(iter(lacking.values())))


def _refuse_long_words(lexicon: Lexicon) -> None:
    for word, ways in lexicon.items():
        for way in ways:
            if len(way.phones) > MAX_WORD_PHONES:
                reason = f"'{word}' has more than {MAX_WORD_PHONES} phones, the limit; split it into words"
                raise InputError(reason, way.place)


def _warn_of_homophones(names: list[Name], lexicon: Lexicon) -> None:
    first_with: dict[object, Name] = {}
    rows = []
    for name in names:
        phones = tuple(phone for keys in name.keys for phone in lexicon[keys[0]][0].phones)
        first = first_with.setdefault((name.place.path, phones), name)
        if name.ways and first.words != name.words:  # a dictionary's author knows its homophones
            rows.append((name.place, f"{' '.join(name.words)}, as {' '.join(first.words)} on line {first.place.line}"))
    warn_of_rows("a name sounds the same as another, so that a result may give either", rows)


def with_lexicons(
    grammars: list[Grammar], model: AcousticModel, options: ModelOptions
) -> list[tuple[Grammar, Lexicon]]:
    """Words without a pronunciation of their own are looked up together, so that one error lists all that fail."""
    places: dict[str, Place] = {}
    for grammar in grammars:
        places |= {
            word: at for word, at in grammar.places.items() if word not in grammar.lexicon and word not in places
        }
    required = {word for grammar in grammars for word in grammar.places.keys() - grammar.optional_words}
    common = lexicon_of(options, places, model, set() if options.guess is False else places.keys() - required)
    paired = []
    for grammar in grammars:
        own_places = {word: place for word, place in grammar.places.items() if word in grammar.lexicon}
        own = pronounce(own_places, model, [], corrected(grammar.lexicon, model, options.dict, options.encoding))
        grammar = _sayable(grammar, common | own, model)
        lexicon = {word: own.get(word) or common[word] for word in grammar.places}
        _refuse_long_words(lexicon)
        _warn_of_homophones(grammar.names, lexicon)
        opened = {key: with_known_words(each, lexicon, model, options) for key, each in grammar.open_lists.items()}
        lexicon |= {key: [Pronunciation((key,))] for key in opened}
        numbers = dict.fromkeys(" ".join(NUMBER_WORDS).split() if has_numbers(grammar) else (), Place(grammar.name))
        known = lexicon_of(replace(options, guess=False, guesses=None), numbers, model, True) if numbers else {}
        paired.append((replace(grammar, open_lists=opened, number_words=decoy_lexicon(known)), lexicon))
    if options.pronunciations:
        spoken = [({word: said[word] for word in each.places}, each.places) for each, said in paired]
        write_file(options.pronunciations, "".join(f"{line}\n" for pair in spoken for line in dictionary_lines(*pair)))
    return paired
