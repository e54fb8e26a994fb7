"""Train the neural scorer's weights for an acoustic model, from transcribed speech and noise.

  julet train LibriSpeech/ --noise noises/ -o english.jnw
  julet train cabin-speech/ --noise cabin-noise/ --from large -o cabin.jnw
  julet build --weights cabin.jnw --grammar commands.jsgf -o app.jlt

A folder is laid out as LibriSpeech, Common Voice or Kaldi has it, or labelled as for `julet eval`.
After an interruption, the same command goes on where it was. It needs PyTorch: `pip install 'julet[train]'`.
"""

import argparse
import sys
import time
from importlib import util
from pathlib import Path

from tqdm import tqdm

from julet_host.build.model import ModelOptions, lexicon_of, read_model
from julet_host.build.scorer import weights_for
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.commands._numbers import within
from julet_host.errors import InputError, warn
from julet_host.formats.atomic import make_folder, write_file
from julet_host.formats.neural_weights import format_neural_weights
from julet_host.formats.speech_corpus import Utterance, audio_files, read_speech_corpus
from julet_host.model.acoustic import AcousticModel
from julet_host.model.lexicon import Lexicon
from julet_host.train.neural.plan import SHAPES, Shape

GROUP = "model"

_LOG_SECONDS = 60


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("speech", type=Path, nargs="+", metavar="FOLDER", help="recordings with their words")
    add("--noise", type=Path, nargs="+", action="extend", default=[], metavar="PATH", help="to add to the built-in")
    add("-o", "--output", type=Path, action=Writes, required=True, metavar="WEIGHTS", help="for `build --weights`")
    start = parser.add_mutually_exclusive_group().add_argument
    start("--size", choices=list(SHAPES), help="of a new network (default: large)")
    start("--from", dest="start", metavar="WEIGHTS", help="go on from large, small, or a file of weights")
    add("--align-with", metavar="WEIGHTS", help="a better network to find the sounds with (default: that of --from)")
    add("--hours", type=within(0.01, 1e5), metavar="H", help="of augmented speech to hear (default: 20 times all)")
    add("--work", type=Path, metavar="FOLDER", help="for alignments and checkpoints (default: WEIGHTS.work)")
    add_flags(parser, ModelOptions)


class _Progress:
    """A bar for each stage on a terminal, and else a line a minute."""

    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._stage, self._logged_at = "", 0.0

    def __call__(self, stage: str, done: int, total: int, remark: str) -> None:
        if not sys.stderr.isatty():
            if stage != self._stage or done == total or time.monotonic() - self._logged_at > _LOG_SECONDS:
                print(f"{stage}: {done:,} of {total:,}", *filter(None, [remark]), sep=", ", file=sys.stderr)
                self._stage, self._logged_at = stage, time.monotonic()
            return
        self._bar = self._bar or tqdm(desc=stage, total=total, initial=done, unit="")
        self._bar.set_postfix_str(remark, refresh=False)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


def _pronounced(
    utterances: list[Utterance], options: ModelOptions, model: AcousticModel
) -> tuple[list[Utterance], Lexicon]:
    places = {word: each.transcript.place for each in reversed(utterances) for word in each.transcript.words}
    lexicon = lexicon_of(options, places, model, skip_missing=True)
    usable = [each for each in utterances if all(word in lexicon for word in each.transcript.words)]
    if missing := [word for word in places if word not in lexicon]:
        fault = f"{len(missing):,} words have no pronunciation, such as {missing[-1]} ({places[missing[-1]]})"
        if not usable:
            raise InputError(f"{fault}; give them in a --dict file, and part the words of the text with spaces")
        warn(f"left out {len(utterances) - len(usable):,} recordings: {fault}; give them in a --dict file")
    return usable, lexicon


def run(args: argparse.Namespace) -> int:
    if not util.find_spec("torch"):
        raise InputError("training needs PyTorch; run `pip install 'julet[train]'`, or `pip install torch`")
    from julet_host.train.neural.training import Trainer

    options = options_from(ModelOptions, args)
    model = read_model(options)
    start, aligner = (weights_for(model, name) if name else None for name in (args.start, args.align_with))
    utterances = [each for folder in args.speech for each in read_speech_corpus(folder, args.encoding)]
    noise_files = [file for path in args.noise for file in audio_files(path)]
    work = args.work or args.output.with_name(f"{args.output.name}.work")
    make_folder(work)
    if not options.guesses and options.guess is not False:  # a corpus has too many to list on a terminal
        options = options_from(ModelOptions, argparse.Namespace(**vars(args) | {"guesses": work / "guesses.dict"}))
    utterances, lexicon = _pronounced(utterances, options, model)
    shape = Shape.of(start) if start else SHAPES[args.size or "large"]
    trainer = Trainer(model, noise_files, work, _Progress())
    trained = trainer.train(utterances, lexicon, shape, args.hours, start, aligner or start)
    write_file(args.output, format_neural_weights(trained.weights))
    print(f"{args.output}: {trained.weights.size:,} weights, trained on {trained.corpus}")
    print(f"Steps of speech with the right phone, in {trained.held_out} held out:")
    for condition, accuracy in trained.accuracies.items():
        print(f"  {condition:<12}{accuracy.in_float:.1%} in floating point, {accuracy.in_integers:.1%} in integers")
    print(f"{work} is needed only to train again faster, and may be deleted.", file=sys.stderr)
    return 0
