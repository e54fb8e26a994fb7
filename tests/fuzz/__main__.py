"""Fuzzes the readers and the sanitized kernels, guided by coverage, and the check of images: `invoke fuzz`.

A finding is anything but a result or an InputError: an exception, a crash, a hang, or too much memory. The corpus and
the findings are kept under build/fuzz.
"""

import argparse
import random
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing
from itertools import cycle
from pathlib import Path

from julet_host import cli
from julet_host.commands.demo import build_arguments
from tests.boards.rigs import build_demo_dictation
from tests.fuzz.images import SanitizedDecoder, forgeries
from tests.fuzz.readers import READERS
from tests.fuzz.seeds import seed_images
from tools.build_extension import ROOT, SANITIZED
from tools.sanitized import sanitized_environment

FOLDER = ROOT / "build" / "fuzz"
TARGETS = [*READERS, "kernels-grammar", "kernels-ngram", "forged-images"]
_WITH_COVERAGE = *SANITIZED, "-fsanitize-coverage=trace-pc", str(Path(__file__).with_name("coverage.c"))


def forge_images(findings, seconds):
    """Returns a line that says how far it got."""
    seeds = seed_images(findings.parent)
    sources = cycle([forgeries(seed, random.Random()) for seed in seeds.values()])
    passed, refused, end = 0, 0, time.monotonic() + seconds
    with closing(SanitizedDecoder()) as decoder:
        while time.monotonic() < end:
            image, changes, refusals = next(next(sources))
            passed, refused = passed + 1, refused + refusals
            if fault := decoder.fault(image):
                (findings / f"{passed}.jlt").write_bytes(image)
                (findings / f"{passed}.txt").write_text("\n".join([*changes, fault]))
    return f"{passed} forgeries run, {refused} changes refused"


def follow_coverage(name, findings, seconds):
    """The same, under libFuzzer."""
    folder = findings.parent
    flags = [f"-max_total_time={seconds}", "-timeout=30", f"-artifact_prefix={findings}/", "-close_fd_mask=2"]
    environment = None
    if name not in READERS:
        image = folder / "app.jlt"
        if name == "kernels-ngram":
            build_demo_dictation(image)
        else:
            cli.main(build_arguments(image))
        environment = sanitized_environment(FOLDER / "extension", _WITH_COVERAGE)
        # Aborting lets libFuzzer save the input.
        report = f"abort_on_error=1:log_path={findings}/sanitizer"
        environment |= {"ASAN_OPTIONS": f"detect_leaks=0:{report}", "UBSAN_OPTIONS": report}
        flags = [*flags[:-1], "-max_len=128"]
    with open(folder / "log", "w") as log:
        command = [sys.executable, "-m", "tests.fuzz.worker", name, folder, *flags]
        status = subprocess.run(command, cwd=ROOT, env=environment, stdout=log, stderr=log).returncode
    for scratch in folder.glob("scratch-*"):
        shutil.rmtree(scratch)
    progress = re.findall(r"#(\d+)\s.* ft: (\d+)", (folder / "log").read_text(errors="replace"))
    runs, features = progress[-1] if progress else (0, 0)
    if status:
        (findings / "stopped-early").write_text(f"see {folder / 'log'}\n")
    return f"{runs} runs, {features} features"


def fuzz(name, seconds):
    """Returns whether nothing was found."""
    findings = FOLDER / name / "findings"
    shutil.rmtree(findings, ignore_errors=True)
    findings.mkdir(parents=True)
    progress = forge_images(findings, seconds) if name == "forged-images" else follow_coverage(name, findings, seconds)
    found = [str(path) for path in sorted(findings.iterdir()) if path.suffix != ".txt"]
    print(f"{name}: {progress}", *found, sep="\n  ", flush=True)
    return not found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", action="append", choices=TARGETS, help="may be repeated (default: all)")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    args = parser.parse_args()
    sys.exit(not all([fuzz(name, args.seconds) for name in args.target or TARGETS]))
