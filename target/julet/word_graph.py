"""A word graph and a confusion network from a result's N-best list, for any kind of language model.

The recogniser never imports this, so it costs nothing until an application does.
"""

import math

from julet.result import COST_PER_NAT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from julet.result import Sentence, Word

# Frames are far from independent, so scores overstate the odds between sentences by about this factor.
_SCORE_SCALE = 10


def posteriors(sentences: list) -> list:
    """Each sentence's share of the list's probability."""
    best = max([sentence.score for sentence in sentences] or [0])
    weights = [math.exp((sentence.score - best) / (COST_PER_NAT * _SCORE_SCALE)) for sentence in sentences]
    total = sum(weights)
    return [weight / total for weight in weights]


class Link:
    """A word, or a pause if it is `silent`, between two nodes."""

    def __init__(self, source: int, target: int, word: "Word", posterior: float) -> None:
        self.source = source
        self.target = target
        self.word = word
        self.posterior = posterior

    def to_dict(self) -> dict:
        word = self.word
        return {
            "from": self.source,
            "to": self.target,
            "word": "" if word.silent else word.word,
            "start": word.start,
            "end": word.end,
            "acoustic_score": word.score - word.language_score,
            "language_score": word.language_score,
            "posterior": round(self.posterior, 4),
        }


def _identity(word: "Word") -> tuple:
    return word.word, word.silent, word.first_frame, word.end_frame, word.score, word.language_score


class WordGraph:
    """The smallest graph whose paths are the sentences, with their times and scores, and no others.

    Node 0 is the start and the last node the end. Links lead to later nodes.
    """

    def __init__(self, sentences: list) -> None:
        self.times = [min([sentence.path[0].start for sentence in sentences if sentence.path] or [0.0])]
        tree = self._prefix_tree(sentences)
        # A tree's children come after it, so from the back each node's futures are already numbered.
        futures: dict = {(): 0}
        merged = [0] * len(tree)
        for node in range(len(tree) - 1, -1, -1):
            future = tuple(sorted([(key, merged[branch[0]]) for key, branch in tree[node].items()]))
            merged[node] = futures.setdefault(future, len(futures))
        last = len(futures) - 1
        self.times += [0.0] * last
        links: dict = {}
        for node, branches in enumerate(tree):
            for key in sorted(branches):
                child, word, posterior = branches[key]
                source, target = last - merged[node], last - merged[child]
                if (source, key) not in links:
                    links[source, key] = Link(source, target, word, 0.0)
                links[source, key].posterior += posterior
                self.times[target] = max(self.times[target], word.end)
        self.links = [links[key] for key in sorted(links)]

    def _prefix_tree(self, sentences: list) -> list:
        """For each node, its branches by word: [child, word, posterior]."""
        tree: list = [{}]
        for sentence, posterior in zip(sentences, posteriors(sentences)):
            node = 0
            for index, word in enumerate(sentence.path, 1):
                key = _identity(word) + (index == len(sentence.path),)
                if key not in tree[node]:
                    tree[node][key] = [len(tree), word, 0.0]
                    tree.append({})
                tree[node][key][2] += posterior
                node = tree[node][key][0]
        return tree

    def to_dict(self) -> dict:
        return {"times": self.times, "links": [link.to_dict() for link in self.links]}


class Slot:
    """Words that compete for one stretch of time. The empty word is the chance that none was said."""

    def __init__(self, word: "Word") -> None:
        self.start = word.start
        self.end = word.end
        self.posteriors: dict = {}

    def add(self, word: str, posterior: float) -> None:
        self.posteriors[word] = self.posteriors.get(word, 0.0) + posterior

    def distance(self, word: "Word") -> float:
        """From 0, for a word that it has at the same time, to 2.5, which is more than leaving both unmatched."""
        shared = min(self.end, word.end) - max(self.start, word.start)
        overlap = max(shared, 0) / max(max(self.end, word.end) - min(self.start, word.start), 0.01)
        return (0 if word.word in self.posteriors else 1) + (0.5 * (1 - overlap) if overlap else 1.5)

    def ranked(self) -> list:
        """(word, posterior), the likeliest first."""
        return sorted(self.posteriors.items(), key=lambda choice: (-choice[1], choice[0]))

    def to_dict(self) -> dict:
        words = [{"word": word, "posterior": round(posterior, 4)} for word, posterior in self.ranked()]
        return {"start": self.start, "end": self.end, "words": words}


def _align(slots: list, sentence: "Sentence") -> list:
    """The cheapest pairing, in order, as (slot, word) with None for the one that is missing."""
    words = sentence.words
    costs = [list(range(len(words) + 1))]
    for slot in slots:
        above, row = costs[-1], [len(costs)]
        for index, word in enumerate(words):
            row.append(min(above[index] + slot.distance(word), above[index + 1] + 1, row[index] + 1))
        costs.append(row)
    pairs: list = []
    at, index = len(slots), len(words)
    while at or index:
        if at and index and costs[at][index] == costs[at - 1][index - 1] + slots[at - 1].distance(words[index - 1]):
            at, index = at - 1, index - 1
            pairs.append((slots[at], words[index]))
        elif at and costs[at][index] == costs[at - 1][index] + 1:
            at -= 1
            pairs.append((slots[at], None))
        else:
            index -= 1
            pairs.append((None, words[index]))
    pairs.reverse()
    return pairs


def confusion_network(sentences: list) -> list:
    """Slots in order of time, such that each sentence takes one word, or the empty word, from each."""
    slots: list = []
    so_far = 0.0
    for sentence, posterior in zip(sentences, posteriors(sentences)):
        pairs, slots = _align(slots, sentence), []
        for slot, word in pairs:
            if slot is None:
                slot = Slot(word)
                if so_far:
                    slot.add("", so_far)
            slot.add(word.word if word else "", posterior)
            slots.append(slot)
        so_far += posterior
    return slots
