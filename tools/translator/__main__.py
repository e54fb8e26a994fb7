"""Writes the translated kernels into a folder: `python -m tools.translator FOLDER`."""

import sys
from pathlib import Path

from tools.translator import TranslationError, write_translation

try:
    write_translation(Path(sys.argv[1]))
except TranslationError as error:
    sys.exit(str(error))
