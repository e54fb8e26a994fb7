"""Labels a whole corpus on every core, in shards that are kept in a folder so that a run can resume."""

import hashlib
import multiprocessing
import os
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, warn
from julet_host.formats.atomic import replacing
from julet_host.formats.speech_corpus import Utterance
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon
from julet_host.model.neural import NeuralWeights, fingerprint
from julet_host.train.neural.labelling import GaussianLabeller, Labelled, NetworkLabeller, Words

_SHARD_RECORDINGS = 200
_HELD_OUT_ONE_IN = 20
_ARRAYS = ("spectra", "states", "words")

Progress = Callable[[str, int, int, str], None]  # the stage, how much is done, out of how much, and a remark
_Shard = list[Labelled | None]  # None for a recording that could not be aligned


@dataclass
class Corpus:
    utterances: list[Utterance]
    labelled: list[Labelled]


def held_out_speakers(speakers: list[str]) -> set[str]:
    """About one in twenty, by name alone, so that more data never moves a speaker across. At least one."""
    lots = {speaker: zlib.crc32(speaker.encode()) % _HELD_OUT_ONE_IN for speaker in sorted(set(speakers))}
    return {speaker for speaker, lot in lots.items() if lot == 0} or {min(lots, key=lots.__getitem__)}


def _save(path: Path, shard: _Shard) -> None:
    kept = {number: each for number, each in enumerate(shard) if each}
    arrays = {"numbers": np.array(list(kept), int), "misfits": np.array([each.misfit for each in kept.values()])}
    for name in _ARRAYS:
        pieces = [getattr(each, name) for each in kept.values()]
        arrays[name] = np.concatenate(pieces) if pieces else np.zeros(0)
        arrays[f"{name}_ends"] = np.cumsum([len(piece) for piece in pieces], dtype=int)
    with replacing(path) as file:
        np.savez(file, **arrays)  # type: ignore[arg-type]


def _load(path: Path, count: int) -> _Shard:
    shard: _Shard = [None] * count
    with np.load(path) as arrays:
        pieces = [np.split(arrays[name], arrays[f"{name}_ends"])[:-1] for name in _ARRAYS]
        for number, spectra, states, words, misfit in zip(arrays["numbers"], *pieces, arrays["misfits"], strict=True):
            shard[number] = Labelled(spectra, states, words, misfit)
    return shard


_worker: dict[str, Callable[..., Labelled]] = {}


def _start_worker(model: AcousticModel, weights: NeuralWeights | None) -> None:
    _worker["label"] = NetworkLabeller(model, weights) if weights else GaussianLabeller(model)


def _label_shard(job: tuple[Path, list[tuple[Path, Words]]]) -> None:
    path, items = job
    shard: _Shard = []
    for recording, words in items:
        try:
            shard.append(_worker["label"](recording, words))
        except InputError as error:
            warn(f"left out {recording}: {str(error).removeprefix(f'{recording}: ')}")
            shard.append(None)
    _save(path, shard)


def _run(jobs: list, model: AcousticModel, weights: NeuralWeights | None) -> Iterator[None]:
    workers = min(len(jobs), len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    if workers == 1:
        _start_worker(model, weights)
        yield from map(_label_shard, jobs)
    elif workers:
        # Each process has a core, so its matrix library must not spread over the others.
        os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (model, weights))
        try:
            yield from pool.map(_label_shard, jobs)
        finally:
            pool.shutdown(cancel_futures=True)


class CorpusLabeller:
    def __init__(self, model: AcousticModel, lexicon: Lexicon, folder: Path, progress: Progress) -> None:
        self._model = model
        self._lexicon = lexicon
        self._folder = folder
        self._progress = progress
        self._identity = fingerprint(model)

    def _words(self, utterance: Utterance) -> Words:
        return [self._lexicon[word] for word in utterance.transcript.words]

    def _shard_path(self, utterances: list[Utterance], aligner: int) -> Path:
        """Named after all that it follows from, so that a changed corpus never finds a stale shard."""
        said = [
            (each.transcript.recording.name, each.transcript.recording.stat().st_size, each.transcript.words)
            for each in utterances
        ]
        phones = [[way.phones for way in word] for each in utterances for word in self._words(each)]
        digest = hashlib.sha256(repr((self._identity, aligner, said, phones)).encode()).hexdigest()
        return self._folder / f"labels-{digest[:20]}.npz"

    def label(self, utterances: list[Utterance], weights: NeuralWeights | None) -> Corpus:
        """With these weights, or else with the model's Gaussians."""
        aligner = zlib.crc32(weights.group_vectors.tobytes()) if weights else 0
        spans = [slice(first, first + _SHARD_RECORDINGS) for first in range(0, len(utterances), _SHARD_RECORDINGS)]
        paths = [self._shard_path(utterances[span], aligner) for span in spans]
        items = [(each.transcript.recording, self._words(each)) for each in utterances]
        jobs = [(path, items[span]) for path, span in zip(paths, spans, strict=True) if not path.exists()]
        stage = "aligning with the network" if weights else "aligning"
        for done, _ in enumerate(_run(jobs, self._model, weights), len(paths) - len(jobs) + 1):
            self._progress(stage, min(done * _SHARD_RECORDINGS, len(utterances)), len(utterances), "")
        labelled = [each for path, span in zip(paths, spans, strict=True) for each in _load(path, len(items[span]))]
        kept = [utterance for utterance, each in zip(utterances, labelled, strict=True) if each and len(each.words)]
        if not kept:
            raise InputError("no recording could be aligned with its transcript")
        return Corpus(kept, [each for each in labelled if each and len(each.words)])
