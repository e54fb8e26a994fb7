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
from tools.bench import gaussians, lists, tasks, trust
from tools.bench.julius_agreement import julius_agreement
from tools.bench.peer import pocketsphinx
from tools.bench.plot import Point, plot_accuracy_against_cost
from tools.bench.recordings import (
    SAMPLE_RATE,
    Recordings,
    degraded,
    noise_file,
    noisy,
    samples_of,
    scratch,
    trimmed,
)
from tools.bench.stock_boards import stock_boards
from tools.bench.tasks import (
    COFFEE,
    DICTATION,
    GAUSSIAN_COFFEE,
    WORDS,
    Task,
    built,
    emulate,
    on_board,
    on_host,
    quality,
)

Rows = list[list[str]]

_SELECTIONS = {
    "no GMS": ("--gms", "off", "--neighbours", "0"),
    "conventional GMS": ("--gms", "all", "--neighbours", "0"),
    "active-only GMS": ("--gms", "active", "--neighbours", "0"),
    "the same with neighbours (default)": (),
}
_FIRST_PASS = tasks.GAUSSIAN_DICTATION.with_flags("--passes", "1")


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1024:,.0f} KB"


def _rate(task: Task, board: str = "cortex-m7", backend: str | None = None) -> str:
    return f"{on_board(task, board, backend).millions_a_second:.1f}"


def applications() -> Rows:
    rows = [["Task", "Accuracy", "M/s", "RAM", "Image", "To open, M"]]
    grammars = COFFEE, tasks.SMALL_COFFEE, GAUSSIAN_COFFEE, tasks.NAVIGATION, tasks.JAPANESE_300, tasks.JAPANESE_5000
    for task in *grammars, DICTATION, tasks.DICTATION_20K, tasks.GAUSSIAN_DICTATION:
        cost = on_board(task)
        sizes = _size(cost.ram_bytes), _size(len(built(task).image))
        rows.append([task.name, quality(task), _rate(task), *sizes, f"{cost.open_millions:.1f}"])
    return rows


def host() -> Rows:
    rows = [["Task", "julet", "PocketSphinx", "julet is faster by"]]
    for name, task, recordings in (
        ("coffee, trimmed", COFFEE, trimmed(COFFEE.recordings)),
        (DICTATION.name, DICTATION, DICTATION.recordings),
    ):
        runs = on_host(task, recordings), pocketsphinx(task, recordings)
        qualities = [run.error_rate if task == DICTATION else run.accuracy for run in runs]
        rows.append([name, *qualities, f"{runs[1].cpu_seconds / runs[0].cpu_seconds:.1f} times"])
    return rows


def _right_and_wrong(task: Task, recordings: Recordings) -> list[str]:
    run = on_host(task, recordings)
    accepted = 100 * np.mean([not result["rejected"] for result in run.results])
    return [run.accuracy, f"{abs(accepted - run.scores['accuracy']):.1f}%"]


def noise() -> Rows:
    clean = COFFEE.recordings
    mixes = ("street-cars", 12), ("street-cars", 6), ("dishes", 12), ("dishes", 6), ("rumble", 6), ("rumble", 0)
    sets = {"as recorded": clean} | {f"{name}, {snr_db} dB": noisy(clean, name, snr_db) for name, snr_db in mixes}
    sets |= {channel: degraded(clean, channel) for channel in ("room", "telephone", "talk", "babble")}
    rows = [["Condition", "Right", "Wrong but accepted", "Small weights: right", "Wrong but accepted"]]
    for name, recordings in sets.items():
        rows.append([name, *_right_and_wrong(COFFEE, recordings), *_right_and_wrong(tasks.SMALL_COFFEE, recordings)])
    return rows


def integers() -> Rows:
    exact = COFFEE.with_flags("--scorer", "neural", "--keep-float")
    street = noisy(COFFEE.recordings, "street-cars", 6)
    return [
        ["coffee, street-cars at 6 dB", "Integers", "`float32`, unrounded"],
        ["Right", on_host(COFFEE, street).accuracy, on_host(exact, street, True, "float32").accuracy],
    ]


def _stream_accuracy() -> str:
    """A clip is right if the first command accepted inside it is."""
    clips = [samples_of(path) for path in COFFEE.recordings.files]
    ends = np.cumsum([len(clip) for clip in clips]) / SAMPLE_RATE
    heard = [r for r in recognize_samples(Recognizer(built(COFFEE).image), np.concatenate(clips)) if not r.rejected]
    files = [COFFEE.recordings.files[np.searchsorted(ends, (r.words[0].start + r.words[-1].end) / 2)] for r in heard]
    results = [{"file": file.name, **result.to_dict()} for file, result in zip(files, heard, strict=True)]
    return f"{COFFEE.recordings.score(results[::-1])['accuracy']:.1f}%"


def listening() -> Rows:
    image, street = built(COFFEE).image, samples_of(noise_file("street-cars"))
    commands = sum(not result.rejected for result in recognize_samples(Recognizer(image), street))
    steady = emulate(image, [samples_of(noise_file("rumble"))[: 30 * SAMPLE_RATE] // 8], split=True)
    pause = np.random.default_rng(0).integers(-8, 9, 2 * SAMPLE_RATE).astype(np.int16)
    spoken = [np.concatenate([samples_of(path), pause]) for path in COFFEE.recordings.sample(8)]
    return [
        ["coffee, in a stream", "Figure"],
        [f"Commands heard in {len(street) / SAMPLE_RATE:.0f} s of street-cars", str(commands)],
        ["Right, with the clips joined", _stream_accuracy()],
        ["Listening to steady rumble, M/s", f"{steady.millions_a_second:.1f}"],
        ["From the end pause to the result, M at worst", f"{emulate(image, spoken, split=True).result_millions:.1f}"],
    ]


def endurance() -> Rows:
    """The same five minutes of orders over and over, so that only a leak could raise the peak."""
    orders = np.resize(np.concatenate([samples_of(path) for path in COFFEE.recordings.files]), 300 * SAMPLE_RATE)
    rows = [["Stream", "Peak RAM, bytes", "M/s"]]
    for repeats in 1, 3:
        cost = emulate(built(COFFEE).image, [np.tile(orders, repeats)], split=True)
        rows.append([f"{5 * repeats} minutes", f"{cost.ram_bytes:,}", f"{cost.millions_a_second:.1f}"])
    return rows


def adaptation() -> Rows:
    """Adapts on every second clip and tests on the rest. The transcripts are julet's own of the clean clips."""
    heard = [{"file": f"{Path(r['file']).stem}.wav", "text": r["text"]} for r in on_host(COFFEE, reject=False).results]
    halves = scratch() / "adapt.jsonl", scratch() / "held-out.jsonl"
    for first, path in enumerate(halves):
        path.write_text("\n".join(map(json.dumps, heard[first::2])), encoding="utf-8")
    held_out, model = replace(noisy(COFFEE.recordings, "street-cars", 6), labels=halves[1]), scratch() / "street.jam"
    if cli.main(["adapt", str(held_out.folder), "--labels", str(halves[0]), "-o", str(model)]):
        raise SystemExit("adaptation failed")
    runs = [on_host(task, held_out, False) for task in (GAUSSIAN_COFFEE, COFFEE.with_flags("--am", str(model)))]
    return [["Noise at 6 dB", "Before", "Adapted"], ["street-cars", *(run.error_rate for run in runs)]]


def selection() -> Rows:
    """Dictation has only its first pass, since without selection the second works in another way."""
    compared = tasks.JAPANESE_5000, replace(_FIRST_PASS, name=f"{DICTATION.name}, pass 1")
    rows = [["Method", *(heading for task in compared for heading in (task.name, "M/s"))]]
    points: dict[str, list[Point]] = {task.name: [] for task in compared}
    for method, flags in _SELECTIONS.items():
        variants = [task.with_flags(*flags) for task in compared]
        rows.append([method, *(figure for task in variants for figure in (quality(task), _rate(task)))])
        for task in variants:
            points[task.name].append(Point(method, on_board(task).millions_a_second, 100 - on_host(task).scores["wer"]))
    plot_accuracy_against_cost(points)
    return rows


def boards() -> Rows:
    rows = [["Emulated board", "Back end", "Task", "M/s", "RAM"]]
    for board, backend, task in (
        ("cortex-m7", "viper", COFFEE),
        ("sh4", "compiled", COFFEE),
        ("sh4", "compiled", tasks.JAPANESE_5000),
        ("sh4", "compiled", DICTATION),
    ):
        rows.append(
            [board, backend, task.name, _rate(task, board, backend), _size(on_board(task, board, backend).ram_bytes)]
        )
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
        integers,
        gaussians.denoiser,
        trust.rejection,
        trust.calibration,
        trust.false_accepts,
        trust.waiting,
        adaptation,
        listening,
        endurance,
        selection,
        gaussians.first_pass,
        stock_boards,
        boards,
        julius_agreement,
        names,
        lists.open_lists,
        lists.list_costs,
        lists.letter_to_sound,
    )
}
