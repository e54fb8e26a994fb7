"""A Sphinx model's `feat.params`: how its features are made."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_lines
from julet_host.model.features import FeatureConfig

_Value = TypeVar("_Value")

# Settings that change the features, and the values of each that julet implements.
_SUPPORTED = {
    "-agc": ("none",),
    "-doublebw": ("no",),
    "-logspec": ("no",),
    "-smoothspec": ("no",),
    "-warp_params": (),
    "-transform": ("legacy", "dct", "htk"),
    "-cmn": ("none", "live", "batch", "current", "prior"),
}
_SPELLINGS = {"true": "yes", "false": "no"}


class _Settings:
    def __init__(self, path: Path) -> None:
        self.values: dict[str, tuple[str, Place]] = {}
        for place, line in read_lines(path) if path.exists() else ():
            words = line.partition("#")[0].split()
            if len(words) % 2:
                raise InputError("expected `-setting value`", place)
            for name, value in zip(words[::2], words[1::2], strict=True):
                value = _SPELLINGS.get(value.lower(), value.lower())
                if value not in _SUPPORTED.get(name, (value,)):
                    raise InputError(f"features made with `{name} {value}` are not supported", place)
                self.values[name] = value, place

    def get(self, name: str, parse: Callable[[str], _Value], default: _Value) -> _Value:
        if name not in self.values:
            return default
        value, place = self.values[name]
        try:
            return parse(value)
        except ValueError as error:
            raise InputError(f"`{value}` is not a value for {name}", place) from error


def _number(text: str) -> float:
    if not abs(number := float(text)) < 1e6:
        raise ValueError(text)
    return number


def _frame_rate(text: str) -> float:
    if (rate := _number(text)) < 1:
        raise ValueError(text)
    return rate


def _subvectors(text: str) -> list[tuple[int, ...]]:
    """`0-12/13-25,30` is two streams."""
    streams = []
    for stream in text.split("/"):
        spans = [re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", span) for span in stream.split(",")]
        if not all(spans):
            raise ValueError(text)
        streams.append(tuple(i for span in spans if span for i in range(int(span[1]), int(span[2] or span[1]) + 1)))
    return streams


def read_feat_params(path: Path) -> tuple[FeatureConfig, list[tuple[int, ...]] | None]:
    """The analysis, and the streams if the file names them. What it leaves out has PocketSphinx's default."""
    settings = _Settings(path)
    rate = settings.get("-samprate", _number, 16000.0)
    transform: Any = settings.get("-transform", str, "legacy")
    features = FeatureConfig(
        style="sphinx",
        qualifiers=frozenset("0DA" if settings.get("-cmn", str, "live") == "none" else "0DAZ"),
        sample_rate=round(rate),
        window_samples=round(rate * settings.get("-wlen", _number, 0.025625)),
        shift_samples=round(rate / settings.get("-frate", _frame_rate, 100.0)),
        preemphasis=settings.get("-alpha", _number, 0.97),
        channels=settings.get("-nfilt", int, 40),
        cepstra=settings.get("-ncep", int, 13) - 1,
        lifter=settings.get("-lifter", int, 0),
        low_hz=settings.get("-lowerf", _number, 133.33334),
        high_hz=settings.get("-upperf", _number, 6855.4976),
        use_power=True,
        zero_mean_frame=settings.get("-remove_dc", str, "no") == "yes",
        normalise_variance=settings.get("-varnorm", str, "no") == "yes",
        sphinx_transform=transform,
        sphinx_layout=settings.get("-feat", str, "1s_c_d_dd"),
        sphinx_round_filters=settings.get("-round_filters", str, "yes") == "yes",
        sphinx_unit_area=settings.get("-unit_area", str, "yes") == "yes",
        initial_mean=settings.get("-cmninit", lambda text: tuple(map(_number, text.split(","))), ()),
    )
    return features, settings.get("-svspec", _subvectors, None)
