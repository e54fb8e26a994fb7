"""HTK's names for phones in context, which models and dictionaries both use."""

from julet_host.model.acoustic import HmmKey


def hmm_key(name: str) -> HmmKey:
    """`a-b+c` is b after a and before c."""
    left, _, rest = name.rpartition("-")
    phone, _, right = rest.partition("+")
    return (phone, left or None, right or None, None) if phone else (name, None, None, None)
