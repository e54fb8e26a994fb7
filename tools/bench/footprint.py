"""The demo's cost, RAM and size, as the tests guard them. It needs nothing from ../shared."""

import json

from tools.bench.recordings import ROOT, samples_of
from tools.bench.tasks import NAVIGATION, emulate

RECORDED = ROOT / "tests" / "boards" / "demo_footprint.json"


def footprint(image: bytes) -> dict[str, int]:
    cost = emulate(image, [samples_of(path) for path in NAVIGATION.recordings.files])
    return {
        "instructions_a_second": round(1e6 * cost.millions_a_second),
        "ram_bytes": cost.ram_bytes,
        "image_bytes": len(image),
    }


def record_footprint(image: bytes) -> None:
    RECORDED.write_text(json.dumps(footprint(image), indent=2) + "\n", encoding="utf-8")
