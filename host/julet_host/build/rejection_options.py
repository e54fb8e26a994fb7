"""The options that say what an image rejects."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from julet_host.build.model import ModelOptions, lexicon_of
from julet_host.build.option import Options, option
from julet_host.compile.settings import RejectionSettings
from julet_host.compile.wake import WakeSearch
from julet_host.errors import InputError, Place
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.confidence import read_confidence
from julet_host.formats.transcripts import split_words
from julet_host.formats.values import names, within
from julet_host.model.acoustic import AcousticModel

_DURATION = within(0, 600000)


@dataclass(frozen=True, kw_only=True)
class RejectionOptions(Options):
    """Rejection"""

    sensitivity: float | None = option("a higher one accepts more", within(0.0, 1.0), "0..1", everyday=True)
    wake: Sequence[str] = option("hear commands only after this phrase", str, "PHRASE", many="repeated", everyday=True)
    wake_window_ms: int | None = option("how long after it a command may start", _DURATION, "MS")
    confidence: Path | None = option("a confidence model from `julet calibrate`", Path, "FILE", default="built in")
    reject_shorter_ms: int | None = option("reject less speech than this", _DURATION, "MS")
    reject_longer_ms: int | None = option("reject more speech than this; 0 is no limit", _DURATION, "MS")
    reject_below_db: int | None = option("reject what peaks lower than this", within(-100, 0), "DBFS")
    gmm: Path | None = option("a GMM for each class of sound, in HTK format", Path, "HMMDEFS", concerns="gaussians")
    gmm_reject: Sequence[str] | None = option("the classes to reject", names, "A,B", concerns="gaussians")


def rejection_settings(options: RejectionOptions, base: RejectionSettings) -> RejectionSettings:
    confidence = options.confidence and read_confidence(options.confidence)
    return options.applied_to(base, gmm=options.gmm and read_acoustic_model(options.gmm), confidence=confidence)


def wake_searches(options: RejectionOptions, words: ModelOptions, model: AcousticModel) -> list[WakeSearch]:
    """One, or none without a wake phrase. It must be the image's last."""
    phrases = [split_words(phrase) for phrase in dict.fromkeys(options.wake)]
    if not all(phrases):
        raise InputError('--wake needs the words of a phrase, such as "hey julet"')
    places = {word: Place("--wake") for phrase in phrases for word in phrase}
    return [WakeSearch(model, phrases, lexicon_of(words, places, model))] if phrases else []
