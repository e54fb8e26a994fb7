"""The letter-to-sound trees that a board runs. `tools.train_letter_trees` makes them."""

from pathlib import Path

import numpy as np

LETTERS = "abcdefghijklmnopqrstuvwxyz'"
TREES_FILE = Path(__file__).with_name("letter_trees.npz")


def read_trees() -> dict[str, np.ndarray]:
    """The tables `trees`, `roots` and `sets` of the `LetterToSound` kernel."""
    with np.load(TREES_FILE) as tables:
        return dict(tables)
