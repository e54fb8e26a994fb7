import subprocess
import sys

import pytest

from tools.sanitized import FOLDER, sanitized_environment


def run_sanitized(*arguments):
    return subprocess.run([sys.executable, *arguments], env=sanitized_environment(), capture_output=True, text=True)


@pytest.mark.parametrize("application", ["navigation", "dictation"])
def test_no_audio_overflows_or_indexes_outside_a_buffer(request, application):
    done = run_sanitized("-m", "tests.boards.hard_audio", request.getfixturevalue(application))
    assert done.returncode == 0, done.stderr
    assert "radio" in done.stdout and str(FOLDER) in done.stdout


def test_sanitizer_would_notice_an_overrun():
    done = run_sanitized("-c", "import _julet_kernels as k; k.sum_words(bytes(64), 0, 99, bytearray(8))")
    assert done.returncode and "heap-buffer-overflow" in done.stderr and "sum_words" in done.stderr
