"""Compiles the limits of `julet.rejection.Judge`, the confidence model, and the user's own classes of sound."""

import numpy as np

from julet.labels import SEPARATOR
from julet_host.compile.other_models import conversion_to_english
from julet_host.compile.scorer.gaussian_tables import GaussianTables
from julet_host.compile.scorer.interface import CompiledStates
from julet_host.compile.scorer.mixture_set import MAX_GAUSSIANS, Gatherer
from julet_host.compile.settings import RejectionSettings, Settings
from julet_host.errors import InputError
from julet_host.image.writer import Arena, Part
from julet_host.model import english
from julet_host.model.acoustic import AcousticModel
from julet_host.model.confidence import LIMITS, built_in_confidence

_CLASSIFIER_TOP = 8
_NO_LIMIT = 1 << 29
_ENGLISH_CODEBOOKS = 42, 128  # how many, and the Gaussians in each


def _classifier_parts(gmm: AcousticModel, model: AcousticModel) -> dict[str, Part]:
    hmms = [gmm.find(name, None, None, None) for name in gmm.phones]
    if gmm.dimensions != model.dimensions:
        sizes = f"{gmm.dimensions} dimensions, and the acoustic model {model.dimensions}"
        raise InputError(f"the --gmm model has {sizes}; train it on the acoustic model's features")
    if any(len(hmm.states) != 1 for hmm in hmms):
        raise InputError("a --gmm model must have one emitting state for each class; this is an HMM set")
    gatherer = Gatherer(gmm)
    codebooks = [gatherer.gather(list(hmm.states)).reduced(MAX_GAUSSIANS) for hmm in hmms]
    tables = GaussianTables(gmm.streams, gatherer.stand_ins, codebooks)
    return {
        "classifier": {"classes": len(hmms), "costs": Arena(2 * len(hmms)), "totals": Arena(4 * len(hmms))},
        "classifier_terms": tables.terms_part(),
        "classifier_model": tables.mixtures_part(codebooks, 8, _CLASSIFIER_TOP, np.inf),
    }


def _unwanted_classes(settings: RejectionSettings) -> bytes:
    names = settings.gmm.phones if settings.gmm else []
    if unknown := sorted(set(settings.gmm_reject) - set(names)):
        known = f"its classes are {', '.join(names)}" if names else "give the model with --gmm"
        raise InputError(f"--gmm-reject names {', '.join(unknown)}, which no GMM has; {known}")
    return SEPARATOR.join(name if name in settings.gmm_reject else "" for name in names).encode()


def _judge_part(model: AcousticModel, settings: RejectionSettings) -> Part:
    if 0 < settings.reject_longer_ms < settings.reject_shorter_ms:
        raise InputError("--reject-longer-ms is below --reject-shorter-ms, so everything would be rejected; swap them")
    frames_per_ms = model.features.sample_rate / model.features.shift_samples / 1000
    return {
        "sensitivity_percent": round(100 * settings.sensitivity),
        "quietest_db": settings.reject_below_db,
        "fewest_frames": round(settings.reject_shorter_ms * frames_per_ms),
        "most_frames": round(settings.reject_longer_ms * frames_per_ms) or _NO_LIMIT,
        "unwanted_classes": _unwanted_classes(settings),
    }


def _has_english_gaussians(model: AcousticModel) -> bool:
    """Those that the confidence was fitted to, perhaps adapted. A name alone may be any folder's."""
    return (
        model.name == english.MODEL and (len(model.codebooks), len(model.codebooks[0].means[0])) == _ENGLISH_CODEBOOKS
    )


def judging_parts(model: AcousticModel, settings: Settings, states: CompiledStates) -> dict[str, Part]:
    rejection = settings.rejection
    judge, confidence = _judge_part(model, rejection), rejection.confidence or built_in_confidence(settings.scorer)
    if confidence.scorer != settings.scorer:
        cure = f"calibrate again, or build with --scorer {confidence.scorer}"
        raise InputError(f"the --confidence model is for the {confidence.scorer} scorer, not {settings.scorer}; {cure}")
    if not settings.neural and not _has_english_gaussians(model):
        conversion = conversion_to_english(model, states)
        judge["further_penalty"] = conversion.further_penalty()
        confidence = rejection.confidence or conversion.carried_over(confidence)
    experts: Part = {name: getattr(confidence, name) for name in ("weights", *LIMITS)}
    return {"judge": judge, "experts": experts, **(_classifier_parts(rejection.gmm, model) if rejection.gmm else {})}
