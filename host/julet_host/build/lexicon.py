"""Finds how each word of an application is said, in the phones of its acoustic model."""

import unicodedata
from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from pathlib import Path

from julet_host.errors import InputError, Place, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.dictionary import look_up, read_dictionary
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon, Pronunciation
from julet_host.pronunciation import espeak, kana
from julet_host.pronunciation.guess import guess_english
from julet_host.pronunciation.phone_set import PhoneSet
from julet_host.pronunciation.stress import with_stress


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).replace("’", "'").casefold()


def _entries(words: Iterable[str], lexicon: Lexicon) -> Lexicon:
    """A word takes the entries of its own spelling, or else those that differ from it only in case or width."""
    found = {word: lexicon[word] for word in words if word in lexicon}
    if others := [word for word in words if word not in found]:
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


def _missing_words_error(places: dict[str, Place], phone_set: PhoneSet, guess: bool) -> InputError:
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
        write_file(path, "".join(f"{entry} # {places[word]}\n" for word, entry in entries.items()))
        if guessed:
            warn(f"{summary}. Check them in {path}; to correct one, copy its line to a file for --dict.")
    elif guessed:
        listing = "".join(f"\n  {places[word]}: {entry}" for word, entry in entries.items())
        cure = "To add or correct one, give it a line `word phone phone ...` in a file, and pass that with --dict."
        warn(f"{summary}; check them:{listing}\n{cure}")


def pronounce(
    places: dict[str, Place],
    model: AcousticModel,
    dictionaries: Sequence[Path] = (),
    own: Lexicon | None = None,
    encoding: str | None = None,
    guess: bool = True,
    skip_missing: bool = False,
    guesses_path: Path | None = None,
) -> Lexicon:
    """Pronunciations for the words of `places`, each from the first source that has it.

    The sources are `own`, the dictionaries from last to first, the English dictionary or the word's own kana,
    and with `guess` letter-to-sound. Words still missing are one error, or with `skip_missing` are left out.
    Guesses are listed on standard error, or as a dictionary in `guesses_path`.
    """
    phone_set = PhoneSet(model)
    entries: Lexicon = {}

    def missing() -> dict[str, Place]:
        return {word: place for word, place in places.items() if word not in entries}

    user_lexicons = [read_dictionary(path, encoding) for path in dictionaries]
    for lexicon in own or {}, *reversed(user_lexicons), _silence_words(model):
        entries |= _entries(missing(), lexicon)
    if phone_set.is_english:
        found = _entries(missing(), _look_up_english(map(_folded, missing())))
        entries |= _fitted_english(found, places, phone_set)
    if phone_set.is_japanese:
        entries |= {
            word: [Pronunciation((word,), place=place)] for word, place in missing().items() if kana.is_kana(word)
        }
    guesses = guess_english(missing(), _look_up_english) if guess and phone_set.is_english and missing() else {}
    entries |= _fitted_english({word: [Pronunciation(phones)] for word, phones in guesses.items()}, places, phone_set)
    if missing() and not skip_missing:
        raise _missing_words_error(missing(), phone_set, guess)
    lexicon = _in_model_phones({word: entries[word] for word in places if word in entries}, phone_set, model)
    _report_guesses({word: lexicon[word] for word in guesses}, places, guesses_path)
    return lexicon
