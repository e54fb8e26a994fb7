"""The recognition loop. The first live process finds the utterances, and the others then decode the same audio."""

import sys
import traceback
from collections.abc import Callable

import numpy as np

from julet import Result, Sentence
from julet_host.errors import InputError, report
from julet_host.julius.inbox import Inbox
from julet_host.julius.inputs import END, Opened, Source, Unreadable, Vectors
from julet_host.julius.outcome import Failure, Interpreter, Outcome
from julet_host.julius.output import Output, Utterance
from julet_host.julius.process import Process
from julet_host.listener import Callbacks, Listener
from julet_host.plugins import Plugins
from julet_host.runtime.segments import AudioHistory

_REPLAY_S = 0.6  # what a new decoder hears again, so that speech that is just starting is not clipped


def report_fault(error: Exception) -> None:
    if isinstance(error, InputError):
        report(error)
    else:
        traceback.print_exception(error, file=sys.stderr)


class Engine:
    """Changes to processes and grammars take effect between utterances."""

    def __init__(self, processes: list[Process], source: Source, plugins: Plugins) -> None:
        self.processes = processes
        self.outputs: list[Output] = []
        self.inbox = Inbox()
        self.has_audience: Callable[[], bool] = lambda: True  # input waits while nobody would hear its results
        self.is_server = False
        self.wants_pause = False
        self.is_running = False
        self.is_done = False
        self.sample_rate = processes[0].sample_rate
        self._source = source
        self._plugins = plugins
        self._history = AudioHistory(self.sample_rate)
        self._live: list[Process] = []
        self._leader: Listener | None = None  # opened when audio comes, since some models take features only
        self._vectors: Vectors | None = None
        self.in_utterance = False
        self._skips_rest = False  # of the file or segment whose utterance was given up
        self._heard_until_s = 0.0
        self._status = 0

    def run(self) -> int:
        """Until the input ends. Returns 1 if some file could not be read."""
        self.settle()
        while not self.is_done:
            self.inbox.run_commands(self._wants_input())
            self.settle()
            if self._wants_input() and self.inbox.has_input and not self.is_done:
                self._take_or_fail(self.inbox.take_input())
                self.settle()
        return self._status

    def settle(self) -> None:
        """Apply what has been asked for, unless an utterance is under way."""
        if self.in_utterance:
            return
        self._live = [process for process in self.processes if process.is_live]
        is_running = bool(self._live) and not self.wants_pause
        if is_running != self.is_running:
            self.is_running, self._leader = is_running, None
            self._forget_audio()
            for output in self.outputs:
                output.running_changed(is_running)
                if is_running:
                    output.listening()

    def give_up_utterance(self) -> None:
        if self.in_utterance:
            self._abandon(Failure.TERMINATED, skips_rest=self._source.is_files)

    def announce_listening(self) -> None:
        for output in self.outputs:
            output.listening()

    def _abandon(self, failure: Failure, skips_rest: bool) -> None:
        self._skips_rest, self._leader, self._vectors = skips_rest, None, None
        self._forget_audio()
        self._finish([Outcome(process, failure) for process in self._live], 0, 0, END)

    def _wants_input(self) -> bool:
        return self.has_audience() and (self.is_running or self._source.is_live)

    def _take_or_fail(self, item: object) -> None:
        """A fault, in julet or in a plug-in, costs a server one utterance and not its life."""
        if isinstance(item, Exception):
            raise item  # the source itself has ended
        try:
            self._take(item)
        except Exception as error:
            if not self.is_server:
                raise
            report_fault(error)
            has_ended = not isinstance(item, np.ndarray) or not len(item)
            self._abandon(Failure.SEARCH, skips_rest=not has_ended and not self._source.splits)

    def _take(self, item: object) -> None:
        match item:
            case None:
                self.is_done = True
            case Unreadable(error):
                self._complain(error)
            case Opened(path, has_features):
                self._skips_rest = False
                if self._leader and not self._live[0].options.general.last("-realtime"):
                    self._leader.reset()  # each file is heard from cold
                for output in self.outputs:
                    output.file_opened(path, has_features)
            case Vectors() if self.is_running:
                self._take_vectors(item)
            case np.ndarray() if self.is_running and not self._skips_rest:
                self._take_audio(item)
            case np.ndarray() if not len(item):
                self._skips_rest = False

    def _complain(self, error: InputError) -> None:
        report(error)
        self._status = 1

    def _forget_audio(self) -> None:
        self._history.restart()
        self._heard_until_s = 0.0

    def _lead(self, listener: Listener, splits: bool) -> None:
        process = self._live[0]

        def on_partial(sentence: Sentence) -> None:
            hypothesis = Interpreter(process, listener).hypothesis(sentence, is_whole=False)
            frames = sum(word.end_frame - word.first_frame for word in sentence.path)
            for output in self.outputs:
                output.partial(process, hypothesis, frames, len(self.processes) > 1)

        listener.callbacks = Callbacks(
            speech_start=self._on_speech_start,
            partial=on_partial if process.wants_partials else None,
            result=lambda result: self._on_result(listener, result),
        )
        listener.recognizer.front.split = int(splits)

    def _take_audio(self, samples: np.ndarray) -> None:
        leader = self._leader
        if not leader or (not self.in_utterance and leader is not self._live[0].listener(False)):
            leader = self._leader = self._live[0].listener(False)
            end_s = self._history.end_s
            recent = self._history.between(max(self._heard_until_s, end_s - _REPLAY_S), end_s)
            self._live[0].restart(leader)
            self._lead(leader, self._source.splits)
            self._forget_audio()
            self._history.add(recent)
            leader.feed(recent)
        if len(samples):
            samples = self._plugins.filter_audio(samples)
            self._history.add(samples)
            leader.feed(samples)
        else:
            leader.flush()
            self._forget_audio()

    def _take_vectors(self, item: Vectors) -> None:
        leader = self._live[0].listener(True)
        self._lead(leader, splits=False)
        self._vectors = item
        try:
            self._feed_vectors(leader, item)
        except InputError as error:
            self.in_utterance = False
            self._complain(error)
        self._vectors = None

    def _feed_vectors(self, listener: Listener, item: Vectors) -> None:
        if isinstance(item.features, np.ndarray):
            listener.feed_features(item.features)
        else:
            listener.feed_features(listener.recognizer.front.model_vectors(item.features, item.path))

    def _on_speech_start(self) -> None:
        self.in_utterance = True
        for output in self.outputs:
            output.speech_started()

    def _on_result(self, leader: Listener, result: Result) -> None:
        is_segment = bool(leader.recognizer.front.split)
        start_s, end_s = (result.start, result.end) if is_segment else (0.0, self._history.end_s)
        samples = END if self._vectors else self._history.between(start_s, end_s)
        duration_ms = round(1000 * (result.end if self._vectors else end_s - start_s))
        self._heard_until_s = end_s
        outcomes = [Interpreter(self._live[0], leader).outcome(result, duration_ms, is_segment)]
        self._live[0].save_mean(leader)
        outcomes += [self._follow(process, samples, duration_ms) for process in self._live[1:]]
        self._finish(outcomes, len(leader.features) if result.end > result.start else 0, duration_ms, samples)

    def _follow(self, process: Process, samples: np.ndarray, duration_ms: int) -> Outcome:
        results: list[Result] = []
        listener = process.listener(self._vectors is not None)
        listener.callbacks = Callbacks(result=results.append)
        listener.recognizer.front.split = 0
        process.restart(listener)
        if self._vectors:
            self._feed_vectors(listener, self._vectors)
        else:
            listener.feed(samples)
            listener.flush()
        process.save_mean(listener)
        return Interpreter(process, listener).outcome(results[0], duration_ms, is_segment=False)

    def _finish(self, outcomes: list[Outcome], frames: int, duration_ms: int, samples: np.ndarray) -> None:
        self.in_utterance = False
        utterance = Utterance(outcomes, len(self.processes) > 1, frames, duration_ms, samples, self.sample_rate)
        for output in self.outputs:
            output.finished(utterance)
            if not self.wants_pause:
                output.listening()
