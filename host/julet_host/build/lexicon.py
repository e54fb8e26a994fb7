"""Finds how each word of an application is said, in the phones of its acoustic model."""

import re
import unicodedata
from collections.abc import Container, Iterable, Sequence, Sized
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

from julet_host.compile.grammar.spoken_graph import MAX_WORD_PHONES
from julet_host.errors import InputError, Place, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.dictionary import look_up, read_dictionary
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon, Pronunciation, written_and_spoken
from julet_host.pronunciation import espeak, kana
from julet_host.pronunciation.guess import guess_english
from julet_host.pronunciation.phone_set import PhoneSet
from julet_host.pronunciation.stress import with_stress

_WAYS_OF_A_READING = 3  # of those that its words' pronunciations combine to
_ABBREVIATION_LOG_PROBABILITY = -0.1  # so that a name which is written out wins a tie


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).replace("’", "'").casefold()


def _entries(words: Iterable[str], lexicon: Lexicon) -> Lexicon:
    """A word takes the entries of its own spelling, or else those that differ from it only in case or width."""
    found = {word: lexicon[word] for word in words if word in lexicon}
    if lexicon and (others := [word for word in words if word not in found]):
        by_folded: Lexicon = {}
        for word, pronunciations in lexicon.items():
            by_folded.setdefault(_folded(word), []).extend(pronunciations)
        found |= {word: by_folded[_folded(word)] for word in others if _folded(word) in by_folded}
    return found


def _look_up_english(words: Iterable[str]) -> Lexicon:
    return look_up(english.english_path(english.DICTIONARY), words)


def _silence_words(model: AcousticModel) -> Lexicon:
    silences = model.silences
    phones = {"<s>": silences.start, "</s>": silences.end, "<sil>": silences.pause or silences.start}
    return {word: [Pronunciation((phone,), "")] for word, phone in phones.items()}


def _fitted_english(entries: Lexicon, places: dict[str, Place], phone_set: PhoneSet) -> Lexicon:
    """julet's own pronunciations, which the user cannot mend: they give way to the model, and point at the word."""
    fitted = {}
    for word, said in entries.items():
        ways = [replace(way, place=places[word]) for way in said]
        if phone_set.marks_stress:
            ways = [stressed for way in ways for stressed in with_stress(way, phone_set.phones)]
        fitted[word] = [way for way in ways if phone_set.convert(way)] or ways
    return fitted


def _foreign_phones_error(entries: Lexicon, phone_set: PhoneSet, model: AcousticModel) -> InputError:
    used = [(phone, word, entry) for word, said in entries.items() for entry in said for phone in entry.phones]
    foreign = [use for use in used if not phone_set.spelling(use[0])]
    phone, word, entry = foreign[0]
    return InputError(
        f"the model {model.name} has no single match for the phone `{phone}` of `{word}`; "
        "spell it in the model's phones in a --dict file, or use a dictionary made for this model\n"
        f"  without a match:     {' '.join(sorted({use[0] for use in foreign}))}\n"
        f"  the entries' phones: {' '.join(sorted({use[0] for use in used}))}\n"
        f"  the model's phones:  {' '.join(sorted(model.phones))}",
        entry.place,
    )


def _in_model_phones(entries: Lexicon, phone_set: PhoneSet, model: AcousticModel) -> Lexicon:
    readings: Lexicon = {word: [] for word in entries}
    unreadable = []
    for word, pronunciations in entries.items():
        for pronunciation in pronunciations:
            try:
                readings[word] += phone_set.readings(pronunciation)
            except kana.NotKanaError as error:
                unreadable.append(f"\n  {pronunciation.place}: `{error}` in {' '.join(pronunciation.phones)}")
    if unreadable:
        raise InputError("a reading must be all kana, but these are not:" + "".join(unreadable))
    lexicon: Lexicon = {}
    for word, pronunciations in readings.items():
        converted = [phone_set.convert(pronunciation) for pronunciation in pronunciations]
        if None in converted:
            raise _foreign_phones_error(readings, phone_set, model)
        lexicon[word] = list(dict.fromkeys(filter(None, converted)))
    return lexicon


def _count(words: Sized) -> str:
    return "1 word is" if len(words) == 1 else f"{len(words):,} words are"


def missing_words_error(places: dict[str, Place], phone_set: PhoneSet, guess: bool) -> InputError:
    listing = "".join(f"\n  {place}: {word}" for word, place in places.items())
    form = "`word phone phone ...` or `word kana`" if phone_set.is_japanese else "`word phone phone ...`"
    cure = f"To add them, give each a line {form} in a file, and pass that with --dict."
    if guess and phone_set.is_english and not espeak.is_installed():
        cure += " To have pronunciations generated, run `pip install espeakng-loader`."
    return InputError(f"{_count(places)} not in the dictionary:{listing}\n{cure}")


def _report_guesses(guessed: Lexicon, places: dict[str, Place], path: Path | None) -> None:
    summary = f"{_count(guessed)} not in the dictionary, so pronunciations were generated"
    entries = {word: f"{word} {' '.join(said[0].phones)}" for word, said in guessed.items()}
    if path:
        write_file(path, "".join(f"{line}\n" for line in dictionary_lines(guessed, places)))
        if guessed:
            warn(f"{summary}. Check them in {path}; to correct one, copy its line to a file for --dict.")
    elif guessed:
        listing = "".join(f"\n  {places[word]}: {entry}" for word, entry in entries.items())
        cure = "To add or correct one, give it a line `word phone phone ...` in a file, and pass that with --dict."
        warn(f"{summary}; check them:{listing}\n{cure}")


def _fits(pronunciations: list[Pronunciation], phone_set: PhoneSet) -> bool:
    try:
        return all(phone_set.convert(way) for each in pronunciations for way in phone_set.readings(each))
    except kana.NotKanaError:
        return False


def corrected(own: Lexicon, model: AcousticModel, dictionaries: Sequence[Path], encoding: str | None) -> Lexicon:
    """A grammar's own entries come first, but one that the model cannot use gives way to a dictionary's."""
    phone_set = PhoneSet(model)
    unfit = {word: said[0].output or word for word, said in own.items() if dictionaries and not _fits(said, phone_set)}
    own = dict(own)
    for path in dictionaries if unfit else ():
        found = _entries(unfit.values(), read_dictionary(path, encoding))
        for word, spelling in unfit.items():
            own[word] = [replace(way, output=own[word][0].output) for way in found.get(spelling, ())] or own[word]
    return own


def _said_as_others(word: str, given: Lexicon, entries: Lexicon, place: Place) -> list[Pronunciation]:
    """An entry of the user's replaces the readings of digits and symbols, and adds to those of an abbreviation."""
    written, spoken = written_and_spoken(word)
    ways = [replace(way, output=written if way.output is None else way.output) for way in given.get(written, ())]
    if ways and not written.isalpha():
        return ways
    for parts in islice(product(*(entries.get(each, ()) for each in spoken.split())), _WAYS_OF_A_READING):
        phones = tuple(phone for part in parts for phone in part.phones if phone.lower() != "sp")
        if len(phones) <= MAX_WORD_PHONES:
            ways.append(Pronunciation(phones, written, _ABBREVIATION_LOG_PROBABILITY * written.isalpha(), place))
    return ways


def _guessed(places: dict[str, Place], phone_set: PhoneSet) -> Lexicon:
    """A short word that the dictionary lacks may well be initials."""
    guesses = {word: [Pronunciation(phones)] for word, phones in guess_english(places, _look_up_english).items()}
    initials = [word for word in guesses if re.fullmatch("[a-z]{2,4}", word)]
    letters = _look_up_english(f"{letter}." for word in initials for letter in word)
    for word in initials:
        guesses[word].append(Pronunciation(tuple(phone for each in word for phone in letters[f"{each}."][0].phones)))
    return _fitted_english(guesses, places, phone_set)


def pronounce(
    places: dict[str, Place],
    model: AcousticModel,
    dictionaries: Sequence[Path] = (),
    own: Lexicon | None = None,
    encoding: str | None = None,
    guess: bool = True,
    skip_missing: bool | Container[str] = False,
    guesses_path: Path | None = None,
    skip_unfit: bool = False,
) -> Lexicon:
    """Pronunciations for the words of `places`, each from the first source that has it.

    The sources are `own`, the dictionaries from last to first, the English dictionary or the word's own kana,
    and with `guess` letter-to-sound. Words still missing are one error, unless `skip_missing` is true or has them.
    So are those with phones that the model lacks, unless `skip_unfit`.
    Guesses are listed on standard error, or as a dictionary in `guesses_path`.
    """
    phone_set = PhoneSet(model)
    readings = {word: written_and_spoken(word) for word in places if written_and_spoken(word)[1]}
    wanted = {word: place for word, place in places.items() if word not in readings}
    sources = [own or {}, *(read_dictionary(path, encoding) for path in reversed(dictionaries)), _silence_words(model)]
    given: Lexicon = {}
    for lexicon in reversed(sources):
        given |= _entries([written for written, _ in readings.values()], lexicon)
    for word, (written, spoken) in readings.items() if phone_set.is_english else ():
        if written.isalpha() or written not in given:
            wanted |= {each: places[word] for each in spoken.split() if each not in wanted}
    entries: Lexicon = {}

    def missing() -> dict[str, Place]:
        return {word: place for word, place in wanted.items() if word not in entries}

    for lexicon in sources:
        entries |= _entries(missing(), lexicon)
    if phone_set.is_english:
        found = _entries(missing(), _look_up_english(map(_folded, missing())))
        entries |= _fitted_english(found, wanted, phone_set)
    if phone_set.is_japanese:
        entries |= {
            word: [Pronunciation((word,), place=place)] for word, place in missing().items() if kana.is_kana(word)
        }
    guesses = _guessed(missing(), phone_set) if guess and phone_set.is_english and missing() else {}
    entries |= guesses
    entries |= {word: ways for word in readings if (ways := _said_as_others(word, given, entries, places[word]))}
    lacking = {
        written_and_spoken(word)[0]: place
        for word, place in places.items()
        if word not in entries and not (skip_missing if isinstance(skip_missing, bool) else word in skip_missing)
    }
    if lacking:
        raise missing_words_error(lacking, phone_set, guess)
    kept = [
        word for word in (*places, *guesses) if word in entries and (not skip_unfit or _fits(entries[word], phone_set))
    ]
    lexicon = _in_model_phones({word: entries[word] for word in kept}, phone_set, model)
    _report_guesses({word: lexicon[word] for word in guesses}, wanted, guesses_path)
    return {word: lexicon[word] for word in places if word in lexicon}


def dictionary_lines(lexicon: Lexicon, places: dict[str, Place]) -> list[str]:
    """Each way to say each word, as --dict takes it, with where the word is used."""
    lines = []
    for word, ways in lexicon.items():
        written, spoken = written_and_spoken(word)
        quoted = f'"{written}"' if re.search(r"^[#;/]|\s", written) else written
        remark = f"{places[word]}{f': {spoken}' * bool(spoken)}"
        lines += [f"{quoted} {' '.join(way.phones)} # {remark}" for way in ways]
    return lines
