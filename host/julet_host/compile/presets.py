"""The settings that dictation starts from. It needs wider beams and finer acoustic scores than a grammar."""

from dataclasses import replace

from julet_host.compile.front_end import FrontEndSettings
from julet_host.compile.settings import AcousticSettings, DictationSettings, SearchSettings, Settings

_STANDARD = Settings(
    FrontEndSettings(longest_ms=120_000),
    AcousticSettings(gaussians=256, top=4, top_beam=4.0, gms_states=24, gms_beam=12.0, gms_gaussians=16, neighbours=32),
    SearchSettings(beam=130.0, word_beam=70.0, max_active=1500, stride=1, word_penalty=12.0, pause_penalty=5.0),
    DictationSettings(),
)
_FAST = replace(_STANDARD, search=replace(_STANDARD.search, stride=2))

PRESETS = {"standard": _STANDARD, "fast": _FAST}
