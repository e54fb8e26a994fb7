"""The pronunciations of a dictation vocabulary, with the HMM of each phone in any context."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TRANSPARENT = const(0xFFFF)  # in place of a word of the N-gram: contexts look past this item


class Lexicon:
    """An item is one way to say a word, or a pause. Item 0 has no phones: it is the edge of a piece of speech."""

    pauses: int  # items 1 to this are silences and noises
    words: ptr16
    labels: ptr32
    costs: ptr16  # the insertion penalty, and the probability of the pronunciation or of the class member
    first_phones: ptr8
    last_phones: ptr8
    unit_starts: ptr32  # of each item, and one more
    # For a phone inside a word, its HMM. For the first or the last, a row of `context_hmms` with an HMM for each
    # neighbour. A word's only phone has a row for each left neighbour, starting at this one.
    units: ptr16
    phones: int
    context_hmms: ptr16

    @micropython.viper
    def length(self, item: int) -> int:
        unit_starts = ptr32(self.unit_starts)
        return unit_starts[item + 1] - unit_starts[item]

    @micropython.viper
    def hmm(self, item: int, index: int, before: int, after: int) -> int:
        """Of the phone at `index`, when the item is said between the items `before` and `after`."""
        unit = ptr16(self.units)[ptr32(self.unit_starts)[item] + index]
        if index == int(self.length(item)) - 1:
            if index == 0:
                unit += ptr8(self.last_phones)[before]
            return ptr16(self.context_hmms)[unit * int(self.phones) + ptr8(self.first_phones)[after]]
        if index == 0:
            return ptr16(self.context_hmms)[unit * int(self.phones) + ptr8(self.last_phones)[before]]
        return unit
