"""The defaults are set on phonetically tied models, and must serve the other kinds too."""

from dataclasses import replace

import numpy as np
import pytest

from julet_host.compile.scorer.merge import Gaussians, reduce_to
from julet_host.compile.scorer.monophones import monophone_model
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.compact_model import format_compact_model
from julet_host.model.acoustic import Codebook, State
from tests.command_line import CLIPS, ZOOM_IN, julet, printed
from tests.grammar_text import jsgf

RULES = "public <s> = zoom (in | out) | find the nearest (gas station | bank);"


@pytest.fixture(scope="module")
def english():
    return read_acoustic_model(None)


def semi_continuous(model):
    """The same states over one codebook of 256 Gaussians."""
    merged, moves = [], []
    for stream in range(len(model.streams)):
        means = np.vstack([book.means[stream] for book in model.codebooks])
        variances = np.vstack([book.variances[stream] for book in model.codebooks])
        gaussians, destinations = reduce_to(Gaussians(means, variances, np.ones(len(means))), 256)
        merged.append(gaussians)
        moves.append(destinations.reshape(len(model.codebooks), -1))
    states = [
        State(0, [np.bincount(moves[s][state.codebook], w, len(merged[s])) for s, w in enumerate(state.weights)])
        for state in model.states
    ]
    codebook = Codebook([each.means for each in merged], [each.variances for each in merged])
    return replace(model, codebooks=[codebook], states=states)


def heard(capsys, folder, model, *clips):
    (folder / "model.jam").write_bytes(format_compact_model(model))
    jsgf(folder, RULES)
    printed(capsys, "build", "--am", folder / "model.jam", "--grammar", folder / "g.jsgf", "-o", folder / "app.jlt")
    _, results, _ = julet(capsys, "recognize", folder / "app.jlt", *clips, "--json")
    return [result["rejected"] or result["text"] for result in results]


@pytest.mark.parametrize(
    "convert", [semi_continuous, lambda model: monophone_model(model, 1)], ids=["semi-continuous", "single Gaussians"]
)
def test_commands_are_accepted_and_other_speech_is_not(english, tmp_path, capsys, convert):
    results = heard(capsys, tmp_path, convert(english), ZOOM_IN, CLIPS / "find-fuel.flac", CLIPS / "tune-radio.flac")
    assert results[:2] == ["zoom in", "find the nearest gas station"] and results[2] in ("low confidence", "incomplete")
