"""An image that a release wrote must open in every later one. Never rebuild these files; add one for a new format.

Each holds a grammar and an N-gram over `tests.tone_model`, and a noise model fitted to its chords. The clip is
synthetic.
"""

import json
from pathlib import Path

import pytest

from tests.command_line import julet

HERE = Path(__file__).parent


def holds(found, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(name in found and holds(found[name], value) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


@pytest.mark.parametrize("backend", ["compiled", "python"])
@pytest.mark.parametrize("version", [1])
def test_an_old_image_gives_its_old_result(capsys, version, backend):
    image = HERE / f"format-{version}.jlt"
    status, (result,), _ = julet(capsys, "recognize", image, HERE / "tones.flac", "--json", "--backend", backend)
    assert status == 0 and result["text"] == "uia eyu ae"
    assert holds(result, json.loads(image.with_suffix(".json").read_text())), result
    assert julet(capsys, "info", image, "--json")[1][0]["format"] == version
