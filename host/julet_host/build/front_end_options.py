"""The options that say how an image listens."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from julet_host.build.option import Options, option
from julet_host.compile.front_end.parts import BATCH, MAX_LOOKAHEAD_MS, MAX_UTTERANCE_MS, FrontEndSettings
from julet_host.formats.noise_spectrum import read_noise_spectrum
from julet_host.formats.sincos_table import read_sincos
from julet_host.formats.values import within

_DECIBELS = within(0.0, 60.0)


@dataclass(frozen=True, kw_only=True)
class EndpointingOptions(Options):
    """Finding speech"""

    endpointing: Literal["off", "level", "gmm"] | None = option(
        "what finds speech", choices=["off", "level", "gmm"], default="level, and the network; gmm with Gaussians"
    )
    threshold_db: float | None = option("how far speech stands out from the noise, on average", _DECIBELS, "DB")
    background_db: float | None = option("drop what comes before speech this much louder; 0 keeps it", _DECIBELS, "DB")
    lead_ms: int | None = option("audio kept before speech", within(0, 5000), "MS")
    trail_ms: int | None = option("audio kept after speech", within(0, 5000), "MS", default="450; 300 with Gaussians")
    end_pause_ms: int | None = option("the silence that ends an utterance", within(10, 60000), "MS", everyday=True)
    hesitation_ms: int | None = option("the end pause in mid-sentence; 0 ignores the decoder", within(0, 60000), "MS")
    longest_ms: int | None = option("where an utterance is cut", within(100, MAX_UTTERANCE_MS), "MS")
    remove_dc: bool | None = option("track and remove a DC offset", says="either")
    sincos: Path | None = option("a table from julet mksincos", Path, "FILE", default="computed")


@dataclass(frozen=True, kw_only=True)
class FrontEndOptions(EndpointingOptions, concerns="gaussians"):
    """Noise and the cepstral mean, which stands for the microphone and the room"""

    batch: bool | None = option("treat a file as Julius does: every frame, one plain mean, no denoising")
    lookahead_ms: int | None = option("how far the mean sees ahead of the search", within(0, MAX_LOOKAHEAD_MS), "MS")
    prior_ms: int | None = option("how much speech the mean's prior counts as", within(0, 60000), "MS")
    memory_ms: int | None = option("how much speech the prior averages; 0 never changes it", within(0, 600000), "MS")
    denoise: bool | None = option("reduce noise", says="either")
    noise_spectrum: Path | None = option("from julet mkss", Path, "FILE", default="the noise is tracked")
    match_variance: bool | None = option("scale features to the model's variance (MVN)")


def front_end_settings(options: FrontEndOptions, base: FrontEndSettings | None = None) -> FrontEndSettings:
    converted: dict[str, object] = {}
    if options.noise_spectrum:
        converted["noise_spectrum"] = read_noise_spectrum(options.noise_spectrum)
        converted["denoise"] = options.denoise is not False
    if options.sincos:
        converted["sincos"] = read_sincos(options.sincos)
    return options.applied_to(BATCH if options.batch else base or FrontEndSettings(), **converted)
