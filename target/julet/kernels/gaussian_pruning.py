"""Gaussian pruning: give up on a Gaussian part-way through its dimensions."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

_BEAM = const(2)
_HEURISTIC = const(3)
_RUN = const(13)
_CODEWORDS = const(64)
_BANK_LANES = const(4)  # whose terms one code byte reaches
_PRUNED = const(0x3FFFFF)


class GaussianPruner:
    """Method 1, safe, stops once the sum passes the worst Gaussian kept, and changes no result.

    Method 2, beam, also stops when the sum is `margin` behind the best sum that this lane has seen. Method 3,
    heuristic, adds a guess for the lanes to come: the smallest terms of the Gaussians measured to their end.
    """

    method: int
    margin: int
    codes: ptr8
    terms: ptr16
    lane_best: ptr32  # beam: the best sum up to each lane; heuristic: the smallest term of each lane
    first_term: int
    lanes: int
    guess: int  # heuristic: the sum of `lane_best`

    @micropython.viper
    def begin(self, first_term: int, lanes: int):
        lane_best = ptr32(self.lane_best)
        self.first_term = first_term
        self.lanes = lanes
        self.guess = 0
        for lane in range(lanes):
            lane_best[lane] = _PRUNED

    @micropython.viper
    def _term(self, code: int, lane: int) -> int:
        bank = int(self.first_term) + (lane - (lane % _RUN) % _BANK_LANES) * _CODEWORDS
        return ptr16(self.terms)[bank + ptr8(self.codes)[code + lane]]

    @micropython.viper
    def cost(self, code: int, worst_kept: int) -> int:
        """The cost of the Gaussian at `code`, or a cost too high to be kept."""
        lane_best = ptr32(self.lane_best)
        method = int(self.method)
        to_come = int(self.guess)
        cost = 0
        for lane in range(int(self.lanes)):
            cost += int(self._term(code, lane))
            if to_come > 0:
                to_come -= lane_best[lane]
            if cost + to_come > worst_kept:
                return _PRUNED
            if method == _BEAM:
                if cost < lane_best[lane]:
                    lane_best[lane] = cost
                elif cost > lane_best[lane] + int(self.margin):
                    return _PRUNED
        if method == _HEURISTIC:
            self._learn(code)
        return cost

    @micropython.viper
    def _learn(self, code: int):
        lane_best = ptr32(self.lane_best)
        guess = 0
        for lane in range(int(self.lanes)):
            term = int(self._term(code, lane))
            if term < lane_best[lane]:
                lane_best[lane] = term
            guess += lane_best[lane]
        self.guess = guess
