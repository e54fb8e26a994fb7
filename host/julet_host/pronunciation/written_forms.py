"""How English says what a name writes with digits, symbols or abbreviations."""

import re
import unicodedata
from itertools import islice, product

from julet_host.model.lexicon import said_as
from julet_host.pronunciation import numbers

MOST_WAYS = 12  # of one word


def _table(text: str) -> dict[str, list[str]]:
    pairs = (entry.strip().split("=") for entry in text.split(","))
    return {written: spoken.split("|") for spellings, spoken in pairs for written in spellings.split()}


STREETS = _table(
    """st=street|saint, ave av=avenue, blvd=boulevard, rd=road, dr=drive|doctor, ln=lane, ct=court, pl=place, sq=square,
    hwy=highway, pkwy=parkway, fwy=freeway, expy expwy=expressway, tpke=turnpike, rte rt=route, ter terr=terrace,
    cir=circle, cres=crescent, trl=trail, aly=alley, plz=plaza, jct=junction, xing=crossing, hts=heights"""
)
ABBREVIATIONS = STREETS | _table(
    """mt=mount, mtn=mountain, ft=fort|featuring|feet, pt=point|port|part, apt=apartment, ste=suite, bldg=building,
    fl=floor, rm=room, ctr=center, stn=station, intl=international, natl=national, univ=university, hosp=hospital,
    dept=department, co=company|county, inc=incorporated, corp=corporation, ltd=limited, bros=brothers, jr=junior,
    sr=senior, prof=professor, rev=reverend, capt=captain, sgt=sergeant, lt=lieutenant, vs=versus, vol=volume,
    feat=featuring"""
)
COMPASS = _table("n=north, s=south, e=east, w=west, ne=north east, nw=north west, se=south east, sw=south west")
SYMBOLS = _table("&=and, +=plus|and, %=percent, @=at, #=number|, °=degrees, ½=half|and a half, ×=by|times")
SYMBOLS["="] = ["equals"]
_IN_ADDRESSES = {*STREETS, *(ways[0] for ways in STREETS.values()), "way", "broadway"}
_CURRENCIES = {"$": "dollar", "€": "euro", "£": "pound"}
_ROMAN_UNITS = ",i,ii,iii,iv,v,vi,vii,viii,ix".split(",")
ROMAN = {
    tens + units: 10 * high + low
    for high, tens in enumerate(",x,xx,xxx,xl,l,lx,lxx,lxxx,xc".split(","))
    for low, units in enumerate(_ROMAN_UNITS)
    if high or low
}

_WHOLE = r"[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+"
# Commas and colons part words, but not digits.
_WORD = re.compile(r"""(?:[^\s,;:!?()\[\]{}"“”/]|(?<=[0-9])(?:,(?=[0-9]{3}(?![0-9]))|:(?=[0-9]{2}(?![0-9]))))+""")
_PART = re.compile(
    rf"""(?P<hour>[0-9]{{1,2}}):(?P<minute>[0-9]{{2}})
    | (?P<currency>[$€£])? (?P<whole>{_WHOLE}) (?: \.(?P<fraction>[0-9]+) | (?P<ending>st|nd|rd|th|'?s)(?![^\W\d]) )?
    | (?P<letters>[^\W\d_½](?:[^\W\d_½]|')*)
    | (?P<symbol>[^-._':,])""",
    re.VERBOSE,
)
_NEEDS_READING = re.compile(f"[0-9{re.escape(''.join([*SYMBOLS, *_CURRENCIES]))}]")
_INITIALS = re.compile(r"[a-z](\.[a-z])+")
_PLAIN_TEXT = re.compile(r"[A-Za-z0-9 ]*")
_FIRST_CJK = "\u3000"


def _without_silent(character: str) -> str:
    """Emoji, with what joins and varies them, and punctuation that nobody says."""
    category = unicodedata.category(character)
    if character in SYMBOLS or character in "'.-_,:":
        return character
    if "\ufe00" <= character <= "\ufe0f" or category in ("Me", "Cf"):
        return ""
    is_mark = category[0] == "P" or character in "|~<>" or "\u2190" <= character <= "\u2bff"
    return " " if category in ("So", "Sk", "Co", "Cn", "Cc") or (is_mark and character < _FIRST_CJK) else character


def written_words(text: str) -> list[str]:
    """A name's words as they are written, without emoji or the punctuation around them."""
    if _PLAIN_TEXT.fullmatch(text):
        return text.split()
    text = "".join(map(_without_silent, text.replace("’", "'")))
    words = (word.strip(".-") for word in _WORD.findall(text))
    return ["and" if word == "&" else word for word in words if word.strip("'_")]


def _number_ways(part: re.Match[str]) -> list[str]:
    if part["fraction"]:
        ways = numbers.decimal_ways(part["whole"], part["fraction"])
    elif part["ending"] in ("s", "'s"):
        ways = [re.sub("y$", "ie", way) + "s" for way in numbers.whole_number_ways(part["whole"])[:1]]
    else:
        ways = numbers.whole_number_ways(part["whole"], bool(part["ending"]))
    if not part["currency"]:
        return ways
    unit = _CURRENCIES[part["currency"]] + "s" * (part["whole"] != "1")
    if len(part["fraction"] or "") == 2:
        whole, cents = numbers.whole_number_ways(part["whole"])[0], numbers.in_words(int(part["fraction"]))
        return [f"{whole} {unit}"] if cents == "zero" else [f"{whole} {cents}", f"{whole} {unit} {cents}"]
    return [f"{way} {unit}" for way in ways]


def _spelled(letters: str) -> str:
    """The dictionary has each letter's name under the letter and a full stop."""
    return " ".join(f"{letter}." for letter in letters if letter != ".")


def _part_ways(part: re.Match[str]) -> list[str]:
    if part["hour"]:
        return numbers.time_ways(int(part["hour"]), int(part["minute"]))
    if part["whole"]:
        return _number_ways(part)
    if letters := part["letters"]:
        if not letters.isascii() or "'" in letters or len(letters) > 3:
            return [letters]
        as_word = [letters] * bool(len(letters) > 1 and re.search("[aeiouy]", letters))
        return [*as_word, _spelled(letters), *ABBREVIATIONS.get(letters, ()), *(["by"] * (letters == "x"))]
    return SYMBOLS.get(part["symbol"]) or [_CURRENCIES.get(part["symbol"], part["symbol"])]


def readings(word: str) -> list[str]:
    """Of a word in lower case that has digits or symbols, wherever it stands. Any other has none."""
    if not _NEEDS_READING.search(word):
        return []
    ways = islice(product(*map(_part_ways, _PART.finditer(word))), MOST_WAYS)
    return [said for way in ways if (said := " ".join(filter(None, way)))]


def roman_readings(numeral: str) -> list[str]:
    ordinal = numbers.in_words(ROMAN[numeral], True)
    return [f"the {ordinal}", numbers.in_words(ROMAN[numeral]), ordinal]


def _readings_in_name(words: list[str], at: int) -> list[str]:
    """What a word of letters may stand for, by its capitals and its neighbours."""
    written, word = words[at], words[at].lower()
    if _INITIALS.fullmatch(word):
        return [_spelled(word), *COMPASS.get(word.replace(".", ""), ())]
    if len(words) == 1:
        return []
    ways = list(ABBREVIATIONS.get(word, ()))
    stands_out = written.isupper() and not "".join(words).isupper()
    if word in COMPASS and (at == 0 or any(other.lower() in _IN_ADDRESSES or not other.isalpha() for other in words)):
        ways += COMPASS[word]
    if word in ROMAN and at and (stands_out or (len(word) > 1 and "l" not in word)) and word != "l":
        ways += roman_readings(word)
    if word == "no" and words[at + 1 :] and words[at + 1][0].isdigit():
        ways.append("number")
    if stands_out and 1 < len(word) <= 5 and word.isascii() and word.isalpha() and word not in ROMAN:
        ways.append(_spelled(word))
    return ways


def is_sayable(word: str) -> bool:
    """Whether a word that has readings may also be said as it is spelled, as "ave" may but not "rd" or "iii"."""
    is_numeral = word in ROMAN and word not in ("vi", "xi", "li")
    return word.isalpha() and (len(word) == 1 or (not is_numeral and bool(re.search("[aeiou]", word))))


def word_ways(words: list[str]) -> tuple[tuple[str, ...], ...]:
    """For each of a name's `written_words`, its keys in a lexicon: the word in lower case, or readings of it."""
    ways = []
    for at, written in enumerate(words):
        word = written.lower()
        spoken = readings(word)
        is_plain = not spoken
        spoken = spoken or _readings_in_name(words, at)
        plain = [word] if is_plain and (not spoken or is_sayable(word)) else []
        ways.append((*plain, *dict.fromkeys(said_as(word, way) for way in spoken)))
    return tuple(ways)
