"""Decides where long speech is cut into pieces for pass 2."""

from julet.kernels.score_log import ScoreLog
from julet.kernels.tree_search import TreeSearch
from julet.kernels.viper import const, micropython

_FULL = const(64)
_FROM_PAUSES = const(24)  # fullness at which a long pause will do
_FROM_WORD_ENDS = const(56)  # and at which any likely word end will


class Pieces:
    """The fuller the trellis or the score log, the shorter the pause that ends a piece."""

    search: TreeSearch
    log: ScoreLog
    step_room: int  # the most that one step is expected to add to the log
    long_pause_frames: int
    in_pause: int

    @micropython.viper
    def begin(self, history: int):
        self.search.begin(history)
        self.log.begin()

    @micropython.viper
    def advance(self) -> int:
        """Finish a step of pass 1. Returns 1 if the piece ends with it."""
        search = self.search
        log = self.log
        search.advance()
        log.end_step()
        pause_frames = int(search.pause_frames())
        self.in_pause = 1 if pause_frames > 0 else 0
        fullness = _FULL * int(search.trellis.last_row) // (int(search.trellis.capacity) - 1)
        log_fullness = _FULL * (int(log.used) + int(self.step_room)) // int(log.capacity)
        if log_fullness > fullness:
            fullness = log_fullness
        if fullness >= _FULL:
            return 1
        if fullness >= _FROM_WORD_ENDS:
            return 1 if pause_frames >= 0 else 0
        needed = int(self.long_pause_frames) * (_FROM_WORD_ENDS - fullness) // (_FROM_WORD_ENDS - _FROM_PAUSES)
        return 1 if fullness >= _FROM_PAUSES and pause_frames > needed else 0
