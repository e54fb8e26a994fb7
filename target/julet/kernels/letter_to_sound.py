"""Pronounces English words on a board: from a short dictionary, or else by a decision tree for each letter.

A word is read from its last letter to its first. Letters are numbered from 1 (a to z, then the apostrophe), and so are
the phones of ARPAbet; 0 is what lies beyond the word.
"""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

SYMBOLS = const(40)
MOST_LETTERS = const(40)
_APOSTROPHE = const(27)
_BEFORE_A = const(96)  # in ASCII

# What a tree can ask about: the letters around its own, the word's last letter, the phones that follow, and how many
# syllables follow and come before.
LETTER_REACH = const(4)
PHONE_REACH = const(3)
MOST_SYLLABLES = const(4)
_LAST_LETTER = const(2 * LETTER_REACH + 1)
_PHONES = const(_LAST_LETTER + 1)
_SYLLABLES_AFTER = const(_PHONES + PHONE_REACH)
_SYLLABLES_BEFORE = const(_SYLLABLES_AFTER + 1)
LETTER_FEATURES = const(_SYLLABLES_BEFORE + 1)

# A tree is a leaf, LEAF + first phone * SYMBOLS + second phone; or a feature and a set in one number, then the length
# of the tree for a feature that is in the set, that tree, and the other one.
LEAF = const(0x8000)
FEATURE_SHIFT = const(8)
_SET_MASK = const(0xFF)
_VOWEL_LETTERS = const(0)  # where these sets start
_VOWEL_PHONES = const(SYMBOLS)


class LetterToSound:
    trees: ptr16
    roots: ptr32  # for each letter
    sets: ptr8  # for each set and symbol, whether it is a member
    symbols: ptr8  # for each phone, its symbol in a list's records, or 0 if the acoustic model lacks it
    known_count: int
    known_starts: ptr32  # one more than there are words
    known: ptr8  # in order of their bytes: a word, a 0, and each way to say it with a 0 between

    letters: ptr8  # with LETTER_REACH zeros on either side
    features: ptr8
    said: ptr8  # 2 * MOST_LETTERS

    @micropython.viper
    def find(self, word: object, length: int) -> int:
        """The number of a known word, or -1."""
        wanted = ptr8(word)
        known = ptr8(self.known)
        starts = ptr32(self.known_starts)
        low = 0
        high = int(self.known_count)
        while low < high:
            middle = (low + high) >> 1
            start = starts[middle]
            at = 0
            while at < length and known[start + at] != 0 and known[start + at] == wanted[at]:
                at += 1
            if at == length and known[start + at] == 0:
                return middle
            if at < length and known[start + at] < wanted[at]:
                low = middle + 1
            else:
                high = middle
        return -1

    @micropython.viper
    def _number_letters(self, word: object, length: int) -> int:
        """Returns how many runs of vowels the word has."""
        text = ptr8(word)
        letters = ptr8(self.letters)
        sets = ptr8(self.sets)
        runs = 0
        for at in range(LETTER_REACH, length + 2 * LETTER_REACH):
            letter = text[at - LETTER_REACH] - _BEFORE_A if at < length + LETTER_REACH else 0
            letters[at] = letter if letter >= 0 and letter < _APOSTROPHE else _APOSTROPHE
            if sets[_VOWEL_LETTERS + letters[at - 1]] > sets[_VOWEL_LETTERS + letters[at]]:
                runs += 1
        return runs

    @micropython.viper
    def _leaf(self, letter: int) -> int:
        trees = ptr16(self.trees)
        sets = ptr8(self.sets)
        features = ptr8(self.features)
        at = ptr32(self.roots)[letter - 1]
        while trees[at] < LEAF:
            is_member = sets[(trees[at] & _SET_MASK) * SYMBOLS + features[trees[at] >> FEATURE_SHIFT]]
            at += 2 if is_member else 2 + trees[at + 1]
        return trees[at] - LEAF

    @micropython.viper
    def guess(self, word: object, length: int) -> int:
        """Write a word's symbols at the end of `said`, and return where they start.

        The word has at most MOST_LETTERS letters, all from a to z or the apostrophe.
        """
        letters = ptr8(self.letters)
        features = ptr8(self.features)
        sets = ptr8(self.sets)
        symbols = ptr8(self.symbols)
        said = ptr8(self.said)
        runs = int(self._number_letters(word, length))
        for feature in range(_PHONES, LETTER_FEATURES):
            features[feature] = 0
        features[_LAST_LETTER] = letters[length + LETTER_REACH - 1]
        start = 2 * MOST_LETTERS
        for at in range(length - 1, -1, -1):
            for feature in range(_LAST_LETTER):
                features[feature] = letters[at + feature]
            if sets[_VOWEL_LETTERS + features[LETTER_REACH]] > sets[_VOWEL_LETTERS + features[LETTER_REACH + 1]]:
                runs -= 1
            features[_SYLLABLES_BEFORE] = runs if runs < MOST_SYLLABLES else MOST_SYLLABLES
            phones = int(self._leaf(features[LETTER_REACH]))
            while phones != 0:
                phone = phones % SYMBOLS
                phones //= SYMBOLS
                if phone == 0:
                    continue
                start -= 1
                said[start] = symbols[phone]
                for feature in range(_PHONES + PHONE_REACH - 1, _PHONES, -1):
                    features[feature] = features[feature - 1]
                features[_PHONES] = phone
                if features[_SYLLABLES_AFTER] < MOST_SYLLABLES:
                    features[_SYLLABLES_AFTER] += sets[_VOWEL_PHONES + phone]
        return start
