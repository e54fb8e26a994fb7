"""Keeps long speech in constant memory: once pass 2 has settled a piece, the trellis and the score log forget it."""

from julet.kernels.score_log import ScoreLog
from julet.kernels.tree_search import TreeSearch
from julet.kernels.viper import micropython, ptr32


class Pieces:
    search: TreeSearch
    log: ScoreLog
    step_room: int  # the most that one step is expected to add to the log
    in_pause: int  # whether the best path is in a pause

    @micropython.viper
    def begin(self):
        self.search.begin()
        self.log.begin()

    @micropython.viper
    def advance(self) -> int:
        """Finish a step of pass 1. Returns 1 if there is no room for another."""
        search = self.search
        tokens = search.tokens
        log = self.log
        search.advance()
        log.end_step()
        leading = ptr32(tokens.network.node_label)[ptr32(tokens.nodes)[int(tokens.best)]]
        self.in_pause = 1 if leading > 0 and leading <= int(search.lexicon.pauses) else 0
        if int(search.trellis.last_row) + 1 == int(search.trellis.capacity):
            return 1
        return 1 if int(log.used) + int(self.step_room) > int(log.capacity) else 0

    @micropython.viper
    def forget(self, rows: int, item: int, history: int):
        """Make a later row the first. Pass 1 goes on, with all its paths joined to the item that ends there."""
        self.search.forget(rows, item, history)
        self.log.forget(rows)
