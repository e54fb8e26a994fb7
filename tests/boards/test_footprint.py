import json

from tests.boards.rigs import need_emulator
from tools.bench.footprint import RECORDED, footprint

ALLOWED_GROWTH = 1.05


def test_the_demo_has_not_grown(navigation):
    need_emulator("cortex-m7")
    recorded, measured = json.loads(RECORDED.read_text()), footprint(navigation.read_bytes())
    grown = {name: (recorded[name], now) for name, now in measured.items() if now > ALLOWED_GROWTH * recorded[name]}
    assert not grown, "if this is meant, record it with `invoke bench --args=--footprint`"
