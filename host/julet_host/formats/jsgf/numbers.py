"""The rules of the built-in grammar `numbers`, such as <number:0..100>. Each word adds its digits to the value, so
that no rule lists the values.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from julet_host.errors import InputError, Place
from julet_host.model.rules import Choice, Digits, Expansion, Number, Rule, Sequence, Word
from julet_host.pronunciation.numbers import in_words

_LARGEST = 999_999_999_999
_MOST_DIGITS = 32
_MOST_PLACES = 3
_MOST_GROUPS = 40  # of high digits that allow different low ones: an odd step makes many, and each is spelled out
_SCALES = 10**9, 10**6, 1000, 100
_RANGE = re.compile(r"(-?\d{1,13}(?:\.\d+)?)(?:\.\.(-?\d{1,13}(?:\.\d+)?))?(?:,(\d{1,13}(?:\.\d+)?))?")
_EXAMPLES = {"number": "0..100", "ordinal": "1..31", "decimal": "87.5..108.0", "digits": "4..6", "time": "24"}
_DEFAULT_RANGES = {"number": "0..9999", "ordinal": "1..99", "decimal": "0.00..999.99", "digits": "1..11", "time": ""}
NUMBER_RULES = tuple(_EXAMPLES)
_PAST_THE_HOUR = {"five": 5, "ten": 10, "quarter": 15, "a quarter": 15, "twenty": 20, "twenty five": 25, "half": 30}


def _one_of(items: Iterable[Expansion]) -> Choice:
    return Choice([(0.0, item) for item in items])


def _within(values: range, low: int, high: int) -> range:
    return values[len(range(values.start, low, values.step)) : len(range(values.start, high + 1, values.step))]


def _divided(values: range | list[int], unit: int) -> list[tuple[list[int], range | list[int]]]:
    """The numbers of units, grouped by the remainders that may follow them."""
    groups: dict[range | tuple[int, ...], list[int]] = defaultdict(list)
    if isinstance(values, list):
        for high in sorted({value // unit for value in values}):
            groups[tuple(value % unit for value in values if value // unit == high)].append(high)
    elif values:
        for high in range(values[0] // unit, values[-1] // unit + 1):
            if part := _within(values, high * unit, (high + 1) * unit - 1):
                groups[range(part[0] % unit, part[-1] % unit + 1, part.step)].append(high)
    if len(groups) > _MOST_GROUPS:
        raise ValueError("has a step that makes it too large; leave the step out")
    return [(highs, list(lows) if isinstance(lows, tuple) else lows) for lows, highs in groups.items()]


def _between(values: range | list[int], low: int, high: int) -> range | list[int]:
    return _within(values, low, high) if isinstance(values, range) else [each for each in values if low <= each <= high]


class _Writer:
    """Every expansion that can start a number starts with a word, as the word is what opens the slot."""

    def __init__(self, place: Place) -> None:
        self._place = place
        self.words = 0

    def say(self, text: str, digits: str = "") -> Expansion:
        self.words += len(text.split())
        return Sequence([*(Word(word, self._place) for word in text.split()), *[Digits(digits)] * bool(digits)])

    def _maybe(self, text: str) -> Expansion:
        return _one_of([self.say(text), Sequence([])])

    def _digit(self, digit: int) -> Expansion:
        return _one_of(self.say(word, str(digit)) for word in ([in_words(digit)] if digit else ["zero", "oh"]))

    def _below_hundred(self, values: Iterable[int], width: int, ordinal: bool = False) -> Expansion:
        """Zeros up to `width` go on the word before: that needs a few more forms, where all of these would."""
        ways = []
        for value in values:
            words, digits = in_words(value, ordinal).split(), str(value)
            zeros = "0" * (width - len(digits))
            said = map(self.say, words, digits if len(words) > 1 else [digits])
            ways.append(Sequence([*[Digits(zeros)] * bool(zeros), *said]))
        return _one_of(ways)

    def _rest(self, lows: range | list[int], unit: int, ordinal: bool) -> Expansion:
        """The name of `unit`, and what follows it."""
        name, last_name = (in_words(unit, kind).removeprefix("one ") for kind in (False, ordinal))
        width = len(str(unit)) - 1
        ways = [self.say(last_name, "0" * width)] if 0 in lows else []
        return _one_of([*ways, Sequence([self.say(name), self.whole(_between(lows, 1, unit), ordinal, width, True)])])

    def _second_pair(self, lows: range | list[int], ordinal: bool = False) -> Expansion:
        """As in "nineteen oh five" and "nineteen ninety nine"."""
        after_oh = Sequence([self.say("oh", "0"), self._below_hundred(_between(lows, 1, 9), 1, ordinal)])
        return _one_of([after_oh, self._below_hundred(_between(lows, 10, 99), 2, ordinal)])

    def whole(
        self, values: range | list[int], ordinal: bool = False, width: int = 0, follows: bool = False
    ) -> Expansion:
        """In full, with zeros before its digits up to `width`. It `follows` a word such as "thousand"."""
        small = self._below_hundred(_between(values, 0, 99), width, ordinal)
        ways = [Sequence([self._maybe("and"), small]) if follows else small]
        for unit, limit in zip(_SCALES, (_LARGEST + 1, *_SCALES), strict=False):
            high_width = max(0, width - len(str(unit)) + 1)
            for highs, lows in _divided(_between(values, unit, limit - 1), unit):
                counts = [
                    self.whole(highs, width=high_width),
                    *([self.say("a", "1")] if 1 in highs and not width else []),
                ]
                ways.append(Sequence([_one_of(counts), self._rest(lows, unit, ordinal)]))
        return _one_of(ways)

    def unsigned(self, values: range | list[int], ordinal: bool = False) -> Expansion:
        """In full or in pairs: "fourteen twenty three", "one oh five", "sixteen hundred"."""
        ways = [self.whole(values, ordinal)]
        for highs, lows in _divided(_between(values, 100, 9999), 100):
            rests = _one_of([self._second_pair(lows, ordinal), self._rest(lows, 100, ordinal)])
            ways.append(Sequence([self._below_hundred(highs, 0), rests]))
        return _one_of(ways)

    def signed(self, values: range, unsigned: Callable[[range], Expansion]) -> Expansion:
        below = _within(values, values.start, -1)
        minus = _one_of(self.say(word, "-") for word in ("minus", "negative"))
        negative = [Sequence([minus, unsigned(range(-below[-1], 1 - below[0], below.step))])] if below else []
        return _one_of([unsigned(_within(values, 0, values[-1])), *negative])

    def _fraction(self, lows: range | list[int], places: int) -> Expansion:
        """One digit or more. Zeros at the end need not be said."""
        ways = []
        for digits, rest in _divided(lows, 10 ** (places - 1)):
            endings = [
                *([Sequence([])] if 0 in rest else []),
                *([self._fraction(rest, places - 1)] if places > 1 else []),
            ]
            ways.append(Sequence([_one_of(map(self._digit, digits)), _one_of(endings)]))
        return _one_of(ways)

    def decimal(self, values: range, places: int) -> Expansion:
        """`values` count units of the last place."""
        if len(values) * values.step > 10 ** (places + 4):
            raise ValueError("spans more than 10,000; narrow it")
        ways = []
        for wholes, lows in _divided(values, 10**places):
            fraction = self._fraction(lows, places)
            endings = [Sequence([self.say("point", "."), fraction]), *([Sequence([])] if 0 in lows else [])]
            ways.append(Sequence([self.unsigned(wholes), _one_of(endings)]))
            if 0 in wholes:
                ways.append(Sequence([_one_of(self.say(start, "0.") for start in ("point", "oh point")), fraction]))
        return _one_of(ways)

    def digits(self, fewest: int, most: int) -> Expansion:
        rest: Expansion = Sequence([])
        for count in range(most, 0, -1):
            rest = Sequence([_one_of(map(self._digit, range(10))), rest])
            rest = _one_of([rest, Sequence([])]) if count > fewest else rest
        return rest

    def _on_the_dial(self, hour_of: Callable[[int], int], suffix: str) -> Expansion:
        """The hours from one to twelve, which `hour_of` turns into those of the day."""
        hours = range(1, 13)
        minutes = [self._second_pair(range(1, 60)), self.say("o'clock", "00"), Digits("00")]
        ways: list[Expansion] = [
            Sequence([_one_of(self.say(in_words(hour), f"{hour_of(hour):02}:") for hour in hours), _one_of(minutes)])
        ]
        for words, minute in _PAST_THE_HOUR.items():
            past = _one_of(self.say(in_words(hour), f"{hour_of(hour):02}:{minute:02}") for hour in hours)
            ways.append(Sequence([self.say(words), _one_of(map(self.say, ("past", "after"))), past]))
            if minute < 30:
                before = {hour: (hour_of(hour) - 1) % 24 if suffix else hour - 1 or 12 for hour in hours}
                to = _one_of(self.say(in_words(hour), f"{before[hour]:02}:{60 - minute}") for hour in hours)
                ways.append(Sequence([self.say(f"{words} to"), to]))
        return Sequence([_one_of(ways), _one_of(map(self.say, suffix.split("|")))])

    def time(self, clock: str) -> Expansion:
        """As HH:MM. `clock` is 12, 24, or empty for both."""
        ways = [self.say("noon", "12:00"), self.say("midday", "12:00"), self.say("midnight", "00:00")]
        if clock != "24":
            ways += [
                self._on_the_dial(lambda hour: hour, ""),
                self._on_the_dial(lambda hour: hour % 12, "a m|in the morning"),
                self._on_the_dial(lambda hour: hour % 12 + 12, "p m|in the afternoon|in the evening"),
            ]
        if clock != "12":
            hours = [self.say(in_words(hour), f"{hour:02}") for hour in range(24)]
            hours.append(Sequence([self._digit(0), self._below_hundred(range(1, 10), 1)]))
            minutes = _one_of([self._second_pair(range(1, 60)), self.say("hundred", "00"), self.say("o'clock", "00")])
            ways.append(Sequence([_one_of(hours), Digits(":"), minutes]))
        return _one_of(ways)


def _values(text: str, is_decimal: bool) -> tuple[range, int]:
    """The values of LOW..HIGH,STEP in units of their last decimal place, and how many places that is."""
    found = _RANGE.fullmatch(text)
    if not found:
        raise ValueError("has no range")
    low, high, step = found[1], found[2] or found[1], found[3]
    places = max(is_decimal, *(len(each.partition(".")[2]) for each in (low, high, step or "")))
    if places > _MOST_PLACES:
        raise ValueError(f"has more than {_MOST_PLACES} decimal places")
    first, last, stride = (round(float(each) * 10**places) if each else 1 for each in (low, high, step))
    if first > last or not stride or max(-first, last) > _LARGEST:
        raise ValueError(f"must run upwards, with a step above 0, and stay within {_LARGEST:,}")
    return range(first, last + 1, stride), places


def _expansion(kind: str, argument: str, writer: _Writer) -> Expansion:
    if kind == "time":
        if argument not in ("", "12", "24"):
            raise ValueError("takes only 12 or 24")
        return writer.time(argument)
    values, places = _values(argument, kind == "decimal")
    if kind in ("number", "decimal"):
        return writer.signed(values, lambda part: writer.decimal(part, places) if places else writer.unsigned(part))
    if places or values[0] < 1:
        raise ValueError("takes whole numbers from 1")
    if kind == "ordinal":
        return writer.unsigned(values, ordinal=True)
    if values[-1] > _MOST_DIGITS or values.step > 1:
        raise ValueError(f"takes the fewest and the most digits, up to {_MOST_DIGITS}")
    return writer.digits(values[0], values[-1])


def number_rule(name: str, place: Place) -> Rule:
    """`name` is one of `NUMBER_RULES`, perhaps with a colon and a range."""
    kind, colon, argument = name.partition(":")
    writer = _Writer(place)
    try:
        expansion = _expansion(kind, argument if colon else _DEFAULT_RANGES[kind], writer)
    except ValueError as error:
        raise InputError(f"<{name}> {error}; an example is <{kind}:{_EXAMPLES[kind]}>", place) from None
    return Rule(name, False, Number(expansion), place, own_words=writer.words)
