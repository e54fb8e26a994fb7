"""A back-off N-gram model, whatever file it came from. Logarithms are natural."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
NEVER = -99 * math.log(10)  # how ARPA files write a probability of zero
MAX_ORDER = 10


class Grams(NamedTuple):
    """N-grams of one length, in any order."""

    words: np.ndarray  # (count, length) indices into the vocabulary
    log_probabilities: np.ndarray
    log_backoffs: np.ndarray

    def where(self, chosen: np.ndarray) -> "Grams":
        return Grams(*(column[chosen] for column in self))


@dataclass
class Level:
    """The N-grams of one length, as a level of a trie."""

    keys: np.ndarray  # ascending: (index of the context in the level above) * (vocabulary size) + (last word)
    log_probabilities: np.ndarray
    log_backoffs: np.ndarray

    def find(self, keys: np.ndarray) -> np.ndarray:
        """The index of each key, or -1."""
        if not len(self.keys):
            return np.full(len(keys), -1)
        at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[at] == keys, at, -1)


@dataclass
class NgramModel:
    """Predicts each word from those before it. The vocabulary holds START and END, and every context is an entry."""

    vocabulary: list[str]
    levels: list[Level]  # unigrams first, in the vocabulary's order
    first_pass: "NgramModel | None" = None  # other 2-grams for pass 1, over the same vocabulary

    @classmethod
    def from_grams(cls, vocabulary: list[str], grams: Sequence[Grams]) -> "NgramModel":
        """Sort N-grams of lengths 1, 2, ... into a trie. A missing context gets the probability that back-off gives."""
        while len(grams) > 1 and not len(grams[-1].words):
            grams = grams[:-1]
        size = len(vocabulary)
        model = cls(vocabulary, [])
        prefixes = [np.zeros(len(given.words), np.int64) for given in grams]
        for depth, given in enumerate(grams):
            wanted = [prefixes[n] * size + grams[n].words[:, depth] for n in range(depth, len(grams))]
            keys = _distinct(np.concatenate(wanted)) if depth else np.arange(size)
            prefixes[depth:] = [np.searchsorted(keys, some) for some in wanted]
            level = Level(keys, np.full(len(keys), np.nan if depth else NEVER), np.zeros(len(keys)))
            level.log_probabilities[prefixes[depth]] = given.log_probabilities
            level.log_backoffs[prefixes[depth]] = given.log_backoffs
            model.levels.append(level)
            missing = np.flatnonzero(np.isnan(level.log_probabilities))
            if len(missing):
                shorter = model.log_probabilities(model.words(depth + 1, missing)[:, 1:])
                level.log_probabilities[missing] = shorter + model.levels[-2].log_backoffs[keys[missing] // size]
        model.levels[-1].log_backoffs[:] = 0
        return model

    @property
    def order(self) -> int:
        return len(self.levels)

    @property
    def counts(self) -> list[int]:
        return [len(level.keys) for level in self.levels]

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.vocabulary)}

    def contexts(self, length: int) -> np.ndarray:
        """For each N-gram of this length, the index of its context in the level above."""
        return self.levels[length - 1].keys // len(self.vocabulary)

    def last_words(self, length: int) -> np.ndarray:
        return self.levels[length - 1].keys % len(self.vocabulary)

    def words(self, length: int, entries: np.ndarray | None = None) -> np.ndarray:
        """The words of the N-grams of this length, or of some of them, a row each."""
        at = np.arange(self.counts[length - 1]) if entries is None else entries
        words = np.empty((len(at), length), np.int32)
        for depth in reversed(range(length)):
            at, words[:, depth] = np.divmod(self.levels[depth].keys[at], len(self.vocabulary))
        return words

    def grams(self) -> list[Grams]:
        return [Grams(self.words(n), at.log_probabilities, at.log_backoffs) for n, at in enumerate(self.levels, 1)]

    def find(self, words: np.ndarray) -> np.ndarray:
        """For each row of words, its index in the level of its length, or -1."""
        at = words[:, 0].astype(np.int64)
        for depth in range(1, words.shape[1]):
            at = self.levels[depth].find(at * len(self.vocabulary) + words[:, depth])
        return at

    def log_probabilities(self, words: np.ndarray) -> np.ndarray:
        """For each row, of its last word after the others. A row may be padded on the left with -1."""
        words = words[:, -self.order :]
        result = self.levels[0].log_probabilities[words[:, -1]]
        for length in range(2, words.shape[1] + 1):
            context = self.find(words[:, -length:-1])
            result += np.where(context >= 0, self.levels[length - 2].log_backoffs[context], 0)
            level = self.levels[length - 1]
            entry = level.find(context * len(self.vocabulary) + words[:, -1])
            result[entry >= 0] = level.log_probabilities[entry[entry >= 0]]
        return result

    def word_log_probabilities(self, sentences: Iterable[Sequence[str]]) -> np.ndarray:
        """Of each word and sentence end in turn. A word outside the vocabulary is UNKNOWN, or else is left out."""
        unknown = self.ids.get(UNKNOWN, -1)
        padding = [-1] * (self.order - 1)
        stream: list[int] = []
        for sentence in sentences:
            stream += [*padding, self.ids[START], *(self.ids.get(word, unknown) for word in sentence), self.ids[END]]
        rows = np.lib.stride_tricks.sliding_window_view(np.array(stream), self.order)
        rows = rows[(rows[:, -1] >= 0) & (rows[:, -1] != self.ids[START])]
        # Nothing before a gap is context.
        after_gap = np.logical_and.accumulate(rows[:, ::-1] >= 0, axis=1)[:, ::-1]
        return self.log_probabilities(np.where(after_gap, rows, -1))

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> float:
        return math.exp(-self.word_log_probabilities(sentences).mean())

    def with_words(self, vocabulary: list[str]) -> "NgramModel":
        """The N-grams that use only these words, renumbered but not renormalised."""
        renumber = np.full(len(self.vocabulary), -1, np.int32)
        for index, word in enumerate(vocabulary):
            if word in self.ids:
                renumber[self.ids[word]] = index
        renumbered = (grams._replace(words=renumber[grams.words]) for grams in self.grams())
        model = self.from_grams(vocabulary, [grams.where(grams.words.min(axis=1) >= 0) for grams in renumbered])
        model.first_pass = self.first_pass and self.first_pass.with_words(vocabulary)
        return model

    def truncated(self, order: int) -> "NgramModel":
        """Without the N-grams that are longer than `order`."""
        *lower, top = self.levels[:order]
        top = Level(top.keys, top.log_probabilities, np.zeros(len(top.keys)))
        return NgramModel(self.vocabulary, [*lower, top], self.first_pass)


def _distinct(keys: np.ndarray) -> np.ndarray:
    # Several times as fast as np.unique, which hashes, on keys that are nearly in order.
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]
