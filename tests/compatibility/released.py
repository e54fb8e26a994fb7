"""Files that a release wrote, which every later one must open. Never make them again; add a folder for a new release.

All come from models of `tests.tone_model`'s chords, with the denoiser's prior fitted to those too, and the clips are
synthetic. Between them the images use every part of format 1; `images.json` has the flags of each, and its result.
"""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "release-0.1"


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


IMAGES = recorded("images")
