"""A name that a list has with several values: its slot gets the first, and the result offers them all."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_AROUND = "\x1d"  # `julet.labels` looks for it
_BETWEEN = "\x1e"
_MOST = 64  # for one slot, which may hold several names


def as_one_value(values: "Sequence[str]") -> str:
    return _AROUND + _BETWEEN.join(values) + _AROUND if len(values) > 1 else "".join(values)


def values_in(text: str) -> list:
    values = [""]
    for piece in text.split(_AROUND):
        values = [value + choice for value in values for choice in piece.split(_BETWEEN)][:_MOST]
    return values


def settle(slots: dict) -> dict:
    """Leave each slot its first value. Returns all the values of those that had several."""
    alternatives = {slot: values_in(text) for slot, text in slots.items() if _AROUND in text}
    for slot, values in alternatives.items():
        slots[slot] = values[0]
    return alternatives
