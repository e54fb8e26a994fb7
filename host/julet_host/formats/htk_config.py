"""HTK configuration files, as HCopy reads them: the analysis that a model was trained with."""

import math
import re
from dataclasses import replace
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.htk_kind import parse_kind
from julet_host.formats.text import read_lines
from julet_host.model.features import FeatureConfig

MAX_INCLUDE_DEPTH = 8
MAX_INCLUDES = 64
TICKS_PER_SECOND = 10_000_000  # HTK gives times in 100 ns

_SETTING = re.compile(r"""(?:\w+\s*:\s*)?(\w+)\s*=\s*("[^"]*"|'[^']*'|[^\s#]+)\s*(?:#.*)?""")
_INCLUDE = re.compile(r'#\s*include\s+"([^"]+)"')
_USUAL_RATES = (8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000)
_UNSUPPORTED_SWITCHES = ("SIMPLEDIFFS", "DOUBLEFFT", "V1COMPAT")
_UNSUPPORTED_FILES = ("CMEANDIR", "VARSCALEDIR", "VARSCALEFN", "MATTRANFN")


class _Settings:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.values: dict[str, tuple[str, Place]] = {}
        self.is_used = False
        self._includes = 0
        self._read(path, encoding, 0)

    def _read(self, path: Path, encoding: str | None, depth: int) -> None:
        for place, line in read_lines(path, encoding):
            if included := _INCLUDE.match(line):
                self._includes += 1
                if depth == MAX_INCLUDE_DEPTH or self._includes > MAX_INCLUDES:
                    limits = f"{MAX_INCLUDE_DEPTH} deep and {MAX_INCLUDES} in all"
                    raise InputError(f"#include is limited to {limits}; does a file include itself?", place)
                self._read(path.parent / included[1], encoding, depth + 1)
            elif setting := _SETTING.fullmatch(line):
                self.values[setting[1].upper()] = setting[2].strip("\"'"), place
            elif not line.startswith("#"):
                raise InputError("expected `NAME = value`, as in an HTK configuration file", place)

    def text(self, name: str, default: str) -> str:
        self.is_used |= name in self.values
        return self.values[name][0].upper() if name in self.values else default

    def refuse(self, name: str, reason: str) -> InputError:
        value, place = self.values[name]
        return InputError(f"{name} = {value[:40]}: {reason}", place)

    def number(self, name: str, default: float) -> float:
        try:
            number = float(self.text(name, str(default)))
        except ValueError:
            number = math.nan
        if not abs(number) < 1e9:
            raise self.refuse(name, "expected a number")
        return number

    def integer(self, name: str, default: int) -> int:
        if (number := self.number(name, default)) % 1:
            raise self.refuse(name, "expected a whole number")
        return int(number)

    def switch(self, name: str, default: bool) -> bool:
        value = self.text(name, "T" if default else "F")
        if value not in ("T", "TRUE", "F", "FALSE"):
            raise self.refuse(name, "expected T or F")
        return value.startswith("T")


def _sample_rate(settings: _Settings, default: int) -> int:
    period = settings.number("SOURCERATE", 0)
    if period < 1 or settings.text("SOURCEKIND", "ANON") not in ("ANON", "WAVEFORM"):
        return default  # the audio's header gives it, or the source is features
    # A whole number of ticks is often all that is given for 22,050 or 44,100 Hz.
    usual = [rate for rate in _USUAL_RATES if abs(TICKS_PER_SECOND / rate - period) < 1]
    return usual[0] if usual else round(TICKS_PER_SECOND / period)


def read_htk_config(path: str | Path, base: FeatureConfig, encoding: str | None = None) -> FeatureConfig:
    """`base` gives the kind and the sample rate if the file does not. All else that it omits has HTK's default."""
    settings = _Settings(Path(path), encoding)
    for name in settings.values:
        if name in _UNSUPPORTED_FILES or (name in _UNSUPPORTED_SWITCHES and settings.switch(name, False)):
            raise settings.refuse(name, "julet cannot make such features; leave the file out and decode HCopy's output")
    kind = parse_kind(settings.text("TARGETKIND", "_".join([base.base, *base.qualifiers])))
    if kind is None:
        raise settings.refuse("TARGETKIND", "expected a kind such as MFCC_E_D_N_Z")
    rate = _sample_rate(settings, base.sample_rate)
    high_hz = settings.number("HIFREQ", -1)
    warp = settings.number("WARPFREQ", 1), settings.number("WARPLCUTOFF", 0), settings.number("WARPUCUTOFF", 0)
    config = replace(
        base,
        style="htk",
        base=kind[0],
        qualifiers=kind[1],
        sample_rate=rate,
        window_samples=int(settings.number("WINDOWSIZE", 256000) * rate / TICKS_PER_SECOND + 1e-6),
        shift_samples=int(settings.number("TARGETRATE", 100000) * rate / TICKS_PER_SECOND + 1e-6),
        preemphasis=settings.number("PREEMCOEF", 0.97),
        hamming=settings.switch("USEHAMMING", True),
        channels=settings.integer("NUMCHANS", 20),
        cepstra=settings.integer("NUMCEPS", 12),
        lifter=settings.integer("CEPLIFTER", 22),
        low_hz=max(settings.number("LOFREQ", 0), 0),
        high_hz=high_hz if high_hz > 0 else None,
        use_power=settings.switch("USEPOWER", False),
        zero_mean_frame=settings.switch("ZMEANSOURCE", False),
        raw_energy=settings.switch("RAWENERGY", True),
        normalise_energy=settings.switch("ENORMALISE", True),
        energy_scale=settings.number("ESCALE", 0.1),
        silence_floor_db=settings.number("SILFLOOR", 50),
        delta_window=settings.integer("DELTAWINDOW", 2),
        acceleration_window=settings.integer("ACCWINDOW", 2),
        warp=warp if warp[0] != 1 else None,
    )
    if not settings.is_used:
        raise InputError("it sets nothing about features; give the file that HCopy was run with", path)
    return config
