"""Writes what opening checks as the short texts that `julet.kernels.directory.broken_rule` reads."""

from julet.parts.fields import ITEM_BYTES, MOST, Field

_KIND_SIGNS = "#$%"


def _factor(word: str, part: str, parts: dict, qualify: bool) -> str:
    is_length = word.startswith("len(")
    name = word[4:-1] if is_length else word
    if name.isdigit():
        return name + "*"
    owner, _, field_name = name.rpartition(".")
    field = parts[owner or part].fields[field_name]
    if is_length != bool(field.item):
        raise ValueError("%s: write a number by its name, and a table as len(name), not %s" % (part, word))
    if qualify and not owner:
        name = part + "." + name
    fallback = "%d," % field.default if field.default else ""
    item_bytes = ITEM_BYTES.get(field.item, 1)
    return fallback + name + "*" + ("%d/" % item_bytes if item_bytes > 1 else "")


def _sum(expression: int | str, part: str, parts: dict, qualify: bool) -> str:
    text, sign, operator = "", "+", "*"
    for word in str(expression).split():
        if word in ("+", "-"):
            text, sign, operator = text + sign, word, "*"
        elif word in ("*", "//"):
            operator = word
        else:
            text += _factor(word, part, parts, qualify) if operator == "*" else "%d/" % int(word)
    return (text + sign).replace("*+", "+").replace("*-", "-")


def _rule(name: str, field: Field, part: str, parts: dict, qualify: bool) -> str:
    text = _sum(field.when, part, parts, qualify) + "!" if field.when else ""
    if field.length:
        text += _sum(field.length, part, parts, qualify)
        text += "%d*" % ITEM_BYTES[field.item] if ITEM_BYTES[field.item] > 1 else ""
    if field.default is not None and abs(field.default) > MOST:
        raise ValueError("%s: the default of %s is too large for a kernel" % (part, name))
    default = "" if field.default is None else str(field.default)
    return "%s%s%s%s " % (text, part + "." + name if qualify else name, _KIND_SIGNS[field.kind], default)


def rules_of(parts: dict) -> dict:
    """For each part. They are bytes, because MicroPython would keep short strings for good."""
    texts = {name: "" for name in parts}
    for name, part in parts.items():
        for field_name, field in part.fields.items():
            texts[part.beside or name] += _rule(field_name, field, name, parts, bool(part.beside))
    return {name.encode(): text.encode() for name, text in texts.items()}
