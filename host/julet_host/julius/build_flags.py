"""Says in the flags of `julet build` what a recognition process's options ask for."""

import argparse
import math
from collections.abc import Callable
from typing import NoReturn

from julet_host.commands import build
from julet_host.compile.network import MAX_TOKENS
from julet_host.compile.settings import NO_BEAM
from julet_host.errors import InputError
from julet_host.julius.config import Given, ProcessOptions

NATS_PER_LOG10 = math.log(10)  # Julius's scores are logarithms to base 10
PRUNING_METHODS = ("safe", "beam", "heuristic", "none")

_MAX_PENALTY_NATS = 500
_BEAM_NATS, _RIVALS_BEAM_NATS = 200, 600  # a grammar's; the wider one keeps sentences other than the best
# Julius rejects nothing by confidence, keeps these margins, and selects mixtures only when asked to.
_BASE = "--keep-phones --sensitivity 1 --lead-ms 300 --trail-ms 400 --gms off --stride 1".split()
# A host has memory and time to spare.
_GRAMMAR_BASE = "--max-active 1000 --gaussians 256 --weight-bits 8".split()

_SAME_ARGUMENTS = {
    "-h": "--am",
    "-hlist": "--hmmlist",
    "-htkconf": "--htk-config",
    "-smpFreq": "--sample-rate",
    "-fsize": "--window-samples",
    "-fshift": "--shift-samples",
    "-preemph": "--preemphasis",
    "-fbank": "--channels",
    "-ceplif": "--lifter",
    "-vtln": "--warp",
    "-delwin": "--delta-window",
    "-accwin": "--acceleration-window",
    "-rawe": "--raw-energy",
    "-norawe": "--no-raw-energy",
    "-enormal": "--normalise-energy",
    "-noenormal": "--no-normalise-energy",
    "-escale": "--energy-scale",
    "-silfloor": "--silence-floor-db",
    "-usepower": "--use-power",
    "-nousepower": "--no-use-power",
    "-zmeanframe": "--zero-mean-frame",
    "-nozmeanframe": "--no-zero-mean-frame",
    "-cvn": "--normalise-variance",
    "-nocvn": "--no-normalise-variance",
    "-zmean": "--remove-dc",
    "-nozmean": "--no-remove-dc",
    "-sscalc": "--denoise",
    "-ssload": "--noise-spectrum",
    "-tmix": "--top",
    "-gsnum": "--gms-states",
    "-spmodel": "--pause-phone",
    "-headmargin": "--lead-ms",
    "-gmm": "--gmm",
    "-gmmreject": "--gmm-reject",
}


def _penalty(log10: str) -> list[object]:
    return ["--word-penalty", min(max(-float(log10) * NATS_PER_LOG10, 0), _MAX_PENALTY_NATS)]


def _beams(nats: float) -> list[object]:
    return ["--beam", nats, "--word-beam", nats]


def _beam_width(width: str) -> list[object]:
    if int(width) <= 0:
        return ["--no-pruning", "--max-active", MAX_TOKENS, *_beams(NO_BEAM)] * (width == "0")
    return ["--max-active", min(max(int(width), 8), MAX_TOKENS)]


def _gaussian_pruning(method: str) -> list[object]:
    if method not in PRUNING_METHODS:
        return []  # a plug-in
    return ["--pruning", method, *(["--neighbours", 0, "--top", 256] if method == "none" else [])]


_Conversion = Callable[..., list[object]]
_CONVERTED: dict[str, _Conversion] = {
    "-smpPeriod": lambda period: ["--sample-rate", round(1e7 / max(int(period), 1))],
    "-hifreq": lambda hz: ["--high-hz", hz] * (int(hz) >= 0),
    "-lofreq": lambda hz: ["--low-hz", hz] * (int(hz) >= 0),
    "-cmnmapweight": lambda frames: ["--prior-ms", round(10 * float(frames))],
    "-tailmargin": lambda ms: ["--trail-ms", ms, "--end-pause-ms", max(int(ms), 10), "--hesitation-ms", 0],
    "-gprune": _gaussian_pruning,
    "-gshmm": lambda path: ["--gshmm", path, "--gms", "active"],
    "-wsil": lambda head, tail, _: ["--start-phone", head, "--end-phone", tail],
    "-charconv": lambda source, _: ["--encoding", codec_name(source)],
    "-b": _beam_width,
    "-bs": lambda log10: _beams(float(log10) * NATS_PER_LOG10) * (float(log10) > 0),
}
_FOR_GRAMMARS: dict[str, _Conversion] = {"-penalty1": _penalty}
_FOR_NGRAMS: dict[str, _Conversion] = {
    "-d": lambda path: ["--lm", path],
    "-nlr": lambda path: ["--lm", path],
    "-nrl": lambda path: ["--backward-lm", path],
    "-v": lambda path: ["--dict", path],
    "-adddict": lambda path: ["--dict", path],
    "-mapunk": lambda word: ["--unknown-word", word],
    "-lmp": lambda weight, penalty: ["--lm-weight", weight, *_penalty(penalty)],
    "-lmp2": lambda weight, penalty: ["--lm-weight", weight, *_penalty(penalty)],
    "-1pass": lambda: ["--passes", 1],
    "-b2": lambda width: ["--word-envelope", width] * (int(width) > 0),
    "-sb": lambda log10: ["--score-envelope", float(log10) * NATS_PER_LOG10],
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


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message.partition(": ")[2] or message)


def _flags_of(given: Given, conversions: dict[str, _Conversion]) -> list[str]:
    if given.name in _SAME_ARGUMENTS:
        return [_SAME_ARGUMENTS[given.name], *given.values]
    return list(map(str, conversions[given.name](*given.values))) if given.name in conversions else []


def build_arguments(options: ProcessOptions, is_batch: bool) -> argparse.Namespace:
    """With `is_batch`, each input is normalised whole, as Julius does with files."""
    parser = _Parser()
    build.configure(parser)
    flags = ["-o", "-", *_BASE, *["--batch"] * is_batch]
    if has_ngram(options):
        flags += ["--no-guess"] * bool(options.lm.last("-v"))  # as in Julius, the dictionary is the vocabulary
    else:
        wants_rivals = options.search.last("-lattice", "-confnet") or options.search.text("-output", "1") != "1"
        flags += map(str, _beams(_RIVALS_BEAM_NATS if wants_rivals else _BEAM_NATS))
        flags += [*_GRAMMAR_BASE, *["--parallel"] * options.search.switch("-multigramout", "-nomultigramout")]
    if options.am.switch("-cmnnoupdate", "-cmnupdate"):
        flags += ["--memory-ms", "0"]
    conversions = _CONVERTED | (_FOR_NGRAMS if has_ngram(options) else _FOR_GRAMMARS)
    if not options.general.switch("-charconv", "-nocharconv"):
        del conversions["-charconv"]
    everything = [given for section in options for given in section.given]
    for given in sorted(everything, key=lambda given: given.name == "-lmp2"):
        own_flags = _flags_of(given, conversions)
        try:
            parser.parse_args(["-o", "-", *own_flags])
        except InputError as error:
            raise given.error(str(error)) from None
        flags += own_flags
    return parser.parse_args(flags)
