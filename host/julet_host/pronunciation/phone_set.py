"""Matches the phones of a dictionary with those of a model."""

from dataclasses import replace

from julet_host.model.acoustic import AcousticModel
from julet_host.model.hmm_names import hmm_key
from julet_host.model.lexicon import Pronunciation
from julet_host.pronunciation import kana

ARPABET = "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH".split()
_JAPANESE = "a i u e o a: o: N q k sh ts".split()
_STRESS = "012"
_LEAST_ENGLISH_PHONES = 32  # a model for a small task leaves out the rare ones


class PhoneSet:
    """Spells phones as the model does, where letter case or a stress digit is the only difference."""

    def __init__(self, model: AcousticModel) -> None:
        self.phones = model.phones
        self.silences = model.silences
        self._spellings: dict[str, str | None] = {phone: phone for phone in model.phones}
        self.is_japanese = all(phone in self._spellings for phone in _JAPANESE)
        unstressed = {phone.upper().rstrip(_STRESS) for phone in model.phones}
        self.marks_stress = len(unstressed) < len({phone.upper() for phone in model.phones})
        self.is_english = len(unstressed.intersection(ARPABET)) >= _LEAST_ENGLISH_PHONES

    def _match(self, phone: str) -> str | None:
        folded = hmm_key(phone)[0].lower()  # Julius also takes triphones in a dictionary
        same_but_case = [own for own in self.phones if own.lower() == folded]
        if hmm_key(phone)[0] in same_but_case:
            return hmm_key(phone)[0]
        same_but_stress = [own for own in self.phones if own.lower().rstrip(_STRESS) == folded.rstrip(_STRESS)]
        for candidates in same_but_case, same_but_stress:
            if candidates:
                return candidates[0] if len(candidates) == 1 else None
        silences = {"sil": self.silences.start, "silb": self.silences.start, "sile": self.silences.end}
        return (self.silences.pause if folded == "sp" else silences.get(folded)) or None

    def spelling(self, phone: str) -> str | None:
        """The model's name for a phone; None if it has none, or several."""
        if phone not in self._spellings:
            self._spellings[phone] = self._match(phone)
        return self._spellings[phone]

    def readings(self, pronunciation: Pronunciation) -> list[Pronunciation]:
        """Kana becomes phones, both as spelled and with long vowels. Raises `NotKanaError`."""
        text = "".join(pronunciation.phones)
        if text.isascii() or not kana.has_kana(text):
            return [pronunciation]
        spelled = kana.kana_to_phones(text)
        return [replace(pronunciation, phones=way) for way in dict.fromkeys([spelled, kana.with_long_vowels(spelled)])]

    def convert(self, pronunciation: Pronunciation) -> Pronunciation | None:
        """In the model's phones, or None if one has no match."""
        phones = pronunciation.phones
        if len(phones) > 1 and phones[-1].lower() == "sp":
            phones = phones[:-1]  # HTK's way to allow a pause, which the search allows after every word
        spelled = tuple(filter(None, map(self.spelling, phones)))
        if len(spelled) < len(phones):
            return None
        return pronunciation if spelled == pronunciation.phones else replace(pronunciation, phones=spelled)
