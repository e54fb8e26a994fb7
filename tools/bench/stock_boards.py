"""What `coffee` costs on firmware without julet's kernels, and how much of its flash misses a Pico's cache."""

from julet_host.board.qemu import Setup
from tools.bench.recordings import samples_of, trimmed
from tools.bench.tasks import COFFEE, built, emulate

_CLIPS = 4  # the model of the cache makes QEMU slow


def stock_boards() -> list[list[str]]:
    rows = [["Emulated board", "Built in, M/s", "`--stock`, M/s", "RAM with its code", "Flash misses, KB/s"]]
    image, clips = built(COFFEE).image, [samples_of(path) for path in trimmed(COFFEE.recordings).sample(_CLIPS)]
    for board in "cortex-m7", "cortex-m4", "cortex-m3", "cortex-m0plus":
        built_in = emulate(image, clips, board)
        stock = emulate(image, clips, board, setup=Setup(stock=True, counts_flash_misses=True))
        rates = f"{built_in.millions_a_second:.1f}", f"{stock.millions_a_second:.1f}"
        rows.append([board, *rates, f"{stock.ram_bytes / 1024:.0f} KB", f"{stock.missed_bytes_a_second / 1024:,.0f}"])
    return rows
