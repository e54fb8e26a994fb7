"""Lists that are set at run time against the same lists built in, and the error of the board's letter-to-sound."""

import json
import random
from functools import cache
from itertools import cycle, product
from pathlib import Path
from typing import Literal

import numpy as np
import soundfile

from julet import Recognizer
from julet_host.board.firmware import BOARDS
from julet_host.board.run import Options, differences, emulated_run
from julet_host.build import BuildOptions, build_image
from julet_host.runtime.accuracy import word_errors
from julet_host.runtime.decode import recognize_samples
from tools.bench.recordings import SAMPLE_RATE, Recordings, recorded, samples_of, scratch, trimmed
from tools.demo_clips import synthesize
from tools.train_letter_trees import divided_dictionary

Rows = list[list[str]]

NAMES = 500
_CALLS = 200
_EMULATED_CLIPS = 8
_VOICES = "slt", "rms", "awb", "kal16"
_FIRST_NAMES = """aaron abigail adrian aisha alejandro alice amir andrea anna ben beatriz carlos caroline chloe chris
    daniel david deborah diego elena eli emily eric fatima felix fiona george grace hannah hassan helen ian irene ivan
    jack javier jessica joan jose julia karen kevin laura leo lucy maria martin michael naomi nick olivia omar paul
    peter rachel raj rosa sam sarah sean sophie thomas tom victor wendy yusuf zoe""".split()
_Scorer = Literal["neural", "gmm"]
_SCORERS: tuple[_Scorer, ...] = "neural", "gmm"
_dictionary = cache(divided_dictionary)


@cache
def names(unseen: bool = False) -> list[str]:
    """Surnames are any words of the dictionary, or only those that the trees never saw. One in five stands alone."""
    words = [*_dictionary()[1], *([] if unseen else _dictionary()[0])]
    chance = random.Random(0)
    surnames = chance.sample(sorted(word for word in words if word.isalpha() and 4 < len(word) < 10), NAMES)
    return [f"{chance.choice(_FIRST_NAMES)} {name}" if number % 5 else name for number, name in enumerate(surnames)]


def entries(phrases: list[str], unseen: bool = False) -> list[str]:
    """`phrases` among the names, each with a telephone number."""
    every = [*names(unseen)[: NAMES - len(phrases)], *phrases]
    return [f"{name}\t+1 202 555 {number:04}" for number, name in enumerate(every)]


@cache
def calls(unseen: bool = False) -> Recordings:
    """Synthetic speech."""
    folder = scratch() / ("calls-unseen" if unseen else "calls")
    folder.mkdir()
    labels = []
    for number, (name, voice) in enumerate(zip(names(unseen)[:_CALLS], cycle(_VOICES))):
        labels.append({"file": f"{number:03}.flac", "text": f"call {name}"})
        soundfile.write(folder / labels[-1]["file"], synthesize(labels[-1]["text"], voice), SAMPLE_RATE)
    (folder / "labels.jsonl").write_text("".join(json.dumps(label) + "\n" for label in labels))
    return Recordings(folder, folder / "labels.jsonl")


def image_of(lines: list[str] | None, carrier: str, scorer: _Scorer = "neural") -> bytes:
    """With the list built in, or for None open and empty."""
    (scratch() / "contacts.txt").write_text("\n".join(lines or []))
    grammar = scratch() / "contacts-grammar.jsgf"
    grammar.write_text(f"import <contacts.contact>; public <command> = {carrier} <contact> {{number}};")
    opened = [f"contacts={NAMES}"] * (lines is None)
    return build_image(BuildOptions(grammar=[grammar], open_list=opened, scorer=scorer)).data


def _spoken(recordings: Recordings) -> dict[Path, str]:
    labels = map(json.loads, recordings.labels.read_text().splitlines())
    return {recordings.folder / label["file"]: label["text"] for label in labels if label.get("in_grammar", True)}


def _accuracy(recognizer: Recognizer, spoken: dict[Path, str]) -> list[str]:
    """With rejection, and with its verdict ignored."""
    results = [(next(recognize_samples(recognizer, samples_of(path))), text) for path, text in spoken.items()]
    right = [result for result, text in results if result.text == text]
    return [f"{100 * count / len(results):.1f}%" for count in (sum(not each.rejected for each in right), len(right))]


def open_lists(scorers: tuple[_Scorer, ...] = _SCORERS) -> Rows:
    rows = [["Task, among 500 names", "Scorer", "Built in", "Set at run time", "Without rejection"]]
    sets = [(name, recorded(name), "", False) for name in ("words", "wake")]
    sets += [
        ("call NAME (synthetic)", calls(), "call", False),
        ("the same, surnames unseen", calls(True), "call", True),
    ]
    empty = cache(image_of)
    for scorer, (task, recordings, carrier, unseen) in product(scorers, sets):
        spoken = _spoken(recordings)
        lines = entries([] if carrier else sorted(set(spoken.values())), unseen)
        opened = Recognizer(empty(None, carrier, scorer), split=False)
        opened.set_list("contacts", lines)
        fixed, changed = (
            _accuracy(each, spoken) for each in (Recognizer(image_of(lines, carrier, scorer), split=False), opened)
        )
        rows.append([task, scorer, fixed[0], changed[0], f"{fixed[1]} / {changed[1]}"])
    return rows


def _on_board(image: bytes, lines: list[str] | None, clips: list[np.ndarray]) -> list[str]:
    """Every result is checked against the host's."""
    host, heard, setting = Recognizer(image, split=False), [], ""
    with emulated_run(BOARDS["cortex-m7"], image, Options()) as run:
        if lines:
            host.set_list("contacts", lines)
            work, _ = run.set_list("contacts", [line.split("\t") for line in lines])
            setting = f"{work / 1e6:.0f}"
        for samples in clips:
            heard += run.recognise(samples.tobytes())
            if different := differences([heard[-1].fields], [next(recognize_samples(host, samples)).to_dict()]):
                raise SystemExit(f"the board differs from the host in {', '.join(different)}")
    rate = sum(each.work for each in heard) / 1e6 / (sum(map(len, clips)) / SAMPLE_RATE)
    sizes = max(each.ram_bytes for each in heard), len(image)
    return [setting, f"{rate:.1f}", *(f"{size / 1024:,.1f} KB" for size in sizes)]


def list_costs(scorers: tuple[_Scorer, ...] = _SCORERS) -> Rows:
    rows = [["500 names", "Scorer", "To set, M", "M/s", "RAM", "Image"]]
    lines, clips = entries([]), [samples_of(path) for path in trimmed(calls()).sample(_EMULATED_CLIPS)]
    for scorer in scorers:
        rows.append(["built in", scorer, *_on_board(image_of(lines, "call", scorer), None, clips)])
        rows.append(["set at run time", scorer, *_on_board(image_of(None, "call", scorer), lines, clips)])
    return rows


def letter_to_sound() -> Rows:
    """A word is wrong if it is none of the dictionary's ways; phone errors count against the nearest."""
    search = Recognizer(image_of(None, "")).searches[0]
    letters, phones = search.letters, ["", *bytes(search.tables["phone_names"]).decode().split()]
    errors = []
    for word, ways in _dictionary()[1].items():
        said = [phones[symbol >> 1] for symbol in letters.said[letters.guess(word.encode(), len(word)) :]]
        errors.append(min((sum(word_errors(way, said)), len(way)) for way in ways))
    wrong, lengths = np.array(errors).T
    figures = f"{len(errors):,}", f"{100 * np.mean(wrong > 0):.1f}%", f"{100 * wrong.sum() / lengths.sum():.1f}%"
    return [
        ["Words held out", "Words wrong", "Phones wrong", "Trees"],
        [*figures, f"{len(letters.trees) / 1024:.0f} KB"],
    ]
