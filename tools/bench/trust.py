"""The tables of what is acted on that was not said, and of what that care costs.

Two sets are not in ../shared, so variables name their folders: JULET_NAVIGATION_SPEECH is the benchmark that
`tools.bench.navigation_speech` makes, and JULET_READERS has one LibriSpeech train-clean-100 sentence for each reader
that the weights were not trained on.
"""

import json
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from julet import Recognizer, Result
from julet_host.commands.demo import WAKE_PHRASE
from julet_host.runtime.decode import recognize_samples
from tools.bench.recordings import SAMPLE_RATE, Recordings, degraded, named_folder, noisy, recorded, samples_of
from tools.bench.tasks import COFFEE, NAVIGATION, WORDS, Task, built, emulate, on_host

Rows = list[list[str]]

_ANSWERS = "yes", "no"
_CONFIDENCE_EDGES = 0.1, 0.3, 0.5, 0.7, 0.9
_WAKE_PHRASES = "computer", "view glass"
_WAKE = replace(COFFEE, flags=tuple(word for phrase in _WAKE_PHRASES for word in ("--wake", phrase)))


@cache
def _talk() -> np.ndarray:
    """One stream of readers that nothing was trained or fitted on."""
    files = [*sorted(named_folder("JULET_READERS").glob("*.flac")), *recorded("read").files]
    return np.concatenate([samples_of(file) for file in files])


def _accepted_in_talk(task: Task) -> list[Result]:
    return [result for result in recognize_samples(Recognizer(built(task).image), _talk()) if not result.rejected]


def _labelled(task: Task, recordings: Recordings) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    labels = map(json.loads, recordings.labels.read_text(encoding="utf-8").splitlines())
    results = {Path(result["file"]).stem: result for result in on_host(task, recordings).results}
    return [(label, results[Path(label["file"]).stem]) for label in labels]


def _outcome(label: dict[str, Any], result: dict[str, Any]) -> str:
    if result["rejected"]:
        return "refused"
    is_right = (
        label["slots"].items() <= result["slots"].items() if "slots" in label else label["text"] == result["text"]
    )
    return "right" if is_right and label.get("in_grammar", True) else "wrong"


def _row(name: str, pairs: list[tuple[dict[str, Any], dict[str, Any]]]) -> list[str]:
    counts = Counter(_outcome(*pair) for pair in pairs)
    return [name, str(len(pairs)), *(f"{counts[each] / len(pairs):.1%}" for each in ("right", "wrong", "refused"))]


def _navigation_rows(speech: Recordings, condition: str) -> Rows:
    pairs = _labelled(NAVIGATION, speech)
    kinds = {
        "commands": ("command",),
        "with fillers": ("padded",),
        "near misses": ("unlisted", "out of range", "cut short"),
    }
    return [
        _row(f"navigation (synthetic), {name}{condition}", [pair for pair in pairs if pair[0]["kind"] in among])
        for name, among in kinds.items()
    ]


def _wake_row(recordings: Recordings, condition: str) -> list[str]:
    return _row(f"wake phrases{condition}", _labelled(_WAKE, recordings))


def _navigation_speech() -> Recordings:
    folder = named_folder("JULET_NAVIGATION_SPEECH")
    return Recordings(folder, folder / "labels.jsonl")


def rejection() -> Rows:
    speech, words = _navigation_speech(), _labelled(WORDS, WORDS.recordings)
    return [
        ["Said", "Clips", "Right", "Wrong but accepted", "Refused"],
        *_navigation_rows(speech, ""),
        *_navigation_rows(noisy(speech, "rumble", 6), ", road noise at 6 dB"),
        _row("words, commands", [pair for pair in words if pair[0].get("in_grammar", True)]),
        _row("words, others", [pair for pair in words if not pair[0].get("in_grammar", True)]),
        _wake_row(recorded("wake"), ""),
        _wake_row(noisy(recorded("wake"), "street-cars", 10), ", street-cars at 10 dB"),
    ]


def calibration() -> Rows:
    speech, coffee = _navigation_speech(), COFFEE.recordings
    sets = [(WORDS, WORDS.recordings), (NAVIGATION, speech), (NAVIGATION, noisy(speech, "rumble", 6))]
    sets += [(COFFEE, each) for each in (coffee, noisy(coffee, "street-cars", 6), degraded(coffee, "room"))]
    pairs = [(label, result) for each in sets for label, result in _labelled(*each) if result["text"]]
    confidences = np.array([result["confidence"] for _, result in pairs])
    is_right = np.array([_outcome(label, result | {"rejected": None}) == "right" for label, result in pairs])
    bands = [np.digitize(confidences, _CONFIDENCE_EDGES) == band for band in range(len(_CONFIDENCE_EDGES) + 1)]
    return [
        ["Confidence, from", *map(str, (0, *_CONFIDENCE_EDGES))],
        ["Results", *(str(band.sum()) for band in bands)],
        ["Mean", *(f"{confidences[band].mean():.2f}" for band in bands)],
        ["Right", *(f"{is_right[band].mean():.2f}" for band in bands)],
    ]


def false_accepts() -> Rows:
    plain = [result.slots["intent"] for result in _accepted_in_talk(NAVIGATION)]
    gated = _accepted_in_talk(NAVIGATION.with_flags("--wake", WAKE_PHRASE, *_WAKE.flags))
    woken = Counter(result.text for result in gated if result.grammar == "wake")
    orders = on_host(NAVIGATION, COFFEE.recordings).results
    return [
        [f"Accepted in {len(_talk()) / SAMPLE_RATE / 60:.0f} minutes of reading aloud", "Times"],
        ["navigation: commands, a lone yes or no apart", str(sum(intent not in _ANSWERS for intent in plain))],
        ["navigation: calls among them", str(sum(intent in ("call", "redial") for intent in plain))],
        ["navigation: a lone yes or no", str(sum(intent in _ANSWERS for intent in plain))],
        ["navigation after any of three wake phrases: commands", str(len(gated) - woken.total())],
        *([f'the wake phrase "{phrase}"', str(woken[phrase])] for phrase in (WAKE_PHRASE, *_WAKE_PHRASES)),
        [f"navigation, in the {len(orders)} coffee orders instead", str(sum(not each["rejected"] for each in orders))],
    ]


def _woken_after_talk(task: Task) -> str:
    """Each clip of the phrases follows a read sentence, in one stream."""
    pairs = list(zip(recorded("read").files, recorded("wake").files, strict=False))
    pieces = [samples_of(file) for pair in pairs for file in pair]
    ends_s = np.cumsum([len(piece) for piece in pieces]) / SAMPLE_RATE
    results = recognize_samples(Recognizer(built(task).image), np.concatenate(pieces))
    woken = {int(np.searchsorted(ends_s, each.words[0].start)) for each in results if each.grammar == "wake"}
    return f"{sum(piece % 2 for piece in woken) / len(pairs):.0%}"


def waiting() -> Rows:
    rows = [["Scorer", "Decoding commands, M/s", "Waiting, M/s", "Wake phrases heard, each after a read sentence"]]
    for scorer in "neural", "gmm":
        plain = NAVIGATION.with_flags("--scorer", scorer)
        images = built(plain).image, built(plain.with_flags("--wake", WAKE_PHRASE)).image
        costs = [emulate(image, [_talk()[: 60 * SAMPLE_RATE]], split=True).millions_a_second for image in images]
        heard = _woken_after_talk(_WAKE.with_flags("--scorer", scorer))
        rows.append([scorer, *(f"{cost:.1f}" for cost in costs), heard])
    return rows
