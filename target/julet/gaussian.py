"""The scorer of the Julius papers: Gaussian mixtures over cepstral features."""

from julet.backend import FASTEST, kernels
from julet.front_end import open_front_end as open_front_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image


def open_terms(image: "Image", backend: str, features: "Any", part: str = "terms") -> "Any":
    terms = image.bind(part, kernels("gaussians", backend).Terms())
    terms.features = features
    return terms


def _open_mixtures(image: "Image", backend: str, part: str, terms: "Any") -> "Any":
    mixtures = image.bind(part, kernels("mixtures", backend).Mixtures())
    mixtures.terms = terms.terms
    mixtures.addlog = addlog = image.fields("addlog")["table"]
    mixtures.addlog_size = len(addlog)
    if mixtures.prunes:
        mixtures.pruner = pruner = image.bind("pruner", kernels("gaussian_pruning", backend).GaussianPruner())
        pruner.codes = mixtures.codes
        pruner.terms = terms.terms
        pruner.begin(0, 0)
    return mixtures


def open_scorer(image: "Image", backend: str, terms: "Any", in_float: bool = False) -> "Any":
    requests = image.bind("requests", kernels("requests", backend).Requests())
    if in_float:
        from julet.float32.scorer import FloatScorer

        return FloatScorer(image, requests, terms.features)
    scorer = image.bind("scorer", kernels("scorer", backend).Scorer())
    scorer.requests = requests
    scorer.logs = 0
    scorer.full = _open_mixtures(image, backend, "mixtures", terms)
    if scorer.preselects:
        scorer.preselection = _open_mixtures(image, backend, "preselection", terms)
    return scorer


class Acoustics:
    """As `julet.pipeline` describes it."""

    pulled_frames = 1
    other_sound_penalty = 108  # with less, the garbage state takes noisy words; with more, words take other talk

    def __init__(self, image: "Image", backend: str, front: "Any") -> None:
        self._front = front
        in_float = backend == "float32"
        self._image = image
        self._backend = backend = FASTEST if in_float else backend
        terms = open_terms(image, backend, front.features)
        self.scorer = open_scorer(image, backend, terms, in_float)
        requests = self.scorer.requests
        self.garbage = garbage = image.bind("garbage", kernels("garbage", backend).Garbage())
        garbage.terms = terms
        garbage.model = _open_mixtures(image, backend, "garbage_model", terms)
        garbage.total = garbage.clarity = 0
        garbage.state_costs = requests.costs
        garbage.state = len(requests.listed) - 1
        requests.listed[garbage.state] = 1  # so that it is never asked of the scorer
        self.classifier = None
        if "classifier" in image.parts():
            self.classifier = classifier = image.bind("classifier", kernels("garbage", backend).Classifier())
            classifier.terms = open_terms(image, backend, front.features, "classifier_terms")
            classifier.model = _open_mixtures(image, backend, "classifier_model", classifier.terms)

    def open_doze(self, backend: str) -> None:
        """Only the phrase's own Gaussians are scored while it is awaited, so there is no network to rest."""

    def attach_log(self, log: "Any") -> None:
        scorer = self.scorer
        log.is_neural = 0
        log.features = self._front.features
        log.terms = open_terms(self._image, self._backend, log.replayed)
        log.model = _open_mixtures(self._image, self._backend, "mixtures", log.terms)
        log.model.neighbour_count = 0
        log.state_costs = scorer.requests.costs
        if not hasattr(scorer, "logs"):  # the float32 scorer picks no Gaussians
            log.keeps_picks = 0
        if log.keeps_picks:
            scorer.log, scorer.logs = log, 1
            log.groups, log.backoff_cost = scorer.groups, scorer.backoff_cost
            log.state_group, log.group_costs = scorer.state_group, scorer.group_costs

    def save_mean(self) -> bytes:
        from julet import mean_state

        return mean_state.save(self._front.normaliser.channel)

    def restore_mean(self, saved: bytes) -> None:
        from julet import mean_state

        mean_state.restore(self._front.normaliser.channel, saved)

    def reset_mean(self) -> None:
        self._front.normaliser.channel.reset()
