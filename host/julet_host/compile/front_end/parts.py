"""Compiles a model's feature settings and the user's listening settings to the front end's parts."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from julet.kernels.denoiser import ECHO_FRAMES
from julet_host.compile.front_end import analysis
from julet_host.compile.front_end.noise import conditions_part, denoiser_part, noise_floor_part
from julet_host.compile.front_end.spectrum import log_units, spectrum_part
from julet_host.compile.front_end.vector import VectorPlan
from julet_host.errors import InputError
from julet_host.image.writer import Part
from julet_host.model.acoustic import UNVOICED, AcousticModel
from julet_host.model.features import FeatureConfig
from julet_host.model.sincos import SinCos

MAX_LOOKAHEAD_MS = 300_000
MAX_UTTERANCE_MS = 3_600_000

_ONSET_MS = 40  # a shorter sound is a click
_CONSONANTS_MS = 600  # the longest stretch between two vowels that stand out from noise
_SETTLING_MS = 750  # by then the noise floor has followed a step
_RESTART_LOOKAHEAD_MS = 900  # with less, the search would start again after the start of the louder speech


@dataclass(frozen=True)
class FrontEndSettings:
    """How to listen. docs/noise.md explains each setting."""

    endpointing: Literal["off", "level", "gmm"] = "gmm"  # what tells speech from noise
    threshold_db: float = 0.25  # of speech over the noise floor
    background_db: float = 20.0  # speech this much louder than the utterance so far starts it again; 0 never does
    lead_ms: int = 300  # kept before speech
    trail_ms: int = 300  # and after it
    end_pause_ms: int = 500
    hesitation_ms: int = 1000  # the end pause while the decoder is in mid-sentence; 0 leaves the decoder out
    longest_ms: int = 40000
    lookahead_ms: int = 1000  # how far the mean sees ahead of the search; costs about 6 bytes of RAM each
    denoise: bool = True
    noise_spectrum: tuple[float, ...] = ()  # from `julet mkss`; else the noise is tracked
    remove_dc: bool = True
    prior_ms: int = 1200  # the cepstral mean's prior counts as this much speech
    memory_ms: int = 10000  # and is an average over this much; 0 never changes it
    match_variance: bool = False  # scale each feature to the variance that the model expects
    sincos: SinCos | None = field(default=None, compare=False)


# Every frame, and the plain mean of the whole utterance: what Julius does with a file.
BATCH = FrontEndSettings(
    endpointing="off", lookahead_ms=60000, longest_ms=60000, denoise=False, remove_dc=False, prior_ms=0, memory_ms=0
)


def _frames(milliseconds: int, config: FeatureConfig) -> int:
    return round(milliseconds * config.sample_rate / config.shift_samples / 1000)


def _endpointer_part(config: FeatureConfig, settings: FrontEndSettings, reach: int) -> Part:
    onset = max(_frames(_ONSET_MS, config), 1)
    lead = _frames(settings.lead_ms, config)
    end_pause = max(_frames(settings.end_pause_ms, config), reach + 2)
    trail = max(min(_frames(settings.trail_ms, config), end_pause - reach - 1), 1)
    lookahead = max(_frames(settings.lookahead_ms, config), reach)
    background_age = lead + _frames(100, config)
    capacity = max(lookahead, lead + onset, background_age) + reach + 2
    return {
        "capacity": capacity,
        "enabled": settings.endpointing != "off",
        "reach": reach,
        "lookahead": lookahead,
        "onset": onset,
        "lead": lead,
        "trail": trail,
        "end_pause": end_pause,
        "hesitation": settings.hesitation_ms and max(_frames(settings.hesitation_ms, config), end_pause),
        "catch_up": lookahead // (end_pause - trail) + 2,
        "longest": max(_frames(settings.longest_ms, config), 1),
        "background_gap": log_units(settings.background_db) >> 8 or 256,
        "background_age": background_age,
        "settling": _frames(_SETTLING_MS, config),
    }


def _detector_part(config: FeatureConfig, settings: FrontEndSettings) -> Part:
    shift_s = config.shift_samples / config.sample_rate
    return {
        "threshold": log_units(settings.threshold_db),
        "hiss_crossings": round(3000 * shift_s),
        "span": log_units(30),
        "fade": log_units(2 * shift_s),
        "drop": log_units(8),
        "uses_gmm": settings.endpointing == "gmm",
        "faint": log_units(10),
        "vowel_frames": max(_frames(_ONSET_MS, config), 1),
        "consonant_frames": _frames(_CONSONANTS_MS, config) + 1,
    }


def listening_parts(config: FeatureConfig, settings: FrontEndSettings, reach: int) -> dict[str, Part]:
    """From PCM to spectra and endpoints, for either scorer. A feature is made of `reach` frames on each side."""
    return {
        "front_framer": {
            "window_samples": config.window_samples,
            "shift_samples": config.shift_samples,
        },
        "front_spectrum": spectrum_part(config, settings.sincos or SinCos.make(), settings.remove_dc),
        "front_noise_floor": noise_floor_part(config),
        "front_detector": _detector_part(config, settings),
        "front_endpointer": _endpointer_part(config, settings, reach),
    }


def _check(config: FeatureConfig, settings: FrontEndSettings, model: AcousticModel | None) -> None:
    analysis.check_analysis(config)
    if settings.noise_spectrum and len(settings.noise_spectrum) != analysis.fft_size(config):
        raise InputError(
            f"the noise spectrum has {len(settings.noise_spectrum)} points, but the model's analysis has "
            f"{analysis.fft_size(config)}; give `julet mkss` the same model"
        )
    if settings.match_variance and (model is None or config.projection):
        raise InputError("--match-variance needs a model whose features are not transformed (LDA)")


def _float_part(plan: VectorPlan) -> Part:
    """The tables of the float32 back end, unrounded."""
    config, exact = plan.config, SinCos.make(1 << 16, 30)
    bank = analysis.mel_bank(config)
    tables = {
        "window": analysis.window(config, exact),
        "preemphasis": np.array([config.preemphasis]),
        "weights": bank.rising,
        "gains": np.log(bank.gains),
        "basis": analysis.static_basis(config, exact) / 2.0 ** plan.exponents[:, None],
    }
    return {name: table.astype(np.float32) for name, table in tables.items()}


def _common_parts(config: FeatureConfig, settings: FrontEndSettings, dims: int, not_from_audio: str) -> dict[str, Part]:
    """All that is needed to decode feature files."""
    base = config.base if config.style == "htk" else "USER"
    return {
        "front": {
            "dims": dims,
            "sample_rate": config.sample_rate,
            "shift_samples": config.shift_samples,
        },
        "front_kind": {
            "name": "_".join([base, *sorted(config.qualifiers)]).encode(),
            "not_from_audio": not_from_audio.encode(),
            "delta_window": config.delta_window,
            "acceleration_window": config.acceleration_window,
            "normalise_variance": config.normalise_variance,
            "longest": max(_frames(settings.longest_ms, config), 1),
        },
    }


def _has_unvoiced_spaces(model: AcousticModel) -> bool:
    return any(means.min() < UNVOICED / 2 for codebook in model.codebooks for means in codebook.means)


def compile_front_end(
    features: FeatureConfig, settings: FrontEndSettings, model: AcousticModel | None = None, keep_float: bool = False
) -> dict[str, Part]:
    """The parts that `julet.front_end` opens. A `model` whose features need other tools gets only those for files."""
    missing = (
        "multi-space (MSD) streams" if model and _has_unvoiced_spaces(model) else analysis.why_not_from_audio(features)
    )
    if missing:
        if not model:
            raise InputError(f"julet cannot compute {missing} from audio; give HTK feature files")
        analysis.check_analysis(replace(features, cepstra=1))
        return _common_parts(features, settings, model.dimensions, missing)
    if model and features.base == "FBANK":
        features = replace(features, channels=features.cepstra)  # the size of the model's vector leaves no choice
    _check(features, settings, model)
    table = settings.sincos or SinCos.make()
    plan = VectorPlan(features, table)
    if model and model.dimensions != plan.dims:
        raise InputError(
            f"the feature settings make {plan.dims} values, but the model takes {model.dimensions}", model.name
        )
    listening = listening_parts(features, settings, plan.reach + 1)  # the denoiser looks one frame further
    capacity = listening["front_endpointer"]["capacity"]
    assert isinstance(capacity, int)
    if settings.denoise:
        listening["front_endpointer"]["capacity"] = capacity = capacity + ECHO_FRAMES
    scales_variance = features.normalise_variance or settings.match_variance
    parts: dict[str, Part] = {
        **_common_parts(features, settings, plan.dims, ""),
        **listening,
        "front_denoiser": denoiser_part(
            features, capacity, settings.denoise, settings.endpointing == "gmm", settings.noise_spectrum
        ),
        "front_channel": plan.channel_part(
            _frames(settings.prior_ms, features), _frames(settings.memory_ms, features), settings.denoise
        ),
        "front_cepstra": plan.cepstra_part(),
        "front_normaliser": plan.normaliser_part(scales_variance),
    }
    if settings.denoise:
        sees_ahead = settings.endpointing != "off" and settings.lookahead_ms >= _RESTART_LOOKAHEAD_MS
        parts["front_conditions"] = conditions_part(features, settings.background_db * sees_ahead)
    if scales_variance:
        parts["front_variance"] = plan.variance_part(None if features.normalise_variance else model)
    if keep_float:
        parts["front_float"] = _float_part(plan)
    return parts
