"""The decoder's viper kernels on stock MicroPython."""

import json

import pytest
import soundfile

from julet.image import Image, ImageError
from tests.boards.rigs import install_decoder, run_micropython
from tests.command_line import ZOOM_IN, julet


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    install_decoder(folder)
    (folder / "clip.pcm").write_bytes(soundfile.read(ZOOM_IN, dtype="int16")[0].tobytes())
    return folder


def opened(image):
    return f"""
import array, json, julet, micropython
recognizer = julet.Recognizer({str(image)!r}, split=False)
pcm = open("clip.pcm", "rb").read()
"""


@pytest.fixture(params=["navigation", "dictation"])
def image(request):
    return request.getfixturevalue(request.param)


def test_python_compiled_and_viper_give_the_same_integers(capsys, board, image):
    code = "recognizer.feed(pcm)\nprint(json.dumps(recognizer.flush().to_dict()))"
    viper = json.loads(run_micropython(board, opened(image) + code))
    assert viper["text"] == "zoom in"
    for backend in ("python", "compiled"):
        lines = julet(capsys, "recognize", image, ZOOM_IN, "--json", "--backend", backend)[1]
        assert lines == [{"file": str(ZOOM_IN), **viper}]


def test_feeding_allocates_nothing(board, image):
    code = """
blocks = [pcm[at : at + 640] for at in range(0, len(pcm), 640)]
micropython.heap_lock()
for block in blocks:
    recognizer.feed(block)
micropython.heap_unlock()
print(recognizer.flush().text)
"""
    assert run_micropython(board, opened(image) + code) == "zoom in\n"


def test_block_is_measured_rightly_whatever_its_type(board, zoom):
    code = """
for block in pcm, bytearray(pcm), memoryview(pcm), array.array("h", pcm), memoryview(array.array("h", pcm)):
    recognizer.reset()
    recognizer.feed(block)
    print(recognizer.flush().score)
"""
    scores = run_micropython(board, opened(zoom) + code).split()
    assert scores == [scores[0]] * 5


def test_misaligned_image_is_refused(board, zoom):
    code = f"""
import julet
shifted = memoryview(b"12" + open({str(zoom)!r}, "rb").read())[2:]
try:
    julet.Recognizer(shifted)
except julet.ImageError as error:
    print(error)
julet.Recognizer(bytes(shifted))
"""
    assert "misaligned" in run_micropython(board, code)
    with pytest.raises(ImageError, match="misaligned"):
        Image(memoryview(b"12" + zoom.read_bytes())[2:])
