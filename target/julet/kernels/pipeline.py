"""From PCM to the end of an utterance without leaving the kernels. It serves the usual case, one grammar search."""

from julet.kernels.front_end import FrontEnd
from julet.kernels.garbage import Garbage
from julet.kernels.gaussians import Terms
from julet.kernels.grammar_search import GrammarSearch
from julet.kernels.scorer import Scorer
from julet.kernels.viper import const, micropython

_FRAME = const(1)
_ENDED = const(2)
_RESTARTED = const(3)  # the frames so far were background


class Pipeline:
    front: FrontEnd
    terms: Terms
    garbage: Garbage
    scorer: Scorer
    search: GrammarSearch
    stride: int
    frames: int  # of this utterance; the caller clears it
    first_frame: int
    end_frame: int

    @micropython.viper
    def run(self, pcm: object, at: int, end: int) -> int:
        """Decode the samples from `at` to `end`. If an utterance ends, return how far it got; else -1."""
        front = self.front
        while True:
            event = int(front.pull())
            if event == _ENDED:
                return at
            if event == _FRAME:
                if int(self.frames) % int(self.stride) == 0:
                    self._step(int(front.frame))
                self.frames = int(self.frames) + 1
                self.end_frame = int(front.frame) + 1
            elif event == _RESTARTED:
                self.frames = 0
            elif at < end:
                at = int(front.push(pcm, at, end))
            else:
                return -1

    @micropython.viper
    def _step(self, frame: int):
        search = self.search
        if int(self.frames) == 0:
            self.first_frame = frame
            self.garbage.total = 0
            search.begin()
        self.terms.tabulate()
        search.expand(frame, int(self.garbage.step()))
        self.scorer.score()
        self.front.sentence_complete = int(search.advance())
