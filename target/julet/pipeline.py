"""Takes audio through the front end, the acoustic model and the searches, one step at a time."""

from julet.acoustic import open_mixtures, open_scorer, open_terms
from julet.backend import FASTEST, kernels
from julet.front_end import open_front_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image

_FRAME = 1  # from the front end's `pull`, where 0 is nothing yet
_ENDED = 2
_RESTARTED = 3  # the frames so far were background


class MixedPipeline:
    """What the `Pipeline` kernel does, for several searches, or for stages that are not kernels."""

    front: "Any"
    terms: "Any"
    garbage: "Any"
    scorer: "Any"
    stride: int
    frames: int
    first_frame: int
    end_frame: int

    def __init__(self, searches: list, classifier: "Any") -> None:
        self._searches = searches
        self._classifier = classifier

    def run(self, pcm: "Any", at: int, end: int) -> int:
        while True:
            event = self.front.pull()
            if event == _ENDED:
                return at
            if event == _FRAME:
                if self.frames % self.stride == 0:
                    self._step(self.front.frame)
                self.frames += 1
                self.end_frame = self.front.frame + 1
            elif event == _RESTARTED:
                self.frames = 0
            elif at < end:
                at = self.front.push(pcm, at, end)
            else:
                return -1

    def _begin(self, frame: int) -> None:
        self.first_frame = frame
        self.garbage.total = 0
        for search in self._searches:
            search.begin()
        if self._classifier:
            self._classifier.begin()

    def _step(self, frame: int) -> None:
        if not self.frames:
            self._begin(frame)
        self.terms.tabulate()
        self._expand(frame, self.garbage.step())
        self.scorer.score()
        self._advance()
        if self._classifier and self.front.is_speech:
            self._classifier.step()

    # MicroPython puts a large call frame on the heap, so these loops have small functions of their own.
    def _expand(self, frame: int, garbage_cost: int) -> None:
        index = len(self._searches)
        while index:
            index -= 1
            self._searches[index].expand(frame, garbage_cost)

    def _advance(self) -> None:
        complete = -1
        index = len(self._searches)
        while index:
            index -= 1
            complete = max(complete, self._searches[index].advance())
        self.front.sentence_complete = complete


def _open_garbage(image: "Image", backend: str, terms: "Any", requests: "Any") -> "Any":
    garbage = image.bind("garbage", kernels("garbage", backend).Garbage())
    garbage.model = open_mixtures(image, backend, "garbage_model", terms)
    garbage.total = 0
    garbage.state_costs = requests.costs
    garbage.state = len(requests.listed) - 1
    requests.listed[garbage.state] = 1  # so that it is never asked of the scorer
    return garbage


def _open_classifier(image: "Image", backend: str, features: "Any") -> "Any":
    classifier = image.bind("classifier", kernels("garbage", backend).Classifier())
    classifier.terms = terms = open_terms(image, backend, features, "classifier_terms")
    classifier.model = open_mixtures(image, backend, "classifier_model", terms)
    return classifier


def open_pipeline(image: "Image", backend: str, nbest: int, open_front: "Any" = None) -> tuple:
    """The pipeline, its searches, and its classifier if it has one."""
    front = (open_front or open_front_end)(image, backend)
    in_float = backend == "float32"
    if in_float:
        backend = FASTEST  # for the search, which is the same
    terms = open_terms(image, backend, front.features)
    scorer = open_scorer(image, backend, terms, in_float)
    garbage = _open_garbage(image, backend, terms, scorer.requests)
    classifier = _open_classifier(image, backend, front.features) if "classifier" in image.parts() else None
    application = image.fields("application")
    kinds = str(application["searches"], "utf-8").split()
    searches = []
    for number, kind in enumerate(kinds):
        # Imported by name, so that a grammar application never loads the N-gram code.
        module = __import__("julet." + kind, None, None, [kind])
        searches.append(module.Search(image, backend, "s%d_" % number, scorer, front.features, nbest))
    pipeline: Any
    if kinds == ["grammar"] and not (in_float or classifier or open_front):
        pipeline = kernels("pipeline", backend).Pipeline()
        pipeline.search = searches[0].kernel
    else:
        pipeline = MixedPipeline([search.kernel for search in searches], classifier)
    pipeline.front, pipeline.terms, pipeline.garbage, pipeline.scorer = front, terms, garbage, scorer
    pipeline.stride = garbage.stride = application["stride"]
    pipeline.frames = pipeline.first_frame = pipeline.end_frame = 0
    return pipeline, searches, classifier
