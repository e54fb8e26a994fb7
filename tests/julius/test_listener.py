import tomllib

import numpy as np
import pytest

from julet_host.cli import main
from julet_host.errors import InputError
from julet_host.listener import Callbacks, Listener
from julet_host.plugins import Plugins
from julet_host.runtime.decode import open_recognizer, recognize_samples
from tests.command_line import ZOOM_IN
from tests.julius.stand_in import ROOT, file_options, julius, speech, values

PLUGINS = """
import numpy as np
from tests.command_line import ZOOM_IN
from tests.julius.stand_in import speech

def clips(sample_rate):
    yield from (speech(ZOOM_IN), np.zeros(0), speech(ZOOM_IN))

def saved(dimensions):
    yield np.array(Keep.vectors).reshape(-1, dimensions)

class Keep:
    vectors = []
    def __call__(self, vector):
        self.vectors.append(vector)
        return vector

def mute(samples):
    return 0 * samples

def exact(point, means, variances):
    return -0.5 * ((point - means) ** 2 / variances + np.log(2 * np.pi * variances)).sum(axis=1)

def dimmed(point, means, variances):
    return exact(point, means, variances) - 0.5
"""
ENTRY_POINTS = """
[julet.audio_input]
clips = trial_plugins:clips
[julet.feature_input]
saved = trial_plugins:saved
[julet.audio_filter]
mute = trial_plugins:mute
broken = trial_plugins:absent
[julet.feature_filter]
keep = trial_plugins:Keep
[julet.gaussians]
exact = trial_plugins:exact
dimmed = trial_plugins:dimmed
"""


@pytest.fixture(scope="module")
def image(kit):
    assert main(["build", "--grammar", str(kit / "zoom"), "-o", str(kit / "zoom.jlt")]) == 0
    return kit / "zoom.jlt"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package of plug-ins, as pip would leave it. It also registers what julet's own pyproject.toml does."""
    own = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    listing = "".join(f"[{group}]\n{name} = {value}\n" for group in own for name, value in own[group].items())
    (tmp_path / "trial_plugins.py").write_text(PLUGINS)
    (tmp_path / "trial-1.dist-info").mkdir()
    (tmp_path / "trial-1.dist-info/METADATA").write_text("Name: trial\nVersion: 1\n")
    (tmp_path / "trial-1.dist-info/entry_points.txt").write_text(ENTRY_POINTS + listing)
    monkeypatch.syspath_prepend(tmp_path)


def events_of(image, samples, block_samples, **options):
    events = []
    callbacks = Callbacks(
        speech_start=lambda: events.append("start"),
        partial=lambda sentence: events.append(f"partial {sentence.text}"),
        speech_end=lambda: events.append("end"),
        result=lambda result: events.append(f"{result.text} {result.score}"),
    )
    listener = Listener(image, callbacks, partial_frames=10, **options)
    for at in range(0, len(samples), block_samples):
        listener.feed(samples[at : at + block_samples])
    listener.flush()
    return events


def test_callbacks_come_in_order_with_the_plain_recognisers_results(image):
    samples = np.tile(speech(ZOOM_IN, 1.0), 2)
    first, second = (f"zoom in {result.score}" for result in recognize_samples(open_recognizer(image), samples))
    events = events_of(image, samples, len(samples))
    assert [event for event in events if not event.startswith("partial")] == [
        "start",
        "end",
        first,
        "start",
        "end",
        second,
    ]
    assert 0 < events.index("partial zoom") < events.index("end")
    assert events_of(image, samples, 160) == events


def test_silence_is_an_event_only_when_the_caller_ends_utterances(image):
    assert events_of(image, np.zeros(16000, np.int16), 800) == []
    assert events_of(image, np.zeros(16000, np.int16), 800, split=False)[-2:] == ["end", " 0"]


@pytest.mark.parametrize("split", [True, False])
def test_overlong_speech_keeps_its_events_paired(kit, tmp_path, split):
    main(["build", "--grammar", str(kit / "zoom"), "--longest-ms", "1000", "-o", str(tmp_path / "a.jlt")])
    events = events_of(tmp_path / "a.jlt", np.tile(speech(ZOOM_IN), 4), 4000, split=split)
    marks = [event for event in events if event in ("start", "end")]
    assert marks == ["start", "end"] * (len(marks) // 2) and (len(marks) > 4 if split else len(marks) == 2)


def test_feature_filter_changes_what_the_search_hears(image):
    plain = events_of(image, speech(ZOOM_IN), 800)
    assert events_of(image, speech(ZOOM_IN), 800, plugins=Plugins(feature_filters=[lambda vector: vector])) == plain
    assert events_of(image, speech(ZOOM_IN), 800, plugins=Plugins(feature_filters=[np.negative])) != plain
    with pytest.raises(InputError, match="must return 48 finite numbers"):
        events_of(image, speech(ZOOM_IN), 800, plugins=Plugins(feature_filters=[lambda vector: vector[1:]]))


def test_each_kind_of_plug_in_is_found_by_its_entry_point(capsys, installed, kit, tmp_path):
    def run(*options, status=0):
        return julius(capsys, "-gram", kit / "zoom", *file_options(tmp_path, ZOOM_IN), *options, status=status)

    assert values(run("-plugin", "capitals").out, "sentence1") == ["<s> ZOOM IN </s>"]
    assert values(run("-input", "clips").out, "sentence1") == ["<s> zoom in </s>"] * 2
    assert "<search failed>" in run("-plugin", "mute").out
    assert values(run("-plugin", "keep").out, "score1") == values(run("-input", "saved").out, "score1") != []
    exact, dimmed = (run("-gprune", name).out for name in ("exact", "dimmed"))
    assert values(exact, "sentence1") == values(dimmed, "sentence1") == ["<s> zoom in </s>"]
    assert float(values(dimmed, "score1")[0]) < float(values(exact, "score1")[0]) - 30
    assert "those installed are: broken, capitals" in run("-plugin", "nope", status=1).err
    assert "cannot load the plug-in 'broken'" in run("-plugin", "broken", status=1).err
    assert "adinnet, clips, saved" in run("-input", "vecnet", status=1).err
