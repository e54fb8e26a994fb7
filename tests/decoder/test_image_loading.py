"""How MicroPython loads an image from an ordinary file system, here with the decoder's sources as they stand."""

import json

import pytest

from tests.boards.rigs import run_micropython
from tests.command_line import ROOT
from tests.compatibility.released import FOLDER

IMAGE = FOLDER / "denoised.jlt"
WATCHED_OPENING = f"""
import builtins, json, sys
sys.path.insert(0, {str(ROOT / "target")!r})
reads, plain_open = [], open

class WatchedFile:
    def __init__(self, *arguments):
        self.file = plain_open(*arguments)
        self.seek = self.file.seek
    def __enter__(self):
        return self
    def __exit__(self, *error):
        self.file.close()
    def read(self, size=None):
        reads.append(size)
        return self.file.read(size)

builtins.open = WatchedFile
from julet.image import Image
for _ in range(2):
    image = Image({str(IMAGE)!r})
print(json.dumps([reads, len(image.arena), image.arena_bytes, list(sys.modules)]))
"""


def test_file_is_read_at_once_and_the_arena_taken_before_further_imports(tmp_path):
    if int(run_micropython(tmp_path, "import sys; print(sys.implementation._mpy >> 10)")) != 2:
        pytest.skip("the unix port has viper only on x86-64")
    reads, taken_bytes, arena_bytes, modules = json.loads(run_micropython(tmp_path, WATCHED_OPENING))
    assert reads == [IMAGE.stat().st_size] * 2, "without a size, reading takes quadratic time"
    assert taken_bytes == arena_bytes
    assert not {"julet.opening", "julet.parts", "julet.gaussian", "julet.grammar"} & set(modules)
