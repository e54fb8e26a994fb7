"""Japanese readings in kana, as the phones of Julius's Japanese models."""

import re
import unicodedata

_VOWELS = ("a", "i", "u", "e", "o")
# Each consonant with its kana in the order of the vowels; a dot is a gap.
_ROWS = {
    "": "あいうえお ぁぃぅぇぉ .ゐ.ゑを",
    "k": "かきくけこ ゕ..ゖ.",
    "g": "がぎぐげご",
    "s": "さ.すせそ",
    "sh": ".し...",
    "z": "ざ.ずぜぞ ..づ..",
    "j": ".じ... .ぢ...",
    "t": "た..てと",
    "ch": ".ち...",
    "ts": "..つ..",
    "d": "だ..でど",
    "n": "なにぬねの",
    "h": "はひ.へほ",
    "f": "..ふ..",
    "b": "ばびぶべぼ ヷヸゔヹヺ",
    "p": "ぱぴぷぺぽ",
    "m": "まみむめも",
    "y": "や.ゆ.よ ゃ.ゅ.ょ",
    "r": "らりるれろ",
    "w": "わ.... ゎ....",
}
_SYLLABLES = {
    kana: (consonant, vowel)
    for consonant, rows in _ROWS.items()
    for row in rows.split()
    for kana, vowel in zip(row, _VOWELS, strict=True)
    if kana != "."
}
# The consonant that a kana leaves when a small one follows it.
_BEFORE_SMALL_Y = dict(
    zip("きぎしじぢちにひびぴみりでてふゔ", "ky gy sh j j ch ny hy by py my ry dy ch hy by".split(), strict=True)
)
_BEFORE_SMALL_VOWEL = dict(zip("ふゔつてとでどすずういしじち", "f b ts t t d d s z w y sh j ch".split(), strict=True))
_OTHERS = {"ん": "N", "っ": "q"}
_SEPARATORS = " ・=゠"
_TO_HIRAGANA = {code: code - 0x60 for code in (*range(ord("ァ"), ord("ヶ") + 1), ord("ヽ"), ord("ヾ"))}
_SPACING_MARKS = str.maketrans("゛゜〜～", "\u3099\u309aーー")
_KANA = re.compile("[\u3041-\u30ff\uff66-\uff9f]")
_LONG_VOWELS = {("a", "a"), ("i", "i"), ("u", "u"), ("e", "e"), ("e", "i"), ("o", "o"), ("o", "u")}


class NotKanaError(ValueError):
    """Holds the character of a reading that cannot be said."""


def has_kana(text: str) -> bool:
    return bool(_KANA.search(text))


def _hiragana(reading: str) -> str:
    text = unicodedata.normalize("NFKC", reading.translate(_SPACING_MARKS)).translate(_TO_HIRAGANA)
    text = re.sub("(.)ゞ", "\\1\\1\u3099", re.sub("(.)ゝ", r"\1\1", text))  # marks of repetition
    return unicodedata.normalize("NFC", text)


def kana_to_phones(reading: str) -> tuple[str, ...]:
    """The phones of hiragana or katakana of either width, letter by letter."""
    phones: list[str] = []
    previous = ""
    for kana in _hiragana(reading):
        consonant, vowel = _SYLLABLES.get(kana, ("", ""))
        if kana in "ゃゅょ" and previous in _BEFORE_SMALL_Y:
            phones[-2:] = _BEFORE_SMALL_Y[previous], vowel
        elif kana in "ぁぃぅぇぉ" and phones and phones[-1] == vowel:
            phones[-1] += ":"
        elif kana in "ぁぃぅぇぉ" and previous in _BEFORE_SMALL_VOWEL:
            phones[-2 if _SYLLABLES[previous][0] else -1 :] = _BEFORE_SMALL_VOWEL[previous], vowel
        elif vowel:
            phones += [consonant, vowel] if consonant else [vowel]
        elif kana in _OTHERS:
            phones.append(_OTHERS[kana])
        elif kana == "ー" and phones:
            phones[-1] += ":" if phones[-1] in _VOWELS else ""
        elif kana not in _SEPARATORS:
            raise NotKanaError(kana)
        previous = kana
    if not phones:
        raise NotKanaError(reading)
    return tuple(phones)


def is_kana(text: str) -> bool:
    try:
        return bool(kana_to_phones(text))
    except NotKanaError:
        return False


def with_long_vowels(phones: tuple[str, ...]) -> tuple[str, ...]:
    """How spelled pairs of vowels are mostly said: とうきょう as とーきょー."""
    said: list[str] = []
    for phone in phones:
        if said and (said[-1], phone) in _LONG_VOWELS:
            said[-1] += ":"
        else:
            said.append(phone)
    return tuple(said)
