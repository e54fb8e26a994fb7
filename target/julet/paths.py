"""Reads paths out of the trellis and the hypotheses.

A path is a list of spans: (item, first frame, end frame, acoustic cost, confidence in thousandths or None).
"""

from julet.tables import u16, u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.transcript import Transcriber

_ROOT = 1  # the hypothesis at the end of the piece
_WAITING_PER_PATH = 20


class PathReader:
    def __init__(self, first_pass: "Any", second_pass: "Any", transcriber: "Transcriber") -> None:
        self._first = first_pass
        self._second = second_pass
        self._hypotheses = second_pass.hypotheses
        self._trellis = first_pass.trellis
        self._transcriber = transcriber

    def _span(self, entry: int, first_row: int, cost: int, confidence: int | None) -> tuple:
        trellis = self._trellis
        end_frame = u32(trellis.frames, entry // trellis.width - 1) + trellis.stride
        return u32(trellis.items, entry), u32(trellis.frames, first_row), end_frame, cost, confidence

    def trellis_path(self, entry: int) -> list:
        """Pass 1's path up to an entry."""
        spans = []
        while entry:
            previous = u16(self._trellis.previous, entry)
            spans.append(self._span(entry, previous // self._trellis.width, self._first.acoustic_cost(entry), None))
            entry = previous
        spans.reverse()
        return spans

    def _path(self, links: list) -> list:
        """`links` has each hypothesis, and the one before it or the rival that stood in for that."""
        hypotheses = self._hypotheses
        spans = []
        for before, hypothesis in links:
            first_row = hypotheses.row(before)
            cost = u32(hypotheses.acoustic_costs, before) - u32(hypotheses.acoustic_costs, hypothesis)
            confidence = hypotheses.confidence(hypothesis, first_row, self._second.last_row)
            spans.append(self._span(u16(hypotheses.entries, hypothesis), first_row, cost, confidence))
        return spans

    def _listed(self, hypothesis: int) -> list:
        found = []
        while hypothesis:
            found.append(hypothesis)
            hypothesis = u16(self._hypotheses.below, hypothesis)
        return found

    def best_paths(self, count: int) -> list:
        """Pass 2's best paths that differ in their words, as (cost behind the best, spans).

        A path follows parents from the start of the piece. Turning off to a rival on the way gives another.
        """
        hypotheses = self._hypotheses
        estimates = hypotheses.estimates
        starts = self._listed(u16(hypotheses.stacks, 0))
        waiting: list = [(u32(estimates, start) - u32(estimates, starts[0]), start, "", []) for start in starts]
        reached = set()
        paths: list = []
        while waiting and len(paths) < count:
            waiting.sort()
            del waiting[_WAITING_PER_PATH * count :]
            cost, before, text, links = waiting.pop(0)
            hypothesis = u16(hypotheses.parents, before)
            while (hypothesis, text) not in reached:
                reached.add((hypothesis, text))
                if hypothesis == _ROOT:
                    paths.append((cost, self._path(links)))
                    break
                links.append((before, hypothesis))
                if count > 1:
                    text = (text + " " + self._transcriber.spelling(hypotheses.item(hypothesis))).strip()
                for rival in self._listed(u16(hypotheses.rivals, hypothesis)):
                    waiting.append((cost + u32(estimates, rival) - u32(estimates, hypothesis), rival, text, links[:]))
                before, hypothesis = hypothesis, u16(hypotheses.parents, hypothesis)
        return paths
