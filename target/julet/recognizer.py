"""The recogniser: PCM in, results out."""

from julet.acoustic import open_mixtures, open_scorer, open_terms
from julet.backend import FASTEST, kernels
from julet.front_end import open_front_end
from julet.image import Image
from julet.rejection import Judge
from julet.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.result import Sentence

_FRAME = 1  # from the front end's `pull`; 0 is nothing yet, and 2 the end of an utterance
_RESTARTED = 3  # the frames so far were background
_BYTE_BUFFERS = bytes, bytearray


class Recognizer:
    """Recognises 16-bit mono PCM at `sample_rate`, with an image from `julet build`: a path, or any buffer.

    With `split`, each pause ends an utterance. Without, everything up to `flush` is one, as for a file or
    push-to-talk. All memory is taken here; `feed` allocates only when it has a result.
    """

    def __init__(
        self, image: "Any", backend: str | None = None, split: bool = True, reject: bool = True, nbest: int = 1
    ) -> None:
        self.backend = backend = backend or FASTEST
        self.reject = reject
        self.image = image = Image(image, FASTEST)
        application = image.fields("application")
        self.front = front = open_front_end(image, backend)
        front.split = int(split)
        if backend == "float32":
            backend = FASTEST  # for the search, which is the same
        self.sample_rate = front.sample_rate
        self._terms = open_terms(image, backend, front.features)
        self._scorer = open_scorer(image, backend, self._terms, self.backend == "float32")
        self._garbage = image.bind("garbage", kernels("garbage", backend).Garbage())
        self._garbage.model = open_mixtures(image, backend, "garbage_model", self._terms)
        self._judge = Judge(image.fields("judge"))
        self.searches = []
        for number, kind in enumerate(str(application["searches"], "utf-8").split()):
            # Imported by name, so that a grammar application never loads the N-gram code.
            module = __import__("julet." + kind, None, None, [kind])
            self.searches.append(module.Search(image, backend, "s%d_" % number, self._scorer, front.features, nbest))
        self._kernels = [search.kernel for search in self.searches]
        self._stride = application["stride"]
        self._results: list = []
        self._view: memoryview | None = None
        self._view_item_bytes = 0
        self.reset()

    @property
    def grammars(self) -> list:
        return [name for search in self.searches for name in search.grammars]

    @property
    def active_grammars(self) -> list:
        """The names of the grammars listened for. A change holds from the next utterance."""
        return [name for search in self.searches for name in search.grammars if search.is_enabled(name)]

    @active_grammars.setter
    def active_grammars(self, names: list) -> None:
        for name in names:
            if name not in self.grammars:
                raise ValueError("no grammar is named %r; the image has %s" % (name, ", ".join(self.grammars)))
        for search in self.searches:
            for name in search.grammars:
                search.enable(name, name in names)

    def use_language_model(self, function: "Any") -> None:
        """Have dictation take `function(history, word, log_probability)` in place of the N-gram's log probability."""
        searches = [search for search in self.searches if hasattr(search, "use_language_model")]
        if not searches:
            raise ValueError("the image has no N-gram; build it with --lm")
        searches[0].use_language_model(function)

    def reset(self) -> None:
        """Forget all audio, and all that was learnt from it."""
        self.front.reset()
        self._results.clear()
        self._frames = self._first_frame = self._end_frame = 0
        self._overlong = False

    def feed(self, block: "Any") -> Result | None:
        """Take any number of samples. Returns a result once an utterance has ended; `poll` has any further ones."""
        item_bytes = getattr(block, "itemsize", 0) or self._item_bytes(block)
        if item_bytes > 2 or len(block) * item_bytes & 1:
            raise ValueError("a block must hold whole 16-bit samples")
        end = len(block) * item_bytes >> 1
        at = 0
        while at < end and not self._overlong:
            at = self.front.push(block, at, end)
            self._drain()
        return None if self._overlong else self.poll()

    def _item_bytes(self, block: "Any") -> int:
        """MicroPython has no `itemsize`. Measuring a memoryview allocates, so one that is fed again is remembered."""
        if not isinstance(block, memoryview):
            return 1 if isinstance(block, _BYTE_BUFFERS) else 2
        if block is not self._view:
            self._view, self._view_item_bytes = block, len(bytes(block[:1]))
        return self._view_item_bytes

    def poll(self) -> Result | None:
        """The next result that is waiting, if one block held the end of more than one utterance."""
        return self._results.pop(0) if self._results else None

    def flush(self) -> Result:
        """End the input. There is always a result, if only a rejection. Times then start again from zero."""
        waiting = len(self._results)
        self.front.finish()
        self._drain()
        self._overlong = False
        if waiting and len(self._results) > waiting and self._results[-1].rejected == "silence":
            self._results.pop()
        return self._results.pop(0)

    def partial(self) -> "Sentence | None":
        """The words so far, or None between utterances."""
        return self._timed(self.searches[0].partial(), self.searches[0]) if self._frames else None

    def _drain(self) -> None:
        front = self.front
        while True:
            event = front.pull()
            if not event:
                return
            if self._overlong:
                continue
            if event == _FRAME:
                if self._frames % self._stride == 0:
                    self._step()
                self._frames += 1
                self._end_frame = front.frame + 1
            elif event == _RESTARTED:
                self._frames = 0
            else:
                self._results.append(self._conclude())
                self._frames = 0
                self._overlong = bool(front.cut) and not front.split

    def _step(self) -> None:
        front = self.front
        if not self._frames:
            self._first_frame = front.frame
            self._garbage.total = 0
            for kernel in self._kernels:
                kernel.begin()
        self._terms.tabulate()
        garbage_cost = self._garbage.step()
        for kernel in self._kernels:
            kernel.expand(front.frame, garbage_cost)
        self._scorer.score()
        complete = -1
        for kernel in self._kernels:
            complete = max(complete, kernel.advance())
        front.sentence_complete = complete

    def _seconds(self, frame: int) -> float:
        return frame * self.front.shift_samples * 1000 // self.sample_rate / 1000

    def _timed(self, sentence: "Sentence", search: "Any") -> "Sentence":
        for word in sentence.path:
            word.start, word.end = self._seconds(word.first_frame), self._seconds(word.end_frame)
        if not search.rates_itself:
            self._judge.rate(sentence)
        return sentence

    def _conclude(self) -> Result:
        results = [self._result_of(search) for search in self.searches]
        accepted = [result for result in results if not result.rejected]
        best = max(accepted or results, key=lambda result: result.confidence)
        best.others = [result for result in results if result is not best]
        if accepted:
            self.front.learn()
        return best

    def _result_of(self, search: "Any") -> Result:
        front = self.front
        heard = self._frames and front.speech_frames
        sentences = search.finish(self._end_frame, self._garbage.total) if self._frames else []
        result = Result([self._timed(sentence, search) for sentence in sentences])
        if not heard and (self.reject or not sentences):
            result = Result([])
            result.rejected = "silence"
        elif not sentences:
            result.rejected = "no words" if search.rates_itself else "incomplete"
        elif self.reject and not search.rates_itself:
            result.rejected = self._judge.objection(result, front, search.shortfall)
        if self._frames:
            search.annotate(result)
            result.start, result.end = self._seconds(self._first_frame), self._seconds(self._end_frame)
        result.level_db, result.clipped_samples, result.cut = front.level_db, front.clipped_samples, bool(front.cut)
        return result
