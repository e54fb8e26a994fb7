"""How a board says the names that it is given. Text is UTF-8 in bytes, which every Python treats alike.

A way to say something is a string of the symbols of `julet.kernels.name_tree`.
"""

from julet.tables import u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LONGEST_WORD = 40
ACCENTED = range(0xC0, 0x250), range(0x1E00, 0x1F00)  # the image has two plain letters for each of these
_PUNCTUATION = b',;:!?()[]{}"/.-_*|~'
_ORDINALS = b"st", b"nd", b"rd", b"th"
_APOSTROPHE = 39


def _is_silent(code: int) -> bool:
    """Accents that stand apart, dashes, quotation marks, pictures and emoji."""
    return (
        0xA0 <= code < 0xB0 or 0x300 <= code < 0x370 or 0x2000 <= code < 0x2C00 or code >> 8 == 0xFE or code >= 0x1F000
    )


def spoken_words(name: bytes) -> list:
    """In lower case, without emoji or the punctuation around them."""
    if name and max(name) > 127:
        text = str(name, "utf-8").replace("’", "'").replace("\xa0", " ")
        name = "".join([letter for letter in text if not _is_silent(ord(letter))]).encode()
    words = [word.strip(_PUNCTUATION) for word in name.lower().split()]
    return [b"and" if word == b"&" else word for word in words if word]


def _joined(choices: list, most: int) -> list:
    """Ways to say one thing from each of `choices`, in the order of those that stray least from the first."""
    if sum(map(len, choices)) == len(choices) and all(choices):
        return [b"".join([choice[0] for choice in choices])]
    ways = [(0, b"")]
    for choice in choices:
        ways = [(strays + index, way + said) for strays, way in ways for index, said in enumerate(choice)]
        if len(ways) > 1:
            ways = sorted(ways)[:most]
    return [way for _, way in ways]


def _number_readings(digits: bytes, ending: bytes) -> list:
    """Each is known words: the numbers below a hundred, perhaps with an ordinal's `ending`, and a few more."""
    one_by_one = [digits[at : at + 1] for at in range(len(digits))]
    if len(digits) > 4 or digits.startswith(b"0"):
        readings = [one_by_one]
    elif len(digits) < 3:
        readings = [[digits]]
    else:
        high, low = digits[:-2], digits[-2:].lstrip(b"0")
        rest = [low] if low else []
        in_full = ([high[:1], b"thousand"] if len(high) > 1 else []) + (
            [] if high.endswith(b"0") else [high[-1:], b"hundred"]
        )
        readings = [in_full + rest]
        if low or len(high) > 1 and not high.endswith(b"0"):
            readings.insert(0, [high] + ([b"oh"] if len(low) == 1 else []) + (rest or [b"hundred"]))
        readings += [one_by_one] * (not ending) + [in_full + [b"and", low]] * bool(low)
    return [reading[:-1] + [reading[-1] + ending] for reading in readings]


def _kind(code: int) -> int:
    """Digits run together, and so do letters."""
    return -1 if 48 <= code <= 57 else -2 if 97 <= code <= 122 or code == _APOSTROPHE else code


class Speller:
    """`tables` are the image's for its lists, and `letters` is its `LetterToSound` kernel, if the model is English."""

    def __init__(self, tables: dict, letters: "Any") -> None:
        self._tables, self._letters = tables, letters
        self._phones = bytes(tables["phone_names"]).split()

    def from_phones(self, phones: bytes) -> bytes:
        """Letter case and digits of stress need not be the model's."""
        symbols = bytearray()
        for phone in phones.split():
            for name in phone, phone.upper(), phone.lower(), phone.upper().rstrip(b"012"), phone.lower().rstrip(b"012"):
                if name in self._phones:
                    symbols.append(2 * self._phones.index(name) + 2)
                    break
            else:
                raise ValueError("has the phone %s, which the model lacks" % str(phone, "utf-8"))
        symbols[-1] += 1
        return bytes(symbols)

    def ways(self, words: list, most: int) -> list:
        if not self._letters:
            raise ValueError("needs phones, as the model is not English")
        choices = [[way[:-1] + bytes([way[-1] + 1]) for way in self._say(word, most) if way] for word in words]
        if not all(choices):
            raise ValueError("cannot be pronounced; give its phones")
        return _joined(choices, most)

    def _plain(self, word: bytes) -> bytes:
        """Without accents."""
        plain = b""
        for letter in str(word, "utf-8"):
            spelled, skipped = letter.encode(), 0
            for codes in ACCENTED:
                if codes.start <= ord(letter) < codes.stop:
                    at = 2 * (skipped + ord(letter) - codes.start)
                    spelled = bytes(self._tables["plain_letters"][at : at + 2]).strip() or spelled
                skipped += len(codes)
            plain += spelled
        return plain

    def _known(self, word: bytes) -> list:
        letters = self._letters
        number = letters.find(word, len(word))
        if number < 0:
            return []
        start, end = u32(letters.known_starts, number), u32(letters.known_starts, number + 1)
        return bytes(letters.known[start + len(word) + 1 : end]).split(b"\0")

    def _say(self, word: bytes, most: int) -> list:
        """Nothing if it cannot be said."""
        letters, known = self._letters, self._known(word)
        if known or len(word) == 1:
            return known
        if word.replace(b"'", b"").isalpha():
            guess = bytes(letters.said[letters.guess(word, len(word)) :]) if len(word) <= LONGEST_WORD else b"\0"
            return [] if b"\0" in guess else [guess]
        plain = self._plain(word)
        if plain != word:
            return self._say(plain, most)
        return _joined(self._parts(word, most), most)

    def _parts(self, word: bytes, most: int) -> list:
        """The ways to say each run of digits or letters, and each symbol."""
        parts: list = []
        for at in range(len(word)):
            in_thousands = word[at] == ord(",") and word[at + 1 : at + 4].isdigit()
            if not in_thousands:
                if parts and _kind(word[at]) < 0 and _kind(parts[-1][-1]) == _kind(word[at]):
                    parts[-1] += word[at : at + 1]
                else:
                    parts.append(word[at : at + 1])
        choices = []
        while parts:
            part = parts.pop(0)
            if part.isdigit():
                ending = b"th" if parts and parts[0] in _ORDINALS and parts.pop(0) else b""
                readings = [[self._known(each) for each in words] for words in _number_readings(part, ending)]
                choices.append([way for words in readings for way in _joined(words, 2)])
                if len(parts) > 1 and parts[0] == b"." and parts[1].isdigit():
                    parts[0] = b"point"
            elif part.strip(_PUNCTUATION + b"'"):
                choices.append(self._say(part, most))
        return choices
