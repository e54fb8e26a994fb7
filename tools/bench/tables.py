"""The tables of docs/performance.md. Each function measures one, and returns its rows, the heading first."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from julet import Recognizer
from julet.image import Image
from julet_host import cli
from julet_host.model import english
from julet_host.runtime.decode import recognize_samples
from tools.bench import tasks
from tools.bench.peer import pocketsphinx
from tools.bench.plot import Point, plot_accuracy_against_cost
from tools.bench.recordings import (
    SAMPLE_RATE,
    SHARED,
    STREET_NOISES,
    SYNTHETIC_NOISES,
    noise_file,
    noisy,
    recorded,
    samples_of,
    scratch,
    trimmed,
)
from tools.bench.tasks import COFFEE, DICTATION, WORDS, Task, built, emulate, on_board, on_host, quality

Rows = list[list[str]]

_NEIGHBOUR_COUNTS = 32, 16, 8
_SELECTIONS = {
    "no GMS": ("--gms", "off", "--neighbours", "0"),
    "conventional GMS": ("--gms", "all", "--neighbours", "0"),
    "active-only GMS": ("--gms", "active", "--neighbours", "0"),
    **{
        f"active-only, {count} neighbours": ("--gms", "active", "--neighbours", str(count))
        for count in _NEIGHBOUR_COUNTS
    },
    "default": (),
}
_AS_JULIUS = "--no-pruning", "--batch", "--edge-silence", "required", "--no-pauses"


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1024:,.0f} KB"


def _rate(task: Task, board: str = "cortex-m7", backend: str | None = None) -> str:
    return f"{on_board(task, board, backend).millions_a_second:.1f}"


def applications() -> Rows:
    rows = [["Task", "Accuracy", "M/s", "RAM", "Image", "To open, M"]]
    grammars = COFFEE, tasks.SMALL_COFFEE, tasks.NAVIGATION, WORDS, tasks.JAPANESE_300, tasks.JAPANESE_5000
    for task in *grammars, DICTATION, tasks.DICTATION_20K:
        cost = on_board(task)
        sizes = _size(cost.ram_bytes), _size(len(built(task).image))
        rows.append([task.name, quality(task), _rate(task), *sizes, f"{cost.open_millions:.1f}"])
    return rows


def host() -> Rows:
    rows = [["Task", "julet", "PocketSphinx", "julet is faster by"]]
    for name, task, recordings in (
        ("coffee, trimmed", COFFEE, trimmed(COFFEE.recordings)),
        ("coffee, as recorded", COFFEE, COFFEE.recordings),
        (DICTATION.name, DICTATION, DICTATION.recordings),
    ):
        runs = on_host(task, recordings), pocketsphinx(task, recordings)
        qualities = [run.error_rate if task == DICTATION else run.accuracy for run in runs]
        rows.append([name, *qualities, f"{runs[1].cpu_seconds / runs[0].cpu_seconds:.1f} times"])
    return rows


def noise() -> Rows:
    rows = [["Noise", "12 dB", "6 dB", "PocketSphinx, 12 dB", "PocketSphinx, 6 dB"]]
    for name in *STREET_NOISES, *SYNTHETIC_NOISES:
        sets = [noisy(COFFEE.recordings, name, snr_db) for snr_db in (12, 6)]
        peer = [pocketsphinx(COFFEE, each).accuracy if name == "street-cars" else "" for each in sets]
        label = name if name in STREET_NOISES else f"{name} (synthetic)"
        rows.append([label, *(on_host(COFFEE, each).accuracy for each in sets), *peer])
    return rows


def _stream_accuracy() -> str:
    """A clip is right if the first command accepted inside it is."""
    clips = [samples_of(path) for path in COFFEE.recordings.files]
    ends = np.cumsum([len(clip) for clip in clips]) / SAMPLE_RATE
    heard = [r for r in recognize_samples(Recognizer(built(COFFEE).image), np.concatenate(clips)) if not r.rejected]
    files = [COFFEE.recordings.files[np.searchsorted(ends, (r.words[0].start + r.words[-1].end) / 2)] for r in heard]
    results = [{"file": file.name, **result.to_dict()} for file, result in zip(files, heard, strict=True)]
    return f"{COFFEE.recordings.score(results[::-1])['accuracy']:.1f}%"


def listening() -> Rows:
    image = built(COFFEE).image
    words, peer = on_host(WORDS), pocketsphinx(WORDS, WORDS.recordings)
    sentences = on_host(COFFEE, recorded("read")).results
    streets = [samples_of(noise_file(name)) for name in STREET_NOISES]
    commands = sum(not result.rejected for street in streets for result in recognize_samples(Recognizer(image), street))
    steady = emulate(image, [samples_of(noise_file("rumble"))[: 30 * SAMPLE_RATE] // 8], split=True)
    pause = np.random.default_rng(0).integers(-8, 9, 2 * SAMPLE_RATE).astype(np.int16)
    spoken = [np.concatenate([samples_of(path), pause]) for path in COFFEE.recordings.sample(8)]
    return [
        ["Measure", "julet", "PocketSphinx"],
        ["words, right with `--no-reject`", on_host(WORDS, reject=False).accuracy, peer.accuracy],
        ["words, right and accepted", words.accuracy, peer.accuracy],
        ["words, other words accepted", *(f"{run.scores['false_accepts']:.1f}%" for run in (words, peer))],
        [
            "coffee image, read sentences accepted",
            f"{sum(not r['rejected'] for r in sentences)} of {len(sentences)}",
            "",
        ],
        [
            f"coffee image, commands heard in {sum(map(len, streets)) / SAMPLE_RATE:.0f} s of street noise",
            str(commands),
            "",
        ],
        ["coffee clips joined into one stream", _stream_accuracy(), ""],
        ["Listening to steady rumble, M/s", f"{steady.millions_a_second:.1f}", ""],
        [
            "From the end pause to the result, M at worst",
            f"{emulate(image, spoken, split=True).result_millions:.1f}",
            "",
        ],
    ]


def endurance() -> Rows:
    """The same five minutes of orders over and over, so that only a leak could raise the peak."""
    orders = np.resize(np.concatenate([samples_of(path) for path in COFFEE.recordings.files]), 300 * SAMPLE_RATE)
    rows = [["Stream", "Peak RAM, bytes", "M/s"]]
    for repeats in 2, 12:
        cost = emulate(built(COFFEE).image, [np.tile(orders, repeats)], split=True)
        rows.append([f"{5 * repeats} minutes", f"{cost.ram_bytes:,}", f"{cost.millions_a_second:.1f}"])
    return rows


def adaptation() -> Rows:
    """Adapts on every second clip and tests on the rest. The transcripts are julet's own of the clean clips."""
    heard = [{"file": f"{Path(r['file']).stem}.wav", "text": r["text"]} for r in on_host(COFFEE, reject=False).results]
    halves = scratch() / "adapt.jsonl", scratch() / "held-out.jsonl"
    for first, path in enumerate(halves):
        path.write_text("\n".join(map(json.dumps, heard[first::2])), encoding="utf-8")
    rows = [["Noise at 6 dB", "Before", "Adapted"]]
    for name in STREET_NOISES:
        held_out, model = replace(noisy(COFFEE.recordings, name, 6), labels=halves[1]), scratch() / f"{name}.jam"
        if cli.main(["adapt", str(held_out.folder), "--labels", str(halves[0]), "-o", str(model)]):
            raise SystemExit("adaptation failed")
        runs = [on_host(task, held_out, False) for task in (COFFEE, COFFEE.with_flags("--am", str(model)))]
        rows.append([name, *(run.error_rate for run in runs)])
    return rows


def selection() -> Rows:
    """Dictation's cost is given for pass 1 too, since without selection pass 2 works in another way."""
    japanese, first_pass = tasks.JAPANESE_5000, f"{DICTATION.name} (cost of pass 1)"
    rows = [["Method", japanese.name, "M/s", DICTATION.name, "M/s, pass 1", "M/s, both passes"]]
    points: dict[str, list[Point]] = {japanese.name: [], first_pass: []}
    for method, flags in _SELECTIONS.items():
        words, dictated = japanese.with_flags(*flags), DICTATION.with_flags(*flags)
        one_pass = dictated.with_flags("--passes", "1")
        rows.append([method, quality(words), _rate(words), quality(dictated), _rate(one_pass), _rate(dictated)])
        for name, costed, scored in (japanese.name, words, words), (first_pass, one_pass, dictated):
            points[name].append(Point(method, on_board(costed).millions_a_second, 100 - on_host(scored).scores["wer"]))
    plot_accuracy_against_cost(points)
    return rows


def dictation() -> Rows:
    rows = [["Image", "Error rate", "M/s", "Host, times real time", "Build, CPU seconds"]]
    for task in (
        DICTATION.with_flags("--passes", "1", name="5,000 words, pass 1 alone"),
        replace(DICTATION, name="5,000 words"),
        DICTATION.with_flags("--preset", "fast", name="5,000 words, `--preset fast`"),
        replace(tasks.DICTATION_60K, name="60,000 words"),
    ):
        run = on_host(task)
        rate = "" if task.flags == tasks.DICTATION_60K.flags else _rate(task)
        speed = f"{run.cpu_seconds / run.audio_seconds:.3f}"
        rows.append([task.name, run.error_rate, rate, speed, f"{built(task).cpu_seconds:.0f}"])
    return rows


def boards() -> Rows:
    rows = [["Emulated board", "Back end", "Task", "M/s", "RAM"]]
    for board, backend, task in (
        ("cortex-m7", "viper", COFFEE),
        ("cortex-m4", "compiled", COFFEE),
        ("cortex-m3", "compiled", COFFEE),
        ("sh4", "compiled", COFFEE),
        ("sh4", "compiled", tasks.JAPANESE_5000),
        ("sh4", "compiled", DICTATION),
    ):
        rows.append(
            [board, backend, task.name, _rate(task, board, backend), _size(on_board(task, board, backend).ram_bytes)]
        )
    return rows


def julius() -> Rows:
    rows = [["Task", "Same word as Julius, float32", "The same, integer"]]
    for task, file in (tasks.JAPANESE_300, "julius-ja-words.jsonl"), (tasks.JAPANESE_5000, "julius-ja-words-5k.jsonl"):
        expected = replace(task.recordings, labels=SHARED / "expected" / file)
        runs = [on_host(task.with_flags(*_AS_JULIUS), expected, False, backend) for backend in ("float32", "compiled")]
        rows.append([task.name, *(run.accuracy for run in runs)])
    return rows


def names() -> Rows:
    lines = english.english_path(english.DICTIONARY).read_text(encoding="utf-8").splitlines()
    entries = np.random.default_rng(0).permutation([word for line in lines if (word := line.split()[0]).isalpha()])
    rows = [["Names", "Build, CPU seconds", "Image", "Arena", "RAM", "M/s", "To open, M"]]
    for count in 5000, 50000:
        path = scratch() / f"names-{count}.txt"
        path.write_text("\n".join(entries[:count]), encoding="utf-8")
        task = replace(WORDS, name=f"{count:,}", flags=("--words", str(path)))
        image, cost = built(task).image, on_board(task)
        sizes = map(_size, (len(image), Image(image).arena_bytes, cost.ram_bytes))
        rows.append([task.name, f"{built(task).cpu_seconds:.0f}", *sizes, _rate(task), f"{cost.open_millions:.1f}"])
    return rows


TABLES: dict[str, Callable[[], Rows]] = {
    table.__name__: table
    for table in (
        applications,
        host,
        noise,
        adaptation,
        listening,
        endurance,
        selection,
        dictation,
        boards,
        julius,
        names,
    )
}
