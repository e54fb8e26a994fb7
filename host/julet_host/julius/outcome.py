"""A result in Julius's terms: silence words, category numbers, frames, and scores in logarithms to base 10."""

from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from julet import Result, Sentence, Word
from julet.result import COST_PER_NAT
from julet.word_graph import WordGraph, confusion_network
from julet_host.compile.network import ANY_SOUND
from julet_host.errors import InputError, warn
from julet_host.julius.build_options import NATS_PER_LOG10
from julet_host.julius.process import Process
from julet_host.listener import Listener
from julet_host.model.lexicon import Pronunciation
from julet_host.train.alignment.viterbi import Alignment, Segment, align

_ALIGNMENTS = {"-walign": "word", "-palign": "phoneme", "-salign": "state"}
_CLOSE_LOG10 = 30
_DIGITAL_SILENCE_DB = -90
_GMM_CONFIDENCE_SCALE = 0.05  # Julius's smoothing of scores


class Failure(Enum):
    """As a result line, and as the reason in a REJECTED event."""

    SEARCH = "<search failed>", None
    SILENCE = "<input rejected by decoder (silence input result)>", "result has pause words only"
    SHORT = "<input rejected by short input>", "too short input"
    LONG = "<input rejected by long input>", "too long input"
    GMM = "<input rejected by GMM>", "by GMM"
    TERMINATED = "<input teminated by request>", "input terminated by request"  # Julius spells it so


@dataclass(frozen=True)
class Entry:
    """A word of a hypothesis."""

    output: str
    name: str  # its category, or its name in the dictionary
    phones: tuple[str, ...]
    confidence: float


class Span(NamedTuple):
    first_frame: int
    last_frame: int
    score: float
    unit: str


@dataclass
class Hypothesis:
    entries: list[Entry]
    score: float
    language_score: float
    grammar_id: int | None
    alignments: dict[str, list[Span]] = field(default_factory=dict)  # by level


class GraphWord(NamedTuple):
    entry: Entry  # its confidence is the posterior in the graph
    span: Span  # with the acoustic score
    language_score: float
    before: list[int]
    after: list[int]


@dataclass
class Outcome:
    process: Process
    failure: Failure | None = None
    first_pass: Hypothesis | None = None
    hypotheses: list[Hypothesis] = field(default_factory=list)
    graph: list[GraphWord] = field(default_factory=list)
    confusions: list[list[tuple[str, float]]] = field(default_factory=list)
    sound_class: tuple[str, float] | None = None  # the best GMM, and its confidence


def _log10(score: float) -> float:
    return score / COST_PER_NAT / NATS_PER_LOG10


def _entry(word: Word) -> Entry:
    """The decoder's model of other sound is no phone of the acoustic model."""
    phones = tuple(phone for phone in word.phones.split() if phone != ANY_SOUND)
    return Entry(word.word, word.category, phones, word.confidence or 0.0)


class Interpreter:
    """Puts the sentences of one process into Julius's terms, while its listener still holds their utterance."""

    def __init__(self, process: Process, listener: Listener) -> None:
        self._process = process
        self._listener = listener
        application = listener.recognizer.image.fields("application")
        self._frame_score = -application["frame_millinats"] / 1000 / NATS_PER_LOG10  # what costs leave out
        self._origin = 0  # the frame that is numbered 0

    def outcome(self, result: Result, duration_ms: int, is_segment: bool) -> Outcome:
        process = self._process
        self._origin = min(self._listener.features, default=0) if is_segment else 0
        results = [each for each in [result, *result.others] if not each.rejected]
        sound_class = self._sound_class(result)
        outcome = Outcome(process, self._failure(result, duration_ms, sound_class), sound_class=sound_class)
        if outcome.failure:
            return outcome
        hypotheses = [hypothesis for each in results for hypothesis in self._best(each.nbest)]
        hypotheses.sort(key=lambda hypothesis: -hypothesis.score)
        outcome.hypotheses = list(map(self._aligned, hypotheses))
        outcome.first_pass = hypotheses[0]  # a grammar needs no second pass
        if process.has_ngram:
            first_pass = self._listener.recognizer.searches[0].first_pass(result.path[-1].end_frame)
            outcome.first_pass = self.hypothesis(first_pass)
        if process.wants_graph:
            outcome.graph = self._graph(result)
        if process.wants_confusions:
            outcome.confusions = [slot.ranked() for slot in confusion_network(result.nbest)]
        return outcome

    def hypothesis(self, sentence: Sentence, is_whole: bool = True) -> Hypothesis:
        frames = sum(word.end_frame - word.first_frame for word in sentence.path)
        if is_whole:
            frames = len(self._listener.features)  # the front end may have passed over silence
        grammar_id = None if self._process.has_ngram or sentence.grammar is None else int(sentence.grammar)
        score = _log10(sentence.score) + frames * self._frame_score
        return Hypothesis(self._entries(sentence.path, is_whole), score, _log10(sentence.language_score), grammar_id)

    def _best(self, sentences: list[Sentence]) -> list[Hypothesis]:
        """The image's Gaussians are quantised, which can swap close words. The model's own then decide."""
        count = self._process.sentence_count
        if not self._process.rescores:
            return list(map(self.hypothesis, sentences[:count]))
        found = list(map(self.hypothesis, sentences))
        close = found[:count] + [each for each in found[count:] if each.score > found[0].score - _CLOSE_LOG10]
        return sorted(map(self._rescored, close), key=lambda hypothesis: -hypothesis.score)[:count]

    def _rescored(self, hypothesis: Hypothesis) -> Hypothesis:
        try:
            alignment = self._align(hypothesis, pauses=False)
        except InputError:
            return hypothesis
        return replace(hypothesis, score=alignment.score / NATS_PER_LOG10 + hypothesis.language_score)

    def _align(self, hypothesis: Hypothesis, pauses: bool) -> Alignment:
        model = self._process.model
        words = [[Pronunciation(entry.phones or (model.silences.start,))] for entry in hypothesis.entries]
        return align(model, np.array(list(self._listener.features.values())), words, pauses)

    def _entries(self, path: list[Word], is_whole: bool) -> list[Entry]:
        """The decoder's own silences become an N-gram's <s> and </s>, or a part of the first and last word."""
        entries = [_entry(word) for word in path if word.category]
        if not entries:
            return []
        head, tail = (() if word.category else _entry(word).phones for word in (path[0], path[-1]))
        if self._process.has_ngram:
            start, end = (
                Entry(name if mark.output is None else mark.output, name, mark.phones or heard, 1.0)
                for (name, mark), heard in zip(self._process.sentence_marks, (head, tail), strict=True)
            )
            return [start, *entries, *[end] * is_whole]
        if entries[0].phones != head:
            entries[0] = replace(entries[0], phones=head + entries[0].phones)
        if entries[-1].phones != tail:
            entries[-1] = replace(entries[-1], phones=entries[-1].phones + tail)
        return entries

    def _failure(self, result: Result, duration_ms: int, sound_class: tuple[str, float] | None) -> Failure | None:
        general = self._process.options.general
        if duration_ms < int(general.text("-rejectshort", "0")):
            return Failure.SHORT
        if 0 <= int(general.text("-rejectlong", "-1")) <= duration_ms:
            return Failure.LONG
        if sound_class and sound_class[0] in (self._process.build.gmm_reject or ()):
            return Failure.GMM
        if result.rejected == "no words":
            return Failure.SILENCE
        # Julius drops digital silence, and then has nothing to search.
        has_speech = self._listener.recognizer.front.speech_frames and result.level_db > _DIGITAL_SILENCE_DB
        return None if has_speech and not result.rejected else Failure.SEARCH

    def _sound_class(self, result: Result) -> tuple[str, float] | None:
        classifier = self._listener.recognizer.classifier
        if not classifier or result.end <= result.start:
            return None
        costs = np.frombuffer(classifier.totals, np.int32)[: classifier.classes]
        odds = 10 ** (_GMM_CONFIDENCE_SCALE * _log10(1) * (costs.min() - costs))
        return self._process.sound_classes[classifier.best()], float(1 / odds.sum())

    def _aligned(self, hypothesis: Hypothesis) -> Hypothesis:
        levels = [level for option, level in _ALIGNMENTS.items() if self._process.options.search.last(option)]
        if not levels:
            return hypothesis
        model, features, entries = self._process.model, self._listener.features, hypothesis.entries
        try:
            alignment = self._align(hypothesis, pauses=True)
        except InputError as error:
            warn(f"no alignment: {error}")
            return hypothesis
        frames = [frame - self._origin for frame in features]

        def span(segment: Segment, unit: str) -> Span:
            return Span(frames[segment.start], frames[segment.end - 1], segment.score / NATS_PER_LOG10, unit)

        def in_context(segment: Segment) -> str:
            silences = (None, *model.silences.phones)
            if segment.phone in silences or not model.has_contexts:
                return segment.phone
            left = "" if segment.left in silences else f"{segment.left}-"
            return f"{left}{segment.phone}" + ("" if segment.right in silences else f"+{segment.right}")

        spans = {
            "word": [
                span(segment, f"{entry.name}\t[{entry.output}]")
                for segment, entry in zip(_without_pauses(alignment.words), entries, strict=False)
            ],
            "phoneme": [span(segment, in_context(segment)) for segment in alignment.phones],
            "state": [span(segment, f"{in_context(segment)} #{segment.state}") for segment in alignment.states],
        }
        return replace(hypothesis, alignments={level: spans[level] for level in levels})

    def _graph(self, result: Result) -> list[GraphWord]:
        links = WordGraph(result.nbest).links
        words = []
        for link in links:
            word = link.word
            score = _log10(word.score - word.language_score) + (word.end_frame - word.first_frame) * self._frame_score
            words.append(
                GraphWord(
                    replace(_entry(word), name=word.category or word.phones, confidence=link.posterior),
                    Span(word.first_frame - self._origin, word.end_frame - 1 - self._origin, score, ""),
                    _log10(word.language_score),
                    [number for number, other in enumerate(links) if other.target == link.source],
                    [number for number, other in enumerate(links) if other.source == link.target],
                )
            )
        return words


def _without_pauses(segments: list[Segment]) -> list[Segment]:
    """Julius counts a pause as part of the word before it."""
    words: list[Segment] = []
    for segment in segments:
        if words and (segment.word is None or words[-1].word is None):
            joined = words.pop()
            word = joined.word if segment.word is None else segment.word
            segment = replace(segment, start=joined.start, score=joined.score + segment.score, word=word)
        words.append(segment)
    return words
