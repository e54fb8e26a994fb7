"""What pass 2 needs to give any state its cost at any step of a piece of speech, once the audio has gone."""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:  # a board imports only the scorer that it uses
    from julet.kernels.gaussians import Terms
    from julet.kernels.mixtures import Mixtures
    from julet.kernels.neural_scorer import NeuralScorer

_END = const(0xFFFF)
_GROUP_SHIFT = const(4)  # a group's cost is kept in quarters of a nat behind the step's best
_END_BITS = const(6)


class ScoreLog:
    """Where many states share a codebook, the log keeps the Gaussians that the scorer picked, and the groups' costs
    for the codebooks that it passed over. For any other model it keeps the features, and ranks Gaussians again.
    The neural scorer's vector is kept as the features are.
    """

    is_neural: int
    neural: "NeuralScorer"
    model: "Mixtures"
    keeps_picks: int
    steps: int
    state_costs: ptr16  # the scorer's, which `Mixtures.mix` writes to

    # For each codebook ranked: codebook * 256 + length of the record; where each stream's picks end; the picks.
    # Or else the features of each step.
    records: ptr32
    capacity: int
    used: int
    step_records: ptr32  # where each step's start, and one more
    groups: int
    state_group: ptr16
    group_costs: ptr16  # the scorer's
    backoff_cost: int
    group_floors: ptr16  # for each step
    group_codes: ptr8  # for each step and group

    terms: "Terms"  # tabulates `replayed`
    dimensions: int
    features: ptr32  # the front end's
    replayed: ptr32

    @micropython.viper
    def begin(self):
        self.steps = 0
        self.used = 0

    @micropython.viper
    def record(self, codebook: int):
        """The scorer has just ranked this codebook."""
        model = self.model
        records = ptr32(self.records)
        picks = ptr32(model.picks)
        stream_picks = ptr16(model.stream_picks)
        streams = int(model.streams)
        count = stream_picks[streams - 1]
        at = int(self.used)
        if at + 2 + count > int(self.capacity):
            return
        ends = 0
        for stream in range(streams):
            ends |= stream_picks[stream] << (stream * _END_BITS)
        records[at] = (codebook << 8) + 2 + count
        records[at + 1] = ends
        for pick in range(count):
            records[at + 2 + pick] = picks[pick]
        self.used = at + 2 + count

    @micropython.viper
    def end_step(self):
        step = int(self.steps)
        self.steps = step + 1
        if int(self.keeps_picks):
            self._keep_group_costs(step)
        else:
            for dimension in range(int(self.dimensions)):
                ptr32(self.records)[int(self.used) + dimension] = ptr32(self.features)[dimension]
            self.used = int(self.used) + int(self.dimensions)
        ptr32(self.step_records)[step + 1] = int(self.used)

    @micropython.viper
    def _keep_group_costs(self, step: int):
        group_costs = ptr16(self.group_costs)
        group_codes = ptr8(self.group_codes)
        groups = int(self.groups)
        floor = _END
        for group in range(groups):
            if group_costs[group] < floor:
                floor = group_costs[group]
        ptr16(self.group_floors)[step] = floor
        for group in range(groups):
            code = (group_costs[group] - floor + (1 << (_GROUP_SHIFT - 1))) >> _GROUP_SHIFT
            group_codes[step * groups + group] = code if code < 255 else 255

    @micropython.viper
    def cost(self, state: int, step: int) -> int:
        if int(self.is_neural):
            return int(self.neural.past_cost(state, self.records, 2 * step * int(self.dimensions)))
        model = self.model
        codebook = ptr16(model.state_codebook)[state]
        if int(self.keeps_picks) == 0:
            self._rank_again(codebook, step)
        elif int(self._restore_picks(codebook, step)) == 0:
            code = ptr8(self.group_codes)[step * int(self.groups) + ptr16(self.state_group)[state]]
            cost = ptr16(self.group_floors)[step] + (code << _GROUP_SHIFT) + int(self.backoff_cost)
            return cost if cost < _END else _END
        state_costs = ptr16(self.state_costs)
        in_this_step = state_costs[state]  # another search may not have read it yet
        state_costs[state] = _END
        model.mix(state, self.state_costs)
        cost = state_costs[state]
        state_costs[state] = in_this_step
        return cost

    @micropython.viper
    def _restore_picks(self, codebook: int, step: int) -> int:
        """Whether the codebook was ranked in that step."""
        model = self.model
        records = ptr32(self.records)
        at = ptr32(self.step_records)[step]
        end = ptr32(self.step_records)[step + 1]
        while at < end and records[at] >> 8 != codebook:
            at += records[at] & 0xFF
        if at == end:
            return 0
        picks = ptr32(model.picks)
        stream_picks = ptr16(model.stream_picks)
        ends = records[at + 1]
        for stream in range(int(model.streams)):
            stream_picks[stream] = ends & ((1 << _END_BITS) - 1)
            ends >>= _END_BITS
        for pick in range((records[at] & 0xFF) - 2):
            picks[pick] = records[at + 2 + pick]
        return 1

    @micropython.viper
    def _rank_again(self, codebook: int, step: int):
        dimensions = int(self.dimensions)
        for dimension in range(dimensions):
            ptr32(self.replayed)[dimension] = ptr32(self.records)[step * dimensions + dimension]
        self.terms.tabulate()
        self.model.rank(codebook, self.replayed, 0)

    @micropython.viper
    def forget(self, steps: int):
        """Drop the first steps."""
        records = ptr32(self.records)
        step_records = ptr32(self.step_records)
        kept = int(self.steps) - steps
        self.steps = kept
        dropped = step_records[steps]
        self.used = int(self.used) - dropped
        for at in range(int(self.used)):
            records[at] = records[at + dropped]
        for step in range(kept + 1):
            step_records[step] = step_records[step + steps] - dropped
        if int(self.keeps_picks):
            group_floors = ptr16(self.group_floors)
            group_codes = ptr8(self.group_codes)
            groups = int(self.groups)
            for step in range(kept):
                group_floors[step] = group_floors[step + steps]
            for at in range(kept * groups):
                group_codes[at] = group_codes[at + steps * groups]
