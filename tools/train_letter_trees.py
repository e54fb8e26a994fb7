"""Trains the board's letter-to-sound trees on the CMU dictionary: `python -m tools.train_letter_trees`.

Each letter has a decision tree that gives it none, one or two phones. A word is read from its end, so that a tree can
ask about the phones that follow as well as the letters around. `julet.kernels.letter_to_sound` runs the trees.
"""

import re
import zlib
from collections import defaultdict
from functools import cache

import numpy as np

from julet.kernels.letter_to_sound import FEATURE_SHIFT, LEAF, LETTER_REACH, MOST_SYLLABLES, PHONE_REACH, SYMBOLS
from julet_host.formats.atomic import replacing
from julet_host.formats.ngram import read_ngram
from julet_host.model import english
from julet_host.pronunciation.letter_trees import LETTERS, TREES_FILE
from julet_host.pronunciation.phone_set import ARPABET

SPLIT_COST = 1.1  # a split takes six bytes, so it must mend more than one letter of a rare word
COMMON_WORDS = 20_000  # none of these is held out
HELD_OUT_ONE_IN = 20
_UNIT_WEIGHT_RANK = 100_000  # a commoner word counts for more: by the root of how much commoner
_HEAVIEST = 10.0
_ALIGNMENT_ROUNDS = 5
_VOWEL_LETTERS = "aeiouy"
_LETTER_CLASSES = """aeiouy aeiou eiy aou ei iy ao ou ae lr lmnr mn ptk bdg ckqx szx fvw cgst bcdfghjklmnpqrstvwxz #'
    #'s #'sd #aeiouy #bcdfghjklmnpqrstvwxz' aio hwy dt bp bcdfgkpt""".split()
_PHONE_CLASSES = (
    "AH IH,AH IH ER,AH IH ER IY,AA AE AO AW AY EH EY OW OY UH UW,AY AW EY IY OW OY UW,AA AE EH,IY IH EH EY Y,AA AO OW,"
    "M N NG,L R,L R W Y,P T K,B D G,K G,T D,S Z,S Z SH ZH CH JH,SH ZH CH JH,P T K F TH S SH CH,B D G V DH Z ZH JH"
).split(",")
_VOWELS = [phone for phone in ARPABET if phone[0] in "AEIOU"]
# Symbol 0 is what lies beyond the word.
_LETTER_NUMBERS = {letter: number for number, letter in enumerate("#" + LETTERS)}
_PHONE_NUMBERS = {phone: number for number, phone in enumerate(ARPABET, 1)}

Entries = dict[str, list[tuple[str, ...]]]


@cache
def _ranks() -> dict[str, int]:
    """Of the words of the English N-gram, from the commonest."""
    model = read_ngram(english.english_path(english.LANGUAGE_MODEL))
    return {model.vocabulary[word]: rank for rank, word in enumerate(np.argsort(-model.levels[0].log_probabilities), 1)}


def divided_dictionary() -> tuple[Entries, Entries]:
    """The words to train on, and those held out."""
    parts: tuple[Entries, Entries] = defaultdict(list), defaultdict(list)
    for line in english.english_path(english.DICTIONARY).read_text(encoding="utf-8").splitlines():
        name, *phones = line.split()
        word = name.partition("(")[0]
        if re.fullmatch(f"[{LETTERS}]+", word):
            is_rare = _ranks().get(word, COMMON_WORDS) >= COMMON_WORDS
            parts[is_rare and zlib.crc32(word.encode()) % HELD_OUT_ONE_IN == 0][word].append(tuple(phones))
    return parts


def _align(letters: np.ndarray, phones: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """For words of one shape, the likeliest sound of each letter: first phone * SYMBOLS + second, with 0 for none."""
    words, length = letters.shape
    rows = np.arange(words)
    sounds = np.zeros((3, words, phones.shape[1] + 1), int)  # by how many phones, and where they end
    sounds[1, :, 1:] = phones * SYMBOLS
    sounds[2, :, 2:] = phones[:, :-1] * SYMBOLS + phones[:, 1:]
    best = np.full(sounds.shape[1:], -np.inf)
    best[:, 0] = 0
    choices = []
    for at in range(length):
        ways = np.full(sounds.shape, -np.inf)
        for taken in range(3):
            ways[taken, :, taken:] = best[:, : best.shape[1] - taken]
        ways += scores[letters[None, :, at, None], sounds]
        choices.append(ways.argmax(axis=0))
        best = ways.max(axis=0)
    aligned, end = np.zeros_like(letters), np.full(words, phones.shape[1])
    for at in reversed(range(length)):
        taken = choices[at][rows, end]
        aligned[:, at] = sounds[taken, rows, end]
        end = end - taken
    return aligned


def _aligned_groups(entries: Entries) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Letters, their sounds and the words' weights, by Viterbi training from an even spread of phones."""
    by_shape = defaultdict(list)
    for word, (phones, *_) in entries.items():
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append(word)
    groups = [
        (
            np.array([[_LETTER_NUMBERS[letter] for letter in word] for word in words]),
            np.array([[_PHONE_NUMBERS[phone] for phone in entries[word][0]] for word in words]),
            np.clip([(_UNIT_WEIGHT_RANK / _ranks().get(word, np.inf)) ** 0.5 for word in words], 1, _HEAVIEST),
        )
        for words in by_shape.values()
    ]
    counts = np.full((len(_LETTER_NUMBERS), SYMBOLS * SYMBOLS), 0.01)
    for letters, said, _ in groups:
        if letters.shape == said.shape:
            np.add.at(counts, (letters, said * SYMBOLS), 1)
    counts[:, 0] = 0.1 * counts.sum(axis=1)
    for _ in range(_ALIGNMENT_ROUNDS):
        # Rounded, so that of two equal alignments, as of a doubled letter, the same always wins.
        scores = np.rint(1024 * np.log(counts / counts.sum(axis=1, keepdims=True)))
        aligned = [(letters, _align(letters, said, scores), weights) for letters, said, weights in groups]
        counts[:] = 0.01
        for letters, sounds, _ in aligned:
            np.add.at(counts, (letters, sounds), 1)
    return aligned


def _features(letters: np.ndarray, sounds: np.ndarray) -> np.ndarray:
    """What the kernel's `features` hold at each letter of words of one length: (words, letters, features)."""
    words, length = letters.shape
    padded = np.pad(letters, ((0, 0), (LETTER_REACH, LETTER_REACH)))
    is_vowel = np.isin(padded, [_LETTER_NUMBERS[letter] for letter in _VOWEL_LETTERS])
    runs_before = np.cumsum(is_vowel & ~np.roll(is_vowel, -1, axis=1), axis=1)[:, LETTER_REACH - 1 :]
    following, vowels_after = np.zeros((words, PHONE_REACH), int), np.zeros(words, int)
    columns = []
    for at in reversed(range(length)):
        counts = np.minimum([vowels_after, runs_before[:, at]], MOST_SYLLABLES).T
        columns.append(np.column_stack([padded[:, at : at + 2 * LETTER_REACH + 1], letters[:, -1], following, counts]))
        for phones in sounds[:, at] % SYMBOLS, sounds[:, at] // SYMBOLS:
            following = np.where(phones[:, None] > 0, np.column_stack([phones, following[:, :-1]]), following)
            vowels_after = vowels_after + np.isin(phones, [_PHONE_NUMBERS[vowel] for vowel in _VOWELS])
    return np.stack(columns[::-1], axis=1)


@cache
def _sets() -> np.ndarray:
    """What a tree may ask: whether a feature is in one of these sets of symbols. The kernel knows the first two."""
    members = [[_LETTER_NUMBERS[letter] for letter in _VOWEL_LETTERS], [_PHONE_NUMBERS[phone] for phone in _VOWELS]]
    members += [[symbol] for symbol in range(SYMBOLS)] + [list(range(count)) for count in range(2, MOST_SYLLABLES + 1)]
    members += [[_LETTER_NUMBERS[letter] for letter in letters] for letters in _LETTER_CLASSES[1:]]
    members += [[_PHONE_NUMBERS[phone] for phone in phones.split()] for phones in _PHONE_CLASSES]
    return np.array([np.isin(np.arange(SYMBOLS), symbols) for symbols in members], float)


def _information(counts: np.ndarray) -> np.ndarray:
    totals = counts.sum(axis=-1)
    return totals * np.log(totals + 1e-9) - (counts * np.log(np.abs(counts) + 1e-9)).sum(axis=-1)


def _tree(features: np.ndarray, sounds: np.ndarray, weights: np.ndarray) -> tuple[list[int], float]:
    """As the kernel has it, and its loss: the weight of the letters that it gets wrong, and what its splits cost."""
    kinds, numbers = np.unique(sounds, return_inverse=True)
    whole = np.bincount(numbers, weights)
    leaf = [LEAF + kinds[whole.argmax()]], whole.sum() - whole.max()
    if leaf[1] <= SPLIT_COST:
        return leaf
    width = features.shape[1]
    cells = (np.arange(width) * SYMBOLS + features) * len(kinds) + numbers[:, None]
    counts = np.bincount(cells.ravel(), np.repeat(weights, width), width * SYMBOLS * len(kinds))
    inside = _sets() @ counts.reshape(width, SYMBOLS, -1)
    left = _information(inside) + _information(np.maximum(whole - inside, 0))
    feature, chosen = np.unravel_index(left.argmin(), left.shape)
    if left.min() > _information(whole) - 1e-3:
        return leaf
    is_member = _sets()[chosen, features[:, feature]] > 0
    (yes, yes_loss), (no, no_loss) = (
        _tree(features[rows], sounds[rows], weights[rows]) for rows in (is_member, ~is_member)
    )
    loss = yes_loss + no_loss + SPLIT_COST
    return ([int(feature << FEATURE_SHIFT | chosen), len(yes), *yes, *no], loss) if loss < leaf[1] else leaf


def train(entries: Entries) -> dict[str, np.ndarray]:
    """The kernel's tables."""
    groups = _aligned_groups(entries)
    features = np.concatenate([_features(letters, sounds).reshape(letters.size, -1) for letters, sounds, _ in groups])
    sounds = np.concatenate([sounds.ravel() for _, sounds, _ in groups])
    weights = np.concatenate([np.repeat(weights, letters.shape[1]) for letters, _, weights in groups])
    by_letter = (features[:, LETTER_REACH] == _LETTER_NUMBERS[letter] for letter in LETTERS)
    trees = [_tree(features[rows], sounds[rows], weights[rows])[0] for rows in by_letter]
    return {
        "trees": np.concatenate(trees).astype(np.uint16),
        "roots": np.cumsum([0, *map(len, trees[:-1])]).astype(np.uint32),
        "sets": _sets().astype(np.uint8),
    }


if __name__ == "__main__":
    with replacing(TREES_FILE) as file:
        np.savez_compressed(file, **train(divided_dictionary()[0]))  # type: ignore[arg-type]
