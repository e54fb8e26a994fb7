"""Joins the kernels of the integer acoustic model."""

from julet.backend import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image


def open_terms(image: "Image", backend: str, features: "Any", part: str = "terms") -> "Any":
    terms = image.bind(part, kernels("gaussians", backend).Terms())
    terms.features = features
    return terms


def open_mixtures(image: "Image", backend: str, part: str, terms: "Any") -> "Any":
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
    requests = image.bind("requests", kernels("scorer", backend).Requests())
    if in_float:
        from julet.float32.scorer import FloatScorer

        return FloatScorer(image, requests, terms.features)
    scorer = image.bind("scorer", kernels("scorer", backend).Scorer())
    scorer.requests = requests
    scorer.logs = 0
    scorer.full = open_mixtures(image, backend, "mixtures", terms)
    if scorer.preselects:
        scorer.preselection = open_mixtures(image, backend, "preselection", terms)
    return scorer
