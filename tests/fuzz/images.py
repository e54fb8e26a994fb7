"""Forges images with right checksums, and runs those that pass the check on the sanitized kernels."""

import pickle
import random
import signal
import struct
import subprocess
import sys
import tempfile
from contextlib import suppress

import numpy as np
import soundfile

from julet import ImageError, Recognizer
from julet.image import ARENA, NUMBER, Image
from julet.list_entries import ListError
from julet.parts.fields import F32, ITEM_BYTES, TEXT
from julet_host.errors import InputError
from julet_host.formats.htk_features import read_htk_features
from julet_host.image.check import prove_parts, views_of
from julet_host.image.describe import takes_audio
from julet_host.image.writer import Arena, write_image
from julet_host.runtime.replay import Replay, recognize_features
from tests.command_line import ZOOM_IN
from tests.compatibility.released import FOLDER
from tools.build_extension import ROOT
from tools.sanitized import sanitized_environment, separate_buffers

_CHANGES = 4  # in one forgery; with more, one would too often keep the decoder from reaching another
_MOST_ARENA_BYTES = 1 << 24
_HANG_CPU_S = 20


def parts_of(image):
    """In the form that the writer takes."""
    return {
        part: {
            name: (value, bytes(image.data[value : value + size]), Arena(size))[kind]
            for name, kind, value, size in image.entries(part)
        }
        for part in image.parts()
    }


def _new_number(chance, old, field, view, bits):
    """Mostly one at the very edge of what is declared, since that is where a proof would be wrong."""
    edges = []
    with suppress(AttributeError):  # the bound is in a part that only another kind of image has
        edges += [int(view.evaluate(bound)) for bound in (field.low, field.high) if bound is not None]
        edges += [view.evaluate(f"len({field.into})") - 1] if field.into else []
    near = [old + 1, old - 1, 2 * old, old // 2, old ^ 1 << chance.randrange(bits), chance.getrandbits(bits)]
    return chance.choice([0, 1, (1 << bits) - 1, *near, *3 * edges])


def _changed(chance, value, field, view):
    if field.kind == NUMBER:
        return min(_new_number(chance, value, field, view, 31), 2**31 - 1)
    item_bytes = ITEM_BYTES[field.item]
    if field.kind == ARENA:
        items = value.size_bytes // item_bytes
        return Arena(item_bytes * chance.choice([max(items - 1, 0), items // 2, items + 1, 2 * items]))
    items = np.frombuffer(value, f"<u{item_bytes}").copy()
    if not len(items) or chance.random() < 0.15:
        return np.resize(items, chance.choice([max(len(items) - 1, 0), len(items) // 2, len(items) + 1])).tobytes()
    at = chance.choice([0, len(items) - 1, *(chance.randrange(len(items)) for _ in range(4))])
    reach = chance.choice([1, 1, 16, len(items)])
    where = slice(None) if reach == len(items) else slice(at, at + reach)
    number = _new_number(chance, int(items[at]), field, view, 8 * item_bytes)
    if field.item in (TEXT, F32) or chance.random() < 0.2:
        number = int(chance.choice(items))
    items[where] = number % (1 << 8 * item_bytes)
    return items.tobytes()


def _without_implied_memory(part, view):
    """The writer then gives it the least that is declared, which follows a number that is changed."""
    fields = view.declaration.fields
    return {
        name: value
        for name, value in part.items()
        if not isinstance(value, Arena) or len(getattr(view, name)) != view.measure(fields[name].length)
    }


def forgeries(original, chance):
    """Yields, without end, an image that passes the check, what was changed in it, and how many tries were refused."""
    image = Image(original)
    views = views_of(image)
    sound = {name: _without_implied_memory(part, views[name]) for name, part in parts_of(image).items()}
    fields = [(part, name) for part in sound for name in sound[part]]
    while True:
        parts, changes, refused = sound, [], 0
        while len(changes) < _CHANGES:
            part, name = chance.choice(fields)
            value = _changed(chance, parts[part][name], views[part].declaration.fields[name], views[part])
            if value == parts[part][name]:
                continue
            tried = parts | {part: parts[part] | {name: value}}
            try:
                forged = Image(write_image(tried))
                prove_parts(forged)
            except (ImageError, TypeError, ValueError, struct.error):  # the writer refuses some too
                refused += 1
                continue
            if forged.arena_bytes < _MOST_ARENA_BYTES:
                parts, content = tried, bytes(forged.data)
                changes.append(f"{part}.{name}" + ("" if isinstance(value, bytes) else f"={value}"))
        yield content, changes, refused


class SanitizedDecoder:
    """A process that decodes with each image that it is given."""

    def __init__(self):
        self._environment = sanitized_environment()
        self._process = None

    def fault(self, image):
        """What the process printed, if the image ended it."""
        if not self._process:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._errors}
            self._process = subprocess.Popen([sys.executable, "-m", __name__], cwd=ROOT, env=self._environment, **pipes)
        pickle.dump(image, self._process.stdin)
        self._process.stdin.flush()
        return None if self._process.stdout.readline() else self.close()

    def close(self):
        process, self._process = self._process, None
        if not process:
            return None
        process.communicate()
        with self._errors as errors:
            errors.seek(0)
            return f"status {process.returncode}\n{errors.read().decode(errors='replace')}"


def _decode(image, nbest):
    if not takes_audio(Image(image)):
        recognizer, path = Recognizer(image, "compiled", open_front=Replay, nbest=nbest), FOLDER / "tones.htk"
        return recognize_features(recognizer, read_htk_features(path), path).to_dict()
    recognizer = Recognizer(image, "compiled", nbest=nbest)
    has_list = "s0_lists" in recognizer.image.parts()
    sound = soundfile.read(ZOOM_IN if has_list else FOLDER / "tones.flac", dtype="int16")[0]
    recognizer.feed(sound)
    if has_list:
        with suppress(ListError):
            recognizer.set_list("names", ["zoom in", "Zoë Quixotically-Ng", ("a", "7"), "zoom in again"])
        recognizer.feed(sound)
    recognizer.partial()
    recognizer.feed(np.random.default_rng(0).choice([-32768, 32767], len(sound) // 8).astype(np.int16))
    return recognizer.flush().to_dict()


if __name__ == "__main__":
    separate_buffers()
    while sys.stdin.buffer.peek(1):
        signal.setitimer(signal.ITIMER_PROF, _HANG_CPU_S)  # which ends the process, even inside a kernel
        content = pickle.load(sys.stdin.buffer)
        with suppress(ImageError, InputError):  # a part that is missing, or features of another kind
            _decode(content, random.Random(content).choice([1, 3]))
        print(flush=True)
