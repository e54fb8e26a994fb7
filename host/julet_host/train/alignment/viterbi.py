"""The best path of a recording through a sentence's graph, cut into words, phones and states."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from julet_host.errors import InputError
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Pronunciation
from julet_host.model.likelihood import Likelihoods, log_likelihoods
from julet_host.train.alignment.graph import START, Graph, sentence_graph

MAX_FRAMES_TIMES_STATES = 500_000_000  # about five minutes of continuous speech
_BLOCK_FRAMES = 256
_CENTRING_FRAMES = 16  # scores are kept against a recent best, so that single precision serves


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


def best_path(graph: Graph, frames: int, likelihoods: Callable[[list[int]], Iterable[np.ndarray]]) -> list[int]:
    """The node of each frame. `likelihoods(states)` gives, frame by frame, the log likelihoods of those states."""
    count, width = len(graph.nodes), max(map(len, graph.arrivals))
    if frames * count > MAX_FRAMES_TIMES_STATES:
        size = f"{frames:,} frames times {count:,} states is over {MAX_FRAMES_TIMES_STATES:,}"
        raise InputError(f"too long to align at once: {size}; cut the recording into shorter ones")
    sources, steps = np.zeros((max(width, 2), count), np.intp), np.full((max(width, 2), count), -np.inf)
    for node, arrivals in enumerate(graph.arrivals):
        sources[: len(arrivals), node], steps[: len(arrivals), node] = list(arrivals), list(arrivals.values())
    # Most nodes are reached only from themselves and from the one before.
    joins = np.flatnonzero([len(arrivals) > 2 for arrivals in graph.arrivals])
    join_sources, join_steps = np.ascontiguousarray(sources[:, joins]), np.ascontiguousarray(steps[:, joins])
    sources, steps = sources[:2], steps[:2]
    states, columns = np.unique([node.state for node in graph.nodes], return_inverse=True)
    # Keeping the scores, and choosing again on the way back, is several times as fast as keeping every choice.
    before = np.empty((frames, count + 1), np.float32)
    scores, offset = np.append(np.full(count, -np.inf), 0.0), 0.0  # START, being -1, is the last
    for frame, row in enumerate(likelihoods(states.tolist())):
        if frame % _CENTRING_FRAMES == 0:
            offset = max(scores.max(), np.finfo(float).min)
        np.subtract(scores, offset, out=before[frame])
        both = scores.take(sources) + steps
        best = np.maximum(both[0], both[1])
        best[joins] = np.maximum.reduce(scores.take(join_sources) + join_steps)
        np.add(best, row.take(columns), out=scores[:-1])
        scores[-1] = -np.inf
    node = max(graph.endings, key=lambda last: scores[last] + graph.endings[last])
    if scores[node] == -np.inf:
        raise InputError(f"{frames} frames are too few for the sentence; is the transcript for this recording?")
    path = []
    for earlier in before[::-1]:
        path.append(node)
        reached = {source: earlier.item(source) + step for source, step in graph.arrivals[node].items()}
        node = max(reached, key=reached.__getitem__)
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
    score, blocks = Likelihoods(model), np.split(vectors, range(_BLOCK_FRAMES, len(vectors), _BLOCK_FRAMES))
    path = best_path(graph, len(vectors), lambda states: (row for block in blocks for row in score(states, block)))
    states = np.array([graph.nodes[node].state for node in path])
    scores = _frame_scores(model, graph, path, states, vectors)
    phones = [graph.nodes[node].phone for node in path]
    levels = [graph.phones[phone].slot for phone in phones], phones, path
    by_word, by_phone, by_state = (_segments(graph, path, scores, units) for units in levels)
    return Alignment(by_word, by_phone, by_state, states)
