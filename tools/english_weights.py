"""Trains both sizes of the English weights into models_bin: `python -m tools.english_weights CORPORA`.

docs/training.md says what belongs in each of the folders of CORPORA. Later rounds align again with the first
one's large network, and add the model-labelled speech.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from julet_host import cli
from julet_host.model.english import weights_path
from tools.transcribe import transcribe

HOURS = {"large": (540, 540, 690), "small": (170, 270)}  # of each round; the small one gains nothing by a third
SPEECH = "LibriSpeech", "common-voice", "speechocean762", "kathleen"
LABELLED = "model-labelled"
# ESC-10's fifth fold is kept for fitting the confidence model, and Blanket's other sounds are share-alike.
_BLANKET = "birds boat city coffee-shop fireplace rain storm summer-night train waves wind".split()
NOISE = "ESC-10/**/[1-4]-*.ogg", *(f"blanket/**/{name}.ogg" for name in _BLANKET), "street-bus-tram.*"


def find_corpora(corpora: Path, patterns: Sequence[str]) -> list[str]:
    found = {pattern: sorted(corpora.glob(pattern)) for pattern in patterns}
    if missing := [pattern for pattern, paths in found.items() if not paths]:
        raise SystemExit(f"{corpora} lacks {', '.join(missing)}; docs/training.md says where they come from")
    return [str(path) for paths in found.values() for path in paths]


def main() -> int:
    parser = argparse.ArgumentParser(prog="invoke weights", description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    speech, noise = find_corpora(corpora, SPEECH), find_corpora(corpora, NOISE)
    labelled, work = corpora / LABELLED, corpora / "work"
    if not (labelled / "utt2spk").exists():
        transcribe(corpora / "common-voice", labelled)
    for size, hours in HOURS.items():
        flags: tuple[object, ...] = "--size", size
        outputs = *(work / f"{name}-{size}.jnw" for name in ("first", "second")[: len(hours) - 1]), weights_path(size)
        for output, round_hours in zip(outputs, hours, strict=True):
            common = "--noise", *noise, "--hours", round_hours, "--work", work, "-o", output
            if status := cli.main([str(argument) for argument in ("train", *speech, *flags, *common)]):
                return status
            flags = labelled, "--from", output, "--align-with", work / "first-large.jnw"
    return 0


if __name__ == "__main__":
    sys.exit(main())
