"""Says in the options of a build what a recognition process's options ask for."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from julet_host.build import BuildOptions
from julet_host.build.dictation import added_beam_nats
from julet_host.build.search_options import MAX_PENALTY_NATS
from julet_host.compile.network import MAX_TOKENS
from julet_host.compile.presets import dictation_preset
from julet_host.compile.settings import NO_BEAM
from julet_host.errors import InputError
from julet_host.julius.config import Given, ProcessOptions
from julet_host.model.acoustic import AcousticModel

NATS_PER_LOG10 = math.log(10)  # Julius's scores are logarithms to base 10
PRUNING_METHODS = ("safe", "beam", "heuristic", "none")

_Values = dict[str, Any]  # fields of BuildOptions
_Conversion = Callable[..., _Values]

_BEAM_NATS, _RIVALS_BEAM_NATS = 300, 600  # a grammar's; the wider one keeps sentences other than the best
_NGRAM_BEAM_NATS = 250  # at the usual language weight
_LANGUAGE_DEFAULTS = {False: ("6", "0"), True: ("8", "-2")}  # Julius's -lmp2, by whether the model has triphones
# Julius rejects nothing by confidence, keeps these margins, and selects mixtures only when asked to.
_BASE = {"scorer": "gmm", "keep_phones": True, "sensitivity": 1, "lead_ms": 300, "trail_ms": 400, "stride": 1}
# A PC has memory and time to spare, so every Gaussian is scored and only the beams prune.
_WIDE = {"no_pruning": True, "keep_float": False, "top": 16}
_GRAMMAR_BASE = {"max_active": 4000, "word_penalty": 0}
_WORD_LIST_BASE = {"pauses": False, "edge_silence": "required"}
_NGRAM_BASE = {
    "max_active": 6000,
    "predecessors": 12,
    "trellis_width": 48,
    "word_envelope": 30,
    "hypotheses": 20000,
    "lm_size": "1G",
}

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
        return {"max_active": MAX_TOKENS, **_beams(NO_BEAM)}
    return {"max_active": min(max(int(width), 8), MAX_TOKENS)} if int(width) > 0 else {}


def _gaussian_pruning(method: str) -> _Values:
    if method not in PRUNING_METHODS:
        return {}  # a plug-in
    return {"pruning": method} | ({"top": 256} if method == "none" else {})


_CONVERTED: dict[str, _Conversion] = {
    "-smpPeriod": lambda period: {"sample_rate": round(1e7 / max(int(period), 1))},
    "-hifreq": lambda hz: {"high_hz": hz} if int(hz) >= 0 else {},
    "-lofreq": lambda hz: {"low_hz": hz} if int(hz) >= 0 else {},
    "-vtln": lambda *warp: {"warp": warp},
    "-sscalc": lambda: {"denoise": True},
    "-cmnmapweight": lambda frames: {"prior_ms": round(10 * float(frames))},
    "-tailmargin": lambda ms: {"trail_ms": ms, "end_pause_ms": max(int(ms), 10), "hesitation_ms": 0},
    "-tmix": lambda *count: {"top": count[0]} if count else {},
    "-gprune": _gaussian_pruning,
    "-gshmm": lambda path: {"gshmm": path, "gms": "active"},
    "-wsil": lambda head, tail, _: {"start_phone": head, "end_phone": tail},
    "-charconv": lambda source, _: {"encoding": codec_name(source)} if source else {},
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


def has_word_lists(options: ProcessOptions) -> bool:
    """And no other kind of grammar."""
    return bool(options.lm.last("-w", "-wlist")) and not options.lm.last("-gram", "-gramlist", "-dfa")


def _values_of(given: Given, conversions: dict[str, _Conversion]) -> _Values:
    if given.name in _SAME_VALUE:
        values: _Values = {_SAME_VALUE[given.name]: given.values[0]}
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
    search = options.search
    values: _Values = {**_BASE, **_WIDE, "batch": is_batch}
    if has_ngram(options):
        values |= _NGRAM_BASE
    else:
        wants_rivals = search.last("-lattice", "-graphout", "-confnet") or search.text("-output", "1") != "1"
        values |= _GRAMMAR_BASE | _beams(_RIVALS_BEAM_NATS if wants_rivals else _BEAM_NATS)
        values["parallel"] = search.switch("-multigramout", "-nomultigramout")
        if has_word_lists(options):
            values |= _WORD_LIST_BASE
    if options.am.switch("-cmnnoupdate", "-cmnupdate"):
        values["memory_ms"] = 0
    conversions = _CONVERTED | (_FOR_NGRAMS if has_ngram(options) else _FOR_GRAMMARS)
    if not options.general.switch("-charconv", "-nocharconv"):
        del conversions["-charconv"]
    everything = [given for section in options for given in section.given]
    for given in sorted(everything, key=lambda given: given.name == "-lmp2"):
        values |= _values_of(given, conversions)
    return BuildOptions(**values)


def with_language_defaults(options: BuildOptions, model: AcousticModel) -> BuildOptions:
    """An N-gram's weight, which Julius chooses by the model, and the beams that follow from it."""
    if not options.ngram_path:
        return options
    if options.lm_weight is None and model.features.style == "htk":  # a Sphinx model scores on another scale
        options = replace(options, **_FOR_NGRAMS["-lmp2"](*_LANGUAGE_DEFAULTS[model.has_contexts]))
    if options.beam is None:
        nats = _NGRAM_BEAM_NATS + added_beam_nats(options, dictation_preset(None))
        options = replace(options, **_beams(nats))
    return options
