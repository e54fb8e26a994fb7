"""Reads paths out of the trellis and the hypotheses.

A path is a list of spans: (item, first frame, end frame, acoustic cost, confidence in thousandths or None).
"""

from julet.tables import u16, u32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.transcript import Transcriber

_WAITING_PER_PATH = 20
_UNSETTLED_FRAMES = 60  # at the end of a piece, words may still change with what follows


class PathReader:
    def __init__(self, first_pass: "Any", second_pass: "Any", transcriber: "Transcriber") -> None:
        self._first = first_pass
        self._second = second_pass
        self._hypotheses = second_pass.hypotheses
        self._trellis = first_pass.trellis
        self._transcriber = transcriber

    def _span(self, entry: int, first_row: int, cost: int, confidence: int | None) -> tuple:
        trellis = self._trellis
        end_frame = u32(trellis.frames, self.row(entry) - 1) + trellis.stride
        return u32(trellis.items, entry), u32(trellis.frames, first_row), end_frame, cost, confidence

    def row(self, entry: int) -> int:
        return entry // self._trellis.width

    def first_pass_entries(self, entry: int) -> list:
        """The trellis entries of pass 1's path up to this one."""
        entries = []
        while entry:
            entries.append(entry)
            entry = u16(self._trellis.previous, entry)
        entries.reverse()
        return entries

    def first_pass_path(self, entries: list) -> list:
        previous = self._trellis.previous
        return [self._span(at, self.row(u16(previous, at)), self._first.acoustic_cost(at), None) for at in entries]

    def cost_between(self, entry: int, row: int) -> int:
        """From an entry to the best end of a word in a later row, or to the best path if no word ends there."""
        trellis = self._trellis
        later = u32(trellis.costs, row * trellis.width) if u16(trellis.counts, row) else u32(trellis.floors, row)
        return later - u32(trellis.costs, entry)

    def second_pass_entries(self) -> list:
        """The trellis entries of pass 2's best path. There are none if it has failed."""
        hypotheses = self._hypotheses
        entries = []
        start = u16(hypotheses.stacks, 0)
        hypothesis = u16(hypotheses.parents, start)
        while start and not hypotheses.is_root(hypothesis):
            entries.append(u16(hypotheses.entries, hypothesis))
            hypothesis = u16(hypotheses.parents, hypothesis)
        return entries

    def cut_row(self, entries: list) -> int:
        """Where to end a piece along a path: the latest pause, or else word end, that has been heard well beyond."""
        trellis = self._trellis
        last_row = trellis.last_row
        settled_row = last_row - min(_UNSETTLED_FRAMES // trellis.stride, last_row // 4)
        late = [entry for entry in entries if self.row(entry) > last_row // 2]
        settled = [entry for entry in late if self.row(entry) <= settled_row]
        pauses = [entry for entry in settled if u32(trellis.items, entry) <= self._first.lexicon.pauses]
        choices = pauses or settled or late[:1]
        return self.row(choices[-1]) if choices else last_row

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

    def best_paths(self, count: int, end_row: int) -> list:
        """Pass 2's best paths to a row that differ in their words, as (cost behind the best, spans).

        A path follows parents from the start of the piece. Turning off to a rival on the way gives another.
        """
        hypotheses = self._hypotheses
        estimates = hypotheses.estimates
        starts = self._listed(u16(hypotheses.stacks, 0))
        waiting: list = [(u32(estimates, start) - u32(estimates, starts[0]), start, "", []) for start in starts]
        reached: set = set()
        paths: list = []
        while waiting and len(paths) < count:
            waiting.sort()
            del waiting[_WAITING_PER_PATH * count :]
            cost, before, text, links = waiting.pop(0)
            while hypotheses.row(before) < end_row:
                hypothesis = u16(hypotheses.parents, before)
                if (hypothesis, text) in reached:
                    break
                reached.add((hypothesis, text))
                links.append((before, hypothesis))
                if count > 1:
                    text = (text + " " + self._transcriber.spelling(hypotheses.item(hypothesis))).strip()
                if hypotheses.row(hypothesis) < end_row:
                    for rival in self._listed(u16(hypotheses.rivals, hypothesis)):
                        behind = u32(estimates, rival) - u32(estimates, hypothesis)
                        waiting.append((cost + behind, rival, text, links[:]))
                before = hypothesis
            if hypotheses.row(before) == end_row and text not in reached:
                reached.add(text)
                paths.append((cost, self._path(links)))
        return paths
