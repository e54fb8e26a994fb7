"""The ways that English says a number."""

from functools import cache
from itertools import product

_MOST_DIGITS_IN_FULL = 9  # a longer number is a code


@cache
def in_words(number: int, ordinal: bool = False) -> str:
    """With British English's "and", and without hyphens or commas."""
    from num2words import num2words  # slow to import, and most builds have no numbers

    return str(num2words(number, ordinal=ordinal)).replace("-", " ").replace(",", "")


def digit_by_digit(digits: str) -> list[str]:
    said = " ".join(in_words(int(digit)) for digit in digits)
    return list(dict.fromkeys([said, said.replace("zero", "oh")]))


def in_full(number: int, ordinal: bool = False) -> list[str]:
    said = in_words(number, ordinal)
    ways = [said.replace(" and ", " "), said]
    if said.startswith(("one hundred", "one thousand", "one million")):
        ways += [way.replace("one", "a", 1) for way in ways]
    return list(dict.fromkeys(ways))


def in_pairs(number: int, ordinal: bool = False) -> list[str]:
    """As for years and rooms: nineteen ninety nine, one oh five, fourteen hundred."""
    high, low = divmod(number, 100)
    if not 1 <= high <= 99 or number % 1000 == 0:
        return []
    ending = "oh " * (low < 10) + in_words(low, ordinal) if low else in_words(100, ordinal).removeprefix("one ")
    return [f"{in_words(high)} {ending}"]


def whole_number_ways(written: str, ordinal: bool = False) -> list[str]:
    """Of digits, perhaps with commas between the thousands. The likeliest comes first."""
    digits = written.replace(",", "")
    if len(digits) > _MOST_DIGITS_IN_FULL or (digits.startswith("0") and len(digits) > 1):
        return digit_by_digit(digits)
    number = int(digits)
    is_amount = digits != written
    ways = [*([] if is_amount and number % 100 else in_pairs(number, ordinal)), *in_full(number, ordinal)]
    if not ordinal and not is_amount and (len(digits) > 2 or not number):
        ways += digit_by_digit(digits)
    return list(dict.fromkeys(ways))


def decimal_ways(whole: str, fraction: str) -> list[str]:
    return [f"{before} point {after}" for before, after in product(whole_number_ways(whole), digit_by_digit(fraction))]


def time_ways(hour: int, minute: int) -> list[str]:
    if not minute:
        return [f"{in_words(hour)} o'clock", in_words(hour)]
    return [f"{in_words(hour)} {'oh ' * (minute < 10)}{in_words(minute)}"]
