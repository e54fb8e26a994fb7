"""Adapt an acoustic model to a speaker, microphone or cabin, from a few minutes of transcribed recordings.

  julet adapt recordings/ -o cabin.jam
  julet build --am cabin.jam --grammar commands.jsgf -o app.jlt

The folder is labelled as for `julet eval`, with text. Give the same listening flags here as to `build`.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from julet_host.build.front_end_options import FrontEndOptions, front_end_settings
from julet_host.commands import _model_options
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.commands._numbers import within
from julet_host.compile.scorer.compact import with_quantised_weights
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import write_file
from julet_host.formats.compact_model import format_compact_model
from julet_host.formats.transcripts import Transcript, read_transcripts
from julet_host.model.acoustic import AcousticModel
from julet_host.model.check import check_model
from julet_host.model.lexicon import Lexicon
from julet_host.train.adaptation.update import AdaptationSettings, adapted
from julet_host.train.alignment.recordings import FeatureSource
from julet_host.train.alignment.viterbi import align

_WEIGHT_BITS = 8
_FEW_SECONDS = 20


class _Utterance(NamedTuple):
    transcript: Transcript
    vectors: np.ndarray


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the recordings")
    add("--labels", type=Path, metavar="FILE", help="their transcripts (default: found in the folder)")
    add("-o", "--output", type=Path, action=Writes, required=True, metavar="MODEL", help="for `build --am`")
    add("--method", choices=["mllr", "map", "both"], default="both", help="default: MLLR, then MAP")
    add("--rounds", type=within(1, 20), default=3, metavar="N", help="of aligning and adapting (default: 3)")
    add(
        "--tau",
        type=within(0.1, 1e6),
        default=AdaptationSettings.prior_frames,
        metavar="FRAMES",
        help="how firmly MAP holds to the original model (default: %(default)g)",
    )
    _model_options.add_arguments(parser)
    add_flags(parser, FrontEndOptions)


def _read_utterances(transcripts: list[Transcript], source: FeatureSource) -> list[_Utterance]:
    utterances = []
    for transcript in transcripts:
        try:
            utterances.append(_Utterance(transcript, source.read(transcript.recording).features.vectors))
        except InputError as error:
            warn(f"left out {error}")
    return utterances


def _align_all(model: AcousticModel, utterances: list[_Utterance], lexicon: Lexicon) -> tuple[np.ndarray, float]:
    """The state of every frame, and the log likelihood of an average frame. Removes what cannot be aligned."""
    alignments, usable = [], []
    for utterance in tqdm(utterances, unit="file", leave=False, disable=None):
        try:
            alignments.append(align(model, utterance.vectors, [lexicon[word] for word in utterance.transcript.words]))
            usable.append(utterance)
        except InputError as error:
            warn(f"left out {utterance.transcript.recording}: {error}")
    if not usable:
        raise InputError("no recording could be aligned with its transcript")
    utterances[:] = usable
    states = np.concatenate([alignment.model_states for alignment in alignments])
    return states, sum(alignment.score for alignment in alignments) / len(states)


def run(args: argparse.Namespace) -> int:
    transcripts = [each for each in read_transcripts(args.folder, args.labels, args.encoding) if each.words]
    if not transcripts:
        raise InputError(
            'adaptation needs the words of each recording, but no label has "text"', args.labels or args.folder
        )
    original = model = _model_options.model_from(args)
    places = {word: each.place for each in reversed(transcripts) for word in each.words}
    lexicon = _model_options.lexicon_from(args, dict(reversed(places.items())), model)
    utterances = _read_utterances(
        transcripts, FeatureSource(model, front_end_settings(options_from(FrontEndOptions, args)))
    )
    settings = AdaptationSettings(args.method != "map", args.method != "mllr", args.tau)

    states, before = _align_all(model, utterances, lexicon)
    for _ in range(args.rounds):
        model = adapted(original, model, np.concatenate([each.vectors for each in utterances]), states, settings)
        states, after = _align_all(model, utterances, lexicon)
    check_model(model, args.folder)
    write_file(args.output, format_compact_model(with_quantised_weights(model, _WEIGHT_BITS)))
    seconds = len(states) * model.features.shift_samples / model.features.sample_rate
    if seconds < _FEW_SECONDS:
        warn(f"{seconds:.0f} s of speech changes the model little; a few minutes are better")
    print(f"{args.output}: adapted on {len(utterances)} recordings, {seconds:.0f} s")
    print(f"log likelihood of a frame of them: {before:.2f} before, {after:.2f} after")
    return 0
