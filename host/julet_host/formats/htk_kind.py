"""HTK's parameter kinds, such as MFCC_E_D: a base, and qualifiers that say what else a vector holds."""

BASE_KINDS = "WAVEFORM LPC LPREFC LPCEPSTRA LPDELCEP IREFC MFCC FBANK MELSPEC USER DISCRETE PLP".split()
QUALIFIERS = "ENDACZK0VT"  # in the order of their bits, from 1 << 6


def kind_name(code: int) -> str:
    """The name, such as MFCC_E_D, of HTK's code for a parameter kind."""
    base = BASE_KINDS[code & 63] if code & 63 < len(BASE_KINDS) else f"kind {code & 63}"
    return "_".join([base, *(letter for bit, letter in enumerate(QUALIFIERS, 6) if code >> bit & 1)])


def parse_kind(name: str) -> tuple[str, frozenset[str]] | None:
    """The base and qualifiers of a kind such as MFCC_E_D, without those that are about storage."""
    base, *letters = name.upper().split("_")
    if base not in BASE_KINDS or not set(letters) <= set(QUALIFIERS):
        return None
    return base, frozenset(letters) - {"C", "K"}


def spelled_kind(base: str, qualifiers: frozenset[str]) -> str:
    """With the qualifiers in their customary order."""
    return "_".join([base, *(letter for letter in "E0DATNZ" if letter in qualifiers)])
