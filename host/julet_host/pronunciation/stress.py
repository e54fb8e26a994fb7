"""Fits the English dictionary, which marks no stress, to a model whose vowels have stress digits."""

from collections.abc import Collection
from dataclasses import replace

from julet_host.model.lexicon import Pronunciation

_UNSTRESSED_FIRST, _STRESSED_FIRST = "021", "120"


def with_stress(pronunciation: Pronunciation, model_phones: Collection[str]) -> list[Pronunciation]:
    """One way for each vowel that may take the stress, and one with none. The search finds which was said."""
    known = {phone.upper() for phone in model_phones}

    def marked(phone: str, digits: str) -> str:
        return next((name for name in (phone, *(phone + digit for digit in digits)) if name in known), phone)

    ways = [
        tuple(
            marked(phone, _STRESSED_FIRST if at == stressed else _UNSTRESSED_FIRST)
            for at, phone in enumerate(pronunciation.phones)
        )
        for stressed in (None, *range(len(pronunciation.phones)))
    ]
    return [replace(pronunciation, phones=way) for way in dict.fromkeys(ways)]
