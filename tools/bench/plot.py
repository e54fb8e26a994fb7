"""The plot of accuracy against cost that docs/performance.md shows."""

from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure

from tools.bench.recordings import ROOT

PLOT = ROOT / "docs" / "accuracy-against-cost.svg"
_MARKERS = "sD^*"


class Point(NamedTuple):
    method: str
    millions_a_second: float
    accuracy: float


def plot_accuracy_against_cost(tasks: dict[str, list[Point]]) -> None:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    for axes, (task, points) in zip(figure.subplots(1, len(tasks)), tasks.items(), strict=True):
        for point, marker in zip(points, _MARKERS, strict=True):
            axes.plot(point.millions_a_second, point.accuracy, marker, markersize=9, label=point.method)
        axes.set(title=task, xlabel="M instructions a second, emulated Cortex-M7", ylabel="Word accuracy, %")
        accuracies = [point.accuracy for point in points]
        axes.set_xlim(0, 1.1 * max(point.millions_a_second for point in points))
        axes.set_ylim(min(accuracies) - 2, max(accuracies) + 2)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "julet"}):
        figure.savefig(PLOT, metadata={"Date": None})
