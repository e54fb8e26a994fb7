"""The best path of a recording through a sentence's graph, cut into words, phones and states."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from julet_host.errors import InputError
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Pronunciation
from julet_host.model.likelihood import log_likelihoods
from julet_host.train.alignment.graph import START, Graph, sentence_graph

MAX_FRAMES_TIMES_STATES = 500_000_000  # about five minutes of continuous speech
_BLOCK_FRAMES = 256


@dataclass(frozen=True)
class Segment:
    """A word, a phone or a state. The fields of finer levels are those of its first frame."""

    start: int  # frames
    end: int  # the frame after its last
    score: float  # natural log of its likelihood, with the transitions that leave its frames
    word: int | None  # the index in the sentence; None in a silence that the sentence does not name
    pronunciation: Pronunciation
    phone: str
    left: str | None  # the phones beside it; None at the ends of the recording
    right: str | None
    state: int  # in its HMM, from 1


@dataclass(frozen=True)
class Alignment:
    words: list[Segment]
    phones: list[Segment]
    states: list[Segment]
    model_states: np.ndarray  # for each frame

    @property
    def score(self) -> float:
        return sum(word.score for word in self.words)


def _best_path(model: AcousticModel, graph: Graph, vectors: np.ndarray) -> list[int]:
    count, width = len(graph.nodes), max(map(len, graph.arrivals))
    sources, steps = np.zeros((count, width), np.intp), np.full((count, width), -np.inf)
    for node, arrivals in enumerate(graph.arrivals):
        sources[node, : len(arrivals)], steps[node, : len(arrivals)] = list(arrivals), list(arrivals.values())
    states, columns = np.unique([node.state for node in graph.nodes], return_inverse=True)
    choices = np.empty((len(vectors), count), np.min_scalar_type(width))
    scores, nodes = np.append(np.full(count, -np.inf), 0.0), np.arange(count)  # START, being -1, is the last
    for first in range(0, len(vectors), _BLOCK_FRAMES):
        block = log_likelihoods(model, states.tolist(), vectors[first : first + _BLOCK_FRAMES])
        for frame, likelihoods in enumerate(block, first):
            candidates = scores[sources] + steps
            choices[frame] = candidates.argmax(axis=1)
            scores[:-1], scores[-1] = candidates[nodes, choices[frame]] + likelihoods[columns], -np.inf
    node = max(graph.endings, key=lambda last: scores[last] + graph.endings[last])
    if scores[node] == -np.inf:
        raise InputError(f"{len(vectors)} frames are too few for the sentence; is the transcript for this recording?")
    path = []
    for chosen in choices[::-1]:
        path.append(node)
        node = int(sources[node, chosen[node]])
    return path[::-1]


def _frame_scores(
    model: AcousticModel, graph: Graph, path: list[int], states: np.ndarray, vectors: np.ndarray
) -> np.ndarray:
    leaving = [graph.arrivals[following][node] for node, following in zip(path, path[1:], strict=False)]
    scores = np.array([*leaving, graph.endings[path[-1]]])
    scores[0] += graph.arrivals[path[0]][START]
    for first in range(0, len(vectors), _BLOCK_FRAMES):
        block = slice(first, first + _BLOCK_FRAMES)
        distinct, columns = np.unique(states[block], return_inverse=True)
        scores[block] += log_likelihoods(model, distinct.tolist(), vectors[block])[np.arange(len(columns)), columns]
    return scores


def _segments(graph: Graph, path: list[int], scores: np.ndarray, units: list[int]) -> list[Segment]:
    """A segment for each run of frames in the same unit."""
    segments, start = [], 0
    for _, run in groupby(units):
        end, node = start + len(list(run)), graph.nodes[path[start]]
        phone = graph.phones[node.phone]
        word, score = graph.slots[phone.slot].word, float(scores[start:end].sum())
        segments.append(
            Segment(start, end, score, word, phone.pronunciation, phone.name, node.left, node.right, node.rank + 1)
        )
        start = end
    return segments


def align(
    model: AcousticModel, vectors: np.ndarray, words: Sequence[Sequence[Pronunciation]], pauses: bool = True
) -> Alignment:
    """`words` gives the pronunciations of each word in turn, in the model's phones.

    Silence may come before and after them, and with `pauses` between them.
    """
    if not words:
        raise InputError("the transcript has no words")
    if len(words) > len(vectors):
        raise InputError(f"{len(vectors)} frames are too few for the sentence; is the transcript for this recording?")
    graph = sentence_graph(model, words, pauses)
    if len(vectors) * len(graph.nodes) > MAX_FRAMES_TIMES_STATES:
        size = f"{len(vectors):,} frames times {len(graph.nodes):,} states is over {MAX_FRAMES_TIMES_STATES:,}"
        raise InputError(f"too long to align at once: {size}; cut the recording into shorter ones")
    path = _best_path(model, graph, vectors)
    states = np.array([graph.nodes[node].state for node in path])
    scores = _frame_scores(model, graph, path, states, vectors)
    phones = [graph.nodes[node].phone for node in path]
    levels = [graph.phones[phone].slot for phone in phones], phones, path
    by_word, by_phone, by_state = (_segments(graph, path, scores, units) for units in levels)
    return Alignment(by_word, by_phone, by_state, states)
