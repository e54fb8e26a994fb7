"""The words that an image with an open list says from a dictionary, because their letters would mislead a board."""

from dataclasses import replace

from julet_host.build.lexicon import pronounce
from julet_host.build.model import ModelOptions
from julet_host.errors import Place
from julet_host.formats.dictionary import read_dictionary
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import OpenList
from julet_host.model.lexicon import Lexicon, Pronunciation, said_as, written_and_spoken
from julet_host.pronunciation import written_forms
from julet_host.pronunciation.letter_trees import LETTERS
from julet_host.pronunciation.numbers import in_words
from julet_host.pronunciation.phone_set import ARPABET, PhoneSet
from julet_host.pronunciation.stress import with_stress

_MOST_DICTIONARY_WORDS = 2000  # a larger --dict is a whole language's, not an application's corrections
_HIGHEST_NUMERAL = 20


def _readings() -> dict[str, list[str]]:
    """`julet.spelling` makes larger numbers from these, and writes every ordinal with th."""
    readings = {letter: [f"{letter}.", letter] for letter in LETTERS if letter.isalpha()}
    readings |= {word: [word] for word in "oh and point hundred hundredth thousand thousandth mr mrs ms".split()}
    readings |= {str(number): [in_words(number)] for number in range(100)} | {"0": ["zero", "oh"]}
    readings |= {f"{number}th": [in_words(number, True)] for number in range(100)}
    numerals = {
        numeral: written_forms.roman_readings(numeral)
        for numeral, number in written_forms.ROMAN.items()
        if number <= _HIGHEST_NUMERAL and len(numeral) > 1
    }
    for table in written_forms.ABBREVIATIONS, written_forms.COMPASS, written_forms.SYMBOLS, numerals:
        for written, ways in table.items():
            readings[written] = [
                *filter(None, ways),
                *readings.get(written, [written] * written_forms.is_sayable(written)),
            ]
    return readings


def with_known_words(open_list: OpenList, lexicon: Lexicon, model: AcousticModel, options: ModelOptions) -> OpenList:
    """They are numbers and abbreviations, the words of --dict and of the list's own names, and ARPAbet's phones."""
    phone_set = PhoneSet(model)
    if not phone_set.is_english:
        return open_list
    words = [said_as(written, way) for written, ways in _readings().items() for way in ways]
    for dictionary in (read_dictionary(path, options.encoding) for path in options.dict):
        words += dictionary if len(dictionary) <= _MOST_DICTIONARY_WORDS else ()
    places = dict.fromkeys(words, Place("julet"))
    found = pronounce(places, model, options.dict, {}, options.encoding, False, True, skip_unfit=True)
    own = {key: lexicon[key] for name in open_list.names for keys in name.keys for key in keys}
    known: Lexicon = {}
    for word, ways in (found | own).items():
        known.setdefault(written_and_spoken(word)[0].lower(), []).extend(ways)
    for phone in ARPABET:
        if fitted := phone_set.convert(with_stress(Pronunciation((phone,)), model.phones)[-1]):
            known[phone] = [fitted]
    return replace(open_list, known=known)
