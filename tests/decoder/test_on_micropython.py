"""What MicroPython does otherwise than CPython: it has no `itemsize`, and feeding must not allocate."""

import json

import pytest

from julet import Recognizer
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.wake import WakeSearch
from tests.boards.rigs import install_decoder, run_micropython
from tests.grammar_text import jsgf
from tests.tone_model import say, spelt, tone_model, tone_settings

OPENING = """
import array, json, julet, micropython
recognizer = julet.Recognizer("app.jlt", split=False)
other, command = [open(name, "rb").read() for name in ("other.pcm", "command.pcm")]
"""


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder, model, settings = tmp_path_factory.mktemp("board"), tone_model(), tone_settings(lookahead_ms=100)
    grammar, phrase = jsgf(folder, "public <s> = aeo <GARBAGE> {rest};"), ["yayaiuiu"]
    searches = grammar_searches(model, [(grammar, spelt(grammar.places))], settings)
    (folder / "app.jlt").write_bytes(
        Linker(model, [*searches, WakeSearch(model, [phrase], spelt(phrase))]).link(settings)
    )
    (folder / "other.pcm").write_bytes(say("aeo yaya").tobytes())
    (folder / "command.pcm").write_bytes(say("yayaiuiu aeo iyiy").tobytes())
    install_decoder(folder)
    return folder


def test_an_array_is_measured_and_not_taken_for_16_bits(board):
    code = """
for kind in "BhiB":
    recognizer.reset()
    try:
        recognizer.feed(array.array(kind, command))
        print(json.dumps(recognizer.flush().to_dict()))
    except ValueError:
        print("null")
"""
    host = Recognizer(board / "app.jlt", split=False)
    host.feed((board / "command.pcm").read_bytes())
    due = host.flush().to_dict()
    assert (due["text"], list(due["spans"]), due["wake"]["word"]) == ("aeo", ["rest"], "yayaiuiu")
    assert list(map(json.loads, run_micropython(board, OPENING + code).splitlines())) == [due, due, None, due]


def test_neither_waiting_for_the_phrase_nor_two_arrays_in_turn_allocate(board):
    code = """
blocks = [array.array("h", other[: len(other) // 4 * 2]), array.array("h", other[len(other) // 4 * 2 :])]
for block in blocks:
    recognizer.feed(block)
recognizer.wake.open()
micropython.heap_lock()
for block in blocks:
    recognizer.feed(block)
micropython.heap_unlock()
print(recognizer.flush().text)
"""
    assert run_micropython(board, OPENING + code) == "aeo\n"
