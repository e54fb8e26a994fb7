"""Times a clip on a board that holds all that a listening one would, and says whether it keeps up."""

from dataclasses import dataclass
from typing import Any

from julet_host.board.link import Link
from julet_host.board.plan import LINK_BYTES, Plan
from julet_host.board.run import BoardRun, Options

_MOST_SHARE = 0.85  # the I2S driver copies each byte twice, and the application converts each sample
# Firmware without `json` cannot run the application, but can still use the decoder.
_IMPORT_APPLICATION = b"try:\n import julet_app as application\nexcept ImportError:\n pass"


@dataclass(frozen=True)
class Pace:
    share: float  # of real time
    lag_s: float  # the furthest that it fell behind a microphone
    buffer_ms: int
    results: list[dict[str, Any]]

    @property
    def keeps_up(self) -> bool:
        return self.share <= _MOST_SHARE and 1000 * self.lag_s <= self.buffer_ms

    def __str__(self) -> str:
        timing = f"a test clip took {self.share:.2f} times real time, and it fell at most {1000 * self.lag_s:.0f} ms"
        verdict = "The board keeps up" if self.keeps_up else "The board does not keep up"
        return f"{verdict}: {timing} behind, with {self.buffer_ms} ms in the microphone's buffer"


def measure_pace(link: Link, plan: Plan, pcm: bytes, sample_rate: int) -> Pace:
    link.set("microphone", f"bytearray({plan.microphone_bytes})")
    link.request("exec(data, globals())", _IMPORT_APPLICATION)
    # Opening scatters small objects over all the heap that it finds, which could leave no gap for a request.
    link.set("kept_clear", f"bytearray({LINK_BYTES})")
    run = BoardRun(link, plan.image_path, Options(split=True))
    link.set("kept_clear", "None")
    utterances = run.recognise(pcm)
    lag_s = most_lag_s = 0.0
    for audio_bytes, microseconds in run.steps:
        lag_s += microseconds / 1e6
        most_lag_s = max(most_lag_s, lag_s)
        lag_s = max(lag_s - audio_bytes / 2 / sample_rate, 0)
    share = sum(microseconds for _, microseconds in run.steps) / 1e6 / (len(pcm) / 2 / sample_rate)
    return Pace(share, most_lag_s, plan.buffer_ms, [utterance.fields for utterance in utterances])
