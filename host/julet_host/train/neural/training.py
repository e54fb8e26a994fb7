"""From transcribed speech and noise to the neural scorer's weights."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from julet_host.errors import InputError, warn
from julet_host.formats.audio import read_audio
from julet_host.formats.neural_weights import format_neural_weights, parse_neural_weights
from julet_host.formats.speech_corpus import Utterance
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon
from julet_host.model.neural import NeuralWeights, fingerprint
from julet_host.train.neural.augment import Augmenter, NoiseBank
from julet_host.train.neural.corpus import Corpus, CorpusLabeller, Progress, held_out_speakers
from julet_host.train.neural.fitting import BATCH_PIECES, Fitter
from julet_host.train.neural.labelling import silence_state
from julet_host.train.neural.pieces import PIECE_SPECTRA, Pieces
from julet_host.train.neural.plan import SHAPES, Shape, group_states
from julet_host.train.neural.report import PhoneAccuracy, phone_accuracy
from julet_host.train.neural.spectra import Analyser

# The Gaussians align no more recordings than this. A network that is quickly trained on those aligns a larger corpus.
GAUSSIAN_RECORDINGS = 2500
_ALIGNER_HOURS = 20
_WORST_SHARE = 0.02  # of the recordings, which fit their transcripts so badly that these are probably wrong
_MOST_CLIPS_A_KIND = 100
_DEFAULT_PASSES = 20
_MOST_TRIAL_PIECES = 500


@dataclass
class Trained:
    weights: NeuralWeights
    corpus: str  # how much it was trained on
    held_out: str
    accuracies: dict[str, PhoneAccuracy]  # of those held out, by condition


def _part(corpus: Corpus, keep: list[bool]) -> Corpus:
    numbers = np.flatnonzero(keep)
    return Corpus([corpus.utterances[at] for at in numbers], [corpus.labelled[at] for at in numbers])


class Trainer:
    """Whatever is slow is kept in `folder`, and found there by a later run with the same input."""

    def __init__(self, model: AcousticModel, noise_files: list[Path], folder: Path, progress: Progress) -> None:
        self._model, self._folder, self._progress = model, folder, progress
        self._analyse = Analyser(model.features)
        self._silence = silence_state(model)
        self._groups = group_states(model, self._silence)
        self._recorded_noise = []
        for done, path in enumerate(noise_files, 1):
            self._recorded_noise.append(self._analyse(read_audio(path, model.features.sample_rate)))
            progress("reading noise", done, len(noise_files), "")

    def _augmenter(self, corpus: Corpus, noises: NoiseBank) -> Augmenter:
        pieces = Pieces(corpus.labelled, [each.speaker for each in corpus.utterances], self._silence)
        return Augmenter(self._analyse, pieces, noises, self._silence)

    def _noises(self, hours: float, seed: int) -> NoiseBank:
        return NoiseBank(self._analyse, self._recorded_noise, min(2 + int(hours / 2), _MOST_CLIPS_A_KIND), seed)

    def _fit(
        self, corpus: Corpus, shape: Shape, hours: float, start: NeuralWeights | None, stage: str
    ) -> NeuralWeights:
        identity = hashlib.sha256(repr((shape, hours, [len(clip) for clip in self._recorded_noise])).encode())
        identity.update(format_neural_weights(start) if start else b"")
        for labelled in corpus.labelled:
            identity.update(labelled.states.tobytes())
        updates = max(round(hours * 3600 * self._analyse.per_second / (BATCH_PIECES * PIECE_SPECTRA)), 1)
        checkpoint = self._folder / f"checkpoint-{identity.hexdigest()[:20]}.pt"
        fitter = Fitter(shape, self._groups, self._augmenter(corpus, self._noises(hours, 0)), updates, checkpoint)
        if start:
            fitter.start_from(start)
        weights = fitter.fit(fingerprint(self._model), stage, self._progress)
        return parse_neural_weights(format_neural_weights(weights), checkpoint)  # rounded as in its file

    def train(
        self,
        utterances: list[Utterance],
        lexicon: Lexicon,
        shape: Shape,
        hours: float | None,
        start: NeuralWeights | None,
        aligner: NeuralWeights | None,
    ) -> Trained:
        """`hours` is how much augmented speech the network hears. Without an `aligner`, the Gaussians begin."""
        speakers = {each.speaker for each in utterances}
        if len(speakers) > 1:
            held_out = held_out_speakers(list(speakers))
            is_held_out = {each.transcript.recording: each.speaker in held_out for each in utterances}
        else:
            warn("there is only one speaker, so recordings are held out instead, and the report flatters")
            names = held_out_speakers([each.transcript.recording.name for each in utterances])
            is_held_out = {each.transcript.recording: each.transcript.recording.name in names for each in utterances}
        labeller = CorpusLabeller(self._model, lexicon, self._folder, self._progress)
        if not aligner and len(utterances) > GAUSSIAN_RECORDINGS:
            usable = [each for each in utterances if not is_held_out[each.transcript.recording]]
            sample = labeller.label(usable[:: -(-len(usable) // GAUSSIAN_RECORDINGS)], None)
            aligner = self._fit(sample, SHAPES["small"], _ALIGNER_HOURS, None, "training a network to align with")
        corpus = labeller.label(utterances, aligner)
        worst = np.quantile([each.misfit for each in corpus.labelled], 1 - _WORST_SHARE, method="higher")
        corpus = _part(corpus, [each.misfit <= worst for each in corpus.labelled])
        apart = [is_held_out[each.transcript.recording] for each in corpus.utterances]
        if all(apart) or not any(apart):
            raise InputError("too few recordings are usable both to train on and to test with; give more")
        kept, tested = _part(corpus, [not each for each in apart]), _part(corpus, apart)
        hours = hours or _DEFAULT_PASSES * self._hours(kept)
        weights = self._fit(kept, shape, hours, start, "training")
        trial = self._augmenter(tested, self._noises(min(hours, _ALIGNER_HOURS), 1))
        pieces = min(2 * len(tested.labelled) + 10, _MOST_TRIAL_PIECES)
        accuracies = {
            condition: phone_accuracy(weights, self._groups, self._silence, trial, pieces, is_clean)
            for condition, is_clean in (("as recorded", True), ("augmented", False))
        }
        return Trained(weights, self._described(kept), self._described(tested), accuracies)

    def _hours(self, corpus: Corpus) -> float:
        return sum(len(each.spectra) for each in corpus.labelled) / self._analyse.per_second / 3600

    def _described(self, corpus: Corpus) -> str:
        speakers = len({each.speaker for each in corpus.utterances})
        return f"{self._hours(corpus):.2f} hours from {speakers:,} speaker{'s' * (speakers != 1)}"
