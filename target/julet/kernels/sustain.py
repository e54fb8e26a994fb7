"""Measures the level of what is sustained, as a vowel is and a knock is not."""

from julet.kernels.viper import const, micropython, ptr16

SUSTAIN_SPECTRA = const(4)


@micropython.viper
def sustained_level(powers: object, first: int, end: int, loudests: object, number: int) -> int:
    """The least that the band's loudest channel has been lately. `loudests` is a ring, and `number` counts spectra."""
    channels = ptr16(powers)
    ring = ptr16(loudests)
    level = 0
    for at in range(first, end):
        if channels[at] > level:
            level = channels[at]
    ring[number % SUSTAIN_SPECTRA] = level
    for at in range(SUSTAIN_SPECTRA):
        if ring[at] < level:
            level = ring[at]
    return level
