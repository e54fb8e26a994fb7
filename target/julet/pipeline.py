"""Takes audio through the front end, the scorer and the searches, one step at a time.

A scorer is a module with `open_front_end` and a class `Acoustics`, so that nothing else knows which it has. A front end
takes samples by `push`, and gives events by `pull`. `Acoustics` has:

    pulled_frames  of the model, for each frame that the front end gives
    garbage     `step` takes in the frame, and returns `total`, the cost of any sound before it; `clarity` is by how
                much the frame's likeliest sound stands out
    scorer      `score` gives the states in its `requests` their costs
    classifier  of the user's own classes of sound, or None
    other_sound_penalty, open_doze(backend), attach_log(log), save_mean(), restore_mean(saved), reset_mean()
"""

from julet.backend import FASTEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image

_FRAME = 1  # from the front end's `pull`, where 0 is nothing yet
_ENDED = 2  # and 3 is that the frames so far were background


def _scorer(image: "Image") -> "Any":
    return _module("neural" if "neural_scorer" in image.parts() else "gaussian")


def open_own_front(image: "Image", backend: str) -> "Any":
    """The front end of the image's scorer."""
    return _scorer(image).open_front_end(image, backend)


def _module(name: str) -> "Any":
    """Imported by name, so that a board loads only the scorer and the searches that its image has."""
    return __import__("julet." + name, None, None, [name])


class Pipeline:
    def __init__(self, image: "Image", backend: str, nbest: int, open_front: "Any" = None) -> None:
        application = image.fields("application")
        self.front = (open_front or open_own_front)(image, backend)
        self.acoustics = acoustics = _scorer(image).Acoustics(image, backend, self.front)
        self.garbage, self.scorer = acoustics.garbage, acoustics.scorer
        self.stride = self.garbage.stride = application["stride"]
        if backend == "float32":
            backend = FASTEST  # for the search, which is the same
        self.searches = [
            _module(name).Search(image, backend, "s%d_" % number, acoustics, nbest)
            for number, name in enumerate(str(application["searches"], "utf-8").split())
        ]
        # The loop runs for every frame, and on a board each name that it looks up costs a hundred instructions.
        self._pulled_frames, self._classifier = acoustics.pulled_frames, acoustics.classifier
        kernels = [search.kernel for search in self.searches]
        self.kernel = kernels[0] if len(kernels) == 1 else _module("together").Together(kernels)
        self.frames = 0  # of this utterance; the caller clears it
        self.first_frame = 0
        self._last_frame = 0

    @property
    def end_frame(self) -> int:
        return self._last_frame + self._pulled_frames

    def run(self, pcm: "Any", at: int, end: int) -> int:
        """Decode the samples from `at` to `end`. If an utterance ends, return how far it got; else -1."""
        front = self.front
        while True:
            event = front.pull()
            if not event:
                if at == end:
                    return -1
                at = front.push(pcm, at, end)
            elif event == _FRAME:
                self._take(front.frame)
            elif event == _ENDED:
                return at
            else:
                self.frames = 0

    # MicroPython puts a large call frame on the heap, so these functions stay small.
    def _take(self, frame: int) -> None:
        frames = self.frames
        if not frames:
            self._begin(frame)
        if not frames % self.stride:
            self._step(frame, self.garbage.step())
        self.frames = frames + self._pulled_frames
        self._last_frame = frame

    def _begin(self, frame: int) -> None:
        self.first_frame = frame
        self.garbage.total = 0
        self.kernel.begin()
        if self._classifier:
            self._classifier.begin()

    def _step(self, frame: int, garbage_cost: int) -> None:
        kernel = self.kernel
        kernel.expand(frame, garbage_cost, self.garbage.clarity)
        self.scorer.score()
        self.front.sentence_complete = kernel.advance()
        if self._classifier and self.front.is_speech:
            self._classifier.step()
