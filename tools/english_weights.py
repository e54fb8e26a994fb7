"""Trains both sizes of the English weights into models_bin: `python -m tools.english_weights CORPORA`.

docs/training.md says what belongs in each of the folders of CORPORA.
"""

import argparse
import sys
from pathlib import Path

from julet_host import cli
from julet_host.model.english import weights_path

HOURS = {"small": 170, "large": 540}
SPEECH = "LibriSpeech", "common-voice", "speechocean762", "kathleen"
# ESC-10's fifth fold is kept for fitting the confidence model, and Blanket's other sounds are share-alike.
_BLANKET = "birds boat city coffee-shop fireplace rain storm summer-night train waves wind".split()
NOISE = "ESC-10/**/[1-4]-*.ogg", *(f"blanket/**/{name}.ogg" for name in _BLANKET), "street-bus-tram.*"


def main() -> int:
    parser = argparse.ArgumentParser(prog="invoke weights", description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    found = {pattern: sorted(corpora.glob(pattern)) for pattern in (*SPEECH, *NOISE)}
    if missing := [pattern for pattern, paths in found.items() if not paths]:
        parser.error(f"{corpora} lacks {', '.join(missing)}; docs/training.md says where they are published")
    speech, noise = ([str(path) for pattern in patterns for path in found[pattern]] for patterns in (SPEECH, NOISE))
    for size, hours in HOURS.items():
        flags = "--size", size, "--hours", str(hours), "--work", str(corpora / "work"), "-o", str(weights_path(size))
        if status := cli.main(["train", *speech, "--noise", *noise, *flags]):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main())
