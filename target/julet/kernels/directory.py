"""Walks the image's directory. An entry ends with its name, `part.field`, and the byte before that is its length."""

from julet.image import ALIGNMENT, ARENA, ENTRY_BYTES, HEADER_BYTES, NUMBER
from julet.kernels.viper import const, micropython, ptr8, ptr32

_VALUE_AT = const(1)  # in an entry
_SIZE_AT = const(5)
_HUGE = const(1 << 29)  # more than any table has

# The signs of a rule. All but the dot sort before the characters of a word.
_SPACE = const(32)
_WHEN = const(33)  # !
_NUMBER_SIGN = const(35)  # then $ for a table and % for memory, in the order of the kinds
_TIMES = const(42)
_PLUS = const(43)
_OR_ELSE = const(44)  # ,
_MINUS = const(45)
_DOT = const(46)
_OVER = const(47)
_DIGIT_0 = const(48)
_DIGIT_9 = const(57)


@micropython.viper
def _size_at(image: object, at: int) -> int:
    """The 32-bit number at any alignment, or -1 if it is negative or too large to be a size."""
    data = ptr8(image)
    if data[at + 3] >= 0x40:
        return -1
    return data[at] + (data[at + 1] << 8) + (data[at + 2] << 16) + (data[at + 3] << 24)


@micropython.viper
def directory_end(image: object, at: int, count: int, image_bytes: int, arena_bytes: int) -> int:
    """Where the `count` entries from `at` end; 0 if they, or what they point at, lie outside the image or the arena."""
    data = ptr8(image)
    for _ in range(count):
        name = at + int(ENTRY_BYTES)
        if name > image_bytes or data[at] > int(ARENA):
            return 0
        if data[at] != int(NUMBER):
            offset = int(_size_at(image, at + _VALUE_AT))
            size = int(_size_at(image, at + _SIZE_AT))
            limit = arena_bytes if data[at] == int(ARENA) else image_bytes
            if offset < 0 or size < 0 or size > limit - offset or offset & (int(ALIGNMENT) - 1):
                return 0
        at = name + data[name - 1]
    return at if at <= image_bytes else 0


@micropython.viper
def part_end(image: object, at: int, end: int) -> int:
    """Where the entries of the same part as the one at `at` end. The directory ends at `end`."""
    data = ptr8(image)
    first = at + int(ENTRY_BYTES)
    at = first + data[first - 1]
    while at < end:
        name = at + int(ENTRY_BYTES)
        same = 0
        while same < data[name - 1] and data[name + same] == data[first + same] and data[name + same] != _DOT:
            same += 1
        if same == data[name - 1] or data[name + same] != _DOT or data[first + same] != _DOT:
            break
        at = name + data[name - 1]
    return at


@micropython.viper
def _entry_named(image: object, at: int, end: int, skipped: int, rules: object, word: int, length: int) -> int:
    """The entry from `at` to `end` whose name, after `skipped` bytes, is a word of the rules; or 0."""
    data = ptr8(image)
    text = ptr8(rules)
    while at < end:
        name = at + int(ENTRY_BYTES)
        if data[name - 1] == skipped + length:
            same = length
            while same and data[name + skipped + same - 1] == text[word + same - 1]:
                same -= 1
            if same == 0:
                return at
        at = name + data[name - 1]
    return 0


@micropython.viper
def _product(one: int, other: int) -> int:
    """No more than _HUGE, which a negative factor also gives."""
    return _HUGE if other < 0 or (other > 0 and one > _HUGE // other) else one * other


@micropython.viper
def broken_rule(
    image: object, first: int, end: int, last: int, skipped: int, rules: object, at: int, stop: int, fault: object
) -> int:
    """Where the field is named in the first rule from `at` to `stop` that a part breaks, or -1.

    The part's entries lie from `first` to `end`, with `skipped` bytes before each field's name, and the directory
    ends at `last`. `fault` gets the bytes that the field needs, and its entry or 0.

    A rule is words, each with a sign after it. A word is digits, nothing for 1, or the name of a field, which stands
    for its number or its size. `*` and `/` apply it to the product, `+` and `-` also add that to the sum, and `,`
    makes it the value of the next field if that is missing. `!` skips the rule unless the sum is above 0. Last come
    the field, which needs the sum times the product in bytes, the sign of its kind, any default, and a space.
    """
    data = ptr8(image)
    text = ptr8(rules)
    total = 0
    product = 1
    otherwise = 0
    while at < stop:
        word = at
        value = 0
        is_qualified = 0
        while text[at] >= _DIGIT_0 or text[at] == _DOT:
            if text[word] <= _DIGIT_9:
                value = 10 * value + text[at] - _DIGIT_0
            elif text[at] == _DOT:
                is_qualified = 1
            at += 1
        entry = 0
        if at == word:
            value = 1
        elif text[word] > _DIGIT_9:
            if is_qualified:
                entry = int(_entry_named(image, int(HEADER_BYTES), last, 0, rules, word, at - word))
            else:
                entry = int(_entry_named(image, first, end, skipped, rules, word, at - word))
            value = otherwise
            if entry:
                value = int(_size_at(image, entry + (_VALUE_AT if data[entry] == int(NUMBER) else _SIZE_AT)))
        sign = text[at]
        otherwise = value if sign == _OR_ELSE else 0
        is_over = 0
        if sign == _OVER:
            product //= value
        elif sign == _TIMES:
            product = int(_product(product, value))
        elif sign == _PLUS or sign == _MINUS:
            value = int(_product(product, value))
            total += value if sign == _PLUS else 0 - value
            total = total if total < _HUGE else _HUGE
            product = 1
        elif sign == _WHEN:
            is_over = 0 if total > 0 else 1
            total = 0
        elif sign != _OR_ELSE:
            needed = int(_product(product, total)) if total > 0 else 0
            if entry == 0 or data[entry] != sign - _NUMBER_SIGN or (needed > 0 and value < needed):
                ptr32(fault)[0] = needed
                ptr32(fault)[1] = entry
                return word
            is_over = 1
        if is_over:
            total = 0
            product = 1
            while text[at] != _SPACE:
                at += 1
        at += 1
    return -1
