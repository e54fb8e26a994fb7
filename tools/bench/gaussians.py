"""Noise reduction against none and against PocketSphinx, and the methods of dictation's first pass."""

from itertools import product

from tools.bench.peer import pocketsphinx
from tools.bench.recordings import degraded, noisy
from tools.bench.tasks import COFFEE, DICTATION, GAUSSIAN_COFFEE, built, on_board, on_host

Rows = list[list[str]]


def denoiser() -> Rows:
    clean = COFFEE.recordings
    mixes = product(("street-cars", "street-bus-tram", "dishes", "cafe"), (12, 6))
    sets = {"as recorded": clean} | {f"{name}, {snr_db} dB": noisy(clean, name, snr_db) for name, snr_db in mixes}
    sets |= {channel: degraded(clean, channel) for channel in ("room", "telephone", "talk", "babble")}
    rows = [["Condition", "`--scorer gmm`", "`--no-denoise`", "PocketSphinx"]]
    for name, recordings in sets.items():
        runs = [on_host(task, recordings) for task in (GAUSSIAN_COFFEE, GAUSSIAN_COFFEE.with_flags("--no-denoise"))]
        rows.append([name, *(run.accuracy for run in (*runs, pocketsphinx(COFFEE, recordings)))])
    return rows


def first_pass() -> Rows:
    rows = [["Method", "Error rate", "M/s", "RAM", "Image"]]
    for pairs, factoring in product(("--no-word-pairs", "--word-pairs"), "12"):
        task = DICTATION.with_flags("--factoring", factoring, pairs)
        cost = on_board(task)
        sizes = (f"{size / 1024:,.0f} KB" for size in (cost.ram_bytes, len(built(task).image)))
        rows.append(
            [f"`--factoring {factoring} {pairs}`", on_host(task).error_rate, f"{cost.millions_a_second:.1f}", *sizes]
        )
    return rows
