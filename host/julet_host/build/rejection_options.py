"""The options that say what an image rejects."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from julet_host.build.option import Options, option
from julet_host.compile.settings import RejectionSettings
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.values import names, within

_DURATION = within(0, 600000)


@dataclass(frozen=True, kw_only=True)
class RejectionOptions(Options):
    """Rejection"""

    sensitivity: float | None = option("a higher one accepts more", within(0.0, 1.0), "0..1", everyday=True)
    reject_shorter_ms: int | None = option("reject less speech than this", _DURATION, "MS")
    reject_longer_ms: int | None = option("reject more speech than this; 0 is no limit", _DURATION, "MS")
    reject_below_db: int | None = option("reject what peaks lower than this", within(-100, 0), "DBFS")
    gmm: Path | None = option("a GMM for each class of sound, in HTK format", Path, "HMMDEFS", concerns="gaussians")
    gmm_reject: Sequence[str] | None = option("the classes to reject", names, "A,B", concerns="gaussians")


def rejection_settings(options: RejectionOptions, base: RejectionSettings) -> RejectionSettings:
    return options.applied_to(base, gmm=options.gmm and read_acoustic_model(options.gmm))
