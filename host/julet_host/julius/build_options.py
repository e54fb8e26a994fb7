"""Says in the options of a build what a recognition process's options ask for."""

import math
from collections.abc import Callable
from typing import Any

from julet_host.build import BuildOptions
from julet_host.build.search_options import MAX_PENALTY_NATS
from julet_host.compile.network import MAX_TOKENS
from julet_host.compile.settings import NO_BEAM
from julet_host.errors import InputError
from julet_host.julius.config import Given, ProcessOptions

NATS_PER_LOG10 = math.log(10)  # Julius's scores are logarithms to base 10
PRUNING_METHODS = ("safe", "beam", "heuristic", "none")

_Values = dict[str, Any]  # fields of BuildOptions
_Conversion = Callable[..., _Values]

_BEAM_NATS, _RIVALS_BEAM_NATS = 200, 600  # a grammar's; the wider one keeps sentences other than the best
# Julius rejects nothing by confidence, keeps these margins, and selects mixtures only when asked to.
_BASE = {"keep_phones": True, "sensitivity": 1, "lead_ms": 300, "trail_ms": 400, "gms": "off", "stride": 1}
# A host has memory and time to spare.
_GRAMMAR_BASE = {"max_active": 1000, "gaussians": 256, "weight_bits": 8}

_SAME_VALUE = {
    "-h": "am",
    "-hlist": "hmmlist",
    "-htkconf": "htk_config",
    "-smpFreq": "sample_rate",
    "-fsize": "window_samples",
    "-fshift": "shift_samples",
    "-preemph": "preemphasis",
    "-fbank": "channels",
    "-ceplif": "lifter",
    "-delwin": "delta_window",
    "-accwin": "acceleration_window",
    "-escale": "energy_scale",
    "-silfloor": "silence_floor_db",
    "-ssload": "noise_spectrum",
    "-tmix": "top",
    "-gsnum": "gms_states",
    "-spmodel": "pause_phone",
    "-headmargin": "lead_ms",
    "-gmm": "gmm",
    "-gmmreject": "gmm_reject",
}
_SWITCHES = {  # each is switched off by its name with `no` before it
    "rawe": "raw_energy",
    "enormal": "normalise_energy",
    "usepower": "use_power",
    "zmeanframe": "zero_mean_frame",
    "cvn": "normalise_variance",
    "zmean": "remove_dc",
}


def _penalty(log10: str) -> _Values:
    return {"word_penalty": min(max(-float(log10) * NATS_PER_LOG10, 0), MAX_PENALTY_NATS)}


def _beams(nats: float) -> _Values:
    return {"beam": nats, "word_beam": nats}


def _beam_width(width: str) -> _Values:
    if int(width) == 0:
        return {"no_pruning": True, "max_active": MAX_TOKENS, **_beams(NO_BEAM)}
    return {"max_active": min(max(int(width), 8), MAX_TOKENS)} if int(width) > 0 else {}


def _gaussian_pruning(method: str) -> _Values:
    if method not in PRUNING_METHODS:
        return {}  # a plug-in
    return {"pruning": method} | ({"neighbours": 0, "top": 256} if method == "none" else {})


_CONVERTED: dict[str, _Conversion] = {
    "-smpPeriod": lambda period: {"sample_rate": round(1e7 / max(int(period), 1))},
    "-hifreq": lambda hz: {"high_hz": hz} if int(hz) >= 0 else {},
    "-lofreq": lambda hz: {"low_hz": hz} if int(hz) >= 0 else {},
    "-vtln": lambda *warp: {"warp": warp},
    "-sscalc": lambda: {"denoise": True},
    "-cmnmapweight": lambda frames: {"prior_ms": round(10 * float(frames))},
    "-tailmargin": lambda ms: {"trail_ms": ms, "end_pause_ms": max(int(ms), 10), "hesitation_ms": 0},
    "-gprune": _gaussian_pruning,
    "-gshmm": lambda path: {"gshmm": path, "gms": "active"},
    "-wsil": lambda head, tail, _: {"start_phone": head, "end_phone": tail},
    "-charconv": lambda source, _: {"encoding": codec_name(source)},
    "-b": _beam_width,
    "-bs": lambda log10: _beams(float(log10) * NATS_PER_LOG10) if float(log10) > 0 else {},
}
_FOR_GRAMMARS: dict[str, _Conversion] = {"-penalty1": _penalty}
_FOR_NGRAMS: dict[str, _Conversion] = {
    "-d": lambda path: {"lm": path},
    "-nlr": lambda path: {"lm": path},
    "-nrl": lambda path: {"backward_lm": path},
    "-mapunk": lambda word: {"unknown_word": word},
    "-lmp": lambda weight, penalty: {"lm_weight": weight, **_penalty(penalty)},
    "-lmp2": lambda weight, penalty: {"lm_weight": weight, **_penalty(penalty)},
    "-1pass": lambda: {"passes": 1},
    "-b2": lambda width: {"word_envelope": width} if int(width) > 0 else {},
    "-sb": lambda log10: {"score_envelope": float(log10) * NATS_PER_LOG10},
}
_CODECS = {"euc": "euc-jp", "jis": "iso2022-jp", "sjis": "cp932", "ansi": "cp932", "oem": "cp932", "65001": "utf-8"}


def codec_name(julius_name: str) -> str:
    name = _CODECS.get(julius_name.lower(), julius_name)
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"-charconv: '{name}' is not an encoding; try SJIS, EUC-JP or UTF-8") from None
    return name


def has_ngram(options: ProcessOptions) -> bool:
    return bool(options.lm.last("-d", "-nlr", "-nrl"))


def _values_of(given: Given, conversions: dict[str, _Conversion]) -> _Values:
    if given.name in _SAME_VALUE:
        values = {_SAME_VALUE[given.name]: given.values[0]}
    elif switch := _SWITCHES.get(given.name[1:].removeprefix("no")):
        values = {switch: not given.name.startswith("-no")}
    else:
        values = conversions[given.name](*given.values) if given.name in conversions else {}
    try:
        return {name: BuildOptions.declared()[name].checked(value) for name, value in values.items()}
    except ValueError as error:
        raise given.error(str(error)) from None


def build_options(options: ProcessOptions, is_batch: bool) -> BuildOptions:
    """With `is_batch`, each input is normalised whole, as Julius does with files."""
    values: _Values = {**_BASE, "batch": is_batch}
    if has_ngram(options):
        values["dict"] = [given.values[0] for given in options.lm.given if given.name in ("-v", "-adddict")]
        values["guess"] = not options.lm.last("-v")  # as in Julius, the dictionary is the vocabulary
    else:
        wants_rivals = options.search.last("-lattice", "-confnet") or options.search.text("-output", "1") != "1"
        values |= _GRAMMAR_BASE | _beams(_RIVALS_BEAM_NATS if wants_rivals else _BEAM_NATS)
        values["parallel"] = options.search.switch("-multigramout", "-nomultigramout")
    if options.am.switch("-cmnnoupdate", "-cmnupdate"):
        values["memory_ms"] = 0
    conversions = _CONVERTED | (_FOR_NGRAMS if has_ngram(options) else _FOR_GRAMMARS)
    if not options.general.switch("-charconv", "-nocharconv"):
        del conversions["-charconv"]
    everything = [given for section in options for given in section.given]
    for given in sorted(everything, key=lambda given: given.name == "-lmp2"):
        values |= _values_of(given, conversions)
    return BuildOptions(**values)
