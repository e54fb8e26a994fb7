"""How often `julet julius`, with default options, gives the word that Julius 4.6 gave without pruning."""

import json
import re
import subprocess
import sys
from pathlib import Path

from tools.bench.recordings import SHARED, scratch

_LISTS = {"300 words": ("words.dict", "julius-ja-words"), "5,000 words": ("words-5k.dict", "julius-ja-words-5k")}


def _texts(path: Path) -> dict[str, str]:
    records = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return {Path(record["file"]).stem: record["text"] for record in records}


def _heard(word_list: Path, clips: list[Path]) -> dict[str, str]:
    model, listing = SHARED / "models/ja-ptm", scratch() / "julius-files.txt"
    listing.write_text("".join(f"{clip}\n" for clip in clips), encoding="utf-8")
    options = ["-h", model / "hmmdefs_ptm_gid.binhmm", "-hlist", model / "logicalTri", "-w", word_list]
    command = [sys.executable, "-m", "julet_host", "julius", *options, "-input", "rawfile", "-filelist", listing]
    output = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True, encoding="utf-8").stdout
    words = re.findall(r"^(?:sentence1: (.*)|<.*>)$", output, re.MULTILINE)
    return dict(zip((clip.stem for clip in clips), words, strict=True))


def _share(ours: dict[str, str], theirs: dict[str, str]) -> str:
    return f"{sum(ours[clip] == theirs[clip] for clip in ours) / len(ours):.1%}"


def julius_agreement() -> list[list[str]]:
    folder = SHARED / "speech/ja-words"
    labels = _texts(folder / "labels.jsonl")
    rows = [["`ja-words`", "Same word as Julius", "Right, `julet julius`", "Right, Julius"]]
    for name, (word_list, expected) in _LISTS.items():
        ours = _heard(folder / word_list, sorted(folder.glob("*.flac")))
        theirs = _texts(SHARED / "expected" / f"{expected}.jsonl")
        rows.append([name, _share(ours, theirs), _share(ours, labels), _share(theirs, labels)])
    return rows
