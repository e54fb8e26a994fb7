"""The costs of the states that the search needs, from the neural network's output for a step.

A score is a log likelihood in 1/64 nat. A state's is that of its group, the monophone state that it refines, plus a
correction; both are dot products with the output. Any sound scores the sum over the groups, weighed by their priors.
"""

from julet.kernels.neural_front import NeuralFront
from julet.kernels.requests import Requests
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

SCORE_ZERO = const(0x4000)  # of a stored score
STATE_SCALE_BITS = const(10)
STATE_BIAS_SHIFT = const(3)
STATE_BIAS_ZERO = const(128)
LOG_ADD_SHIFT = const(2)
LOG_ADD_SIZE = const(80)
GROUP_SCALE_BITS = const(12)

_FEATURE_ZERO = const(1 << 24)
_FEATURE_SHIFT = const(4)
_LARGEST_OUTPUT = const(4095)
_EXTRA_BITS = const(2)  # that the output has after the point, beyond a score's
_SPARE_BITS = const(3)  # dropped before scaling, so that 256 dimensions cannot overflow
_TOTAL_SHIFT = const(5)  # brings the sum of 256 dimensions into 16 bits
_SHARE_BITS = const(8)
_SCORE_MAX = const(0x7FFF)
_TOTAL_MAX = const(0x20000000)
_SILENT_WITHIN = const(44)  # ln 2: silence is then likelier than all else together


class NeuralScorer:
    """Is its own garbage model. Costs are counted from the score of any sound, so that costs the same in every step."""

    front: NeuralFront
    requests: Requests
    features: ptr32
    dims: int
    groups: int
    silent_groups: int  # these come first
    group_weights: ptr8  # signed; of each four, the middle two have changed places
    group_scales: ptr8  # over 2**GROUP_SCALE_BITS
    group_biases: ptr16
    group_priors: ptr16  # as costs
    state_bits: int  # of a correction's weight, 2 or 4, which counts from the middle of its range
    state_weights: ptr16  # the weights of the even dimensions, then those of the odd, fill a half-word each
    state_groups: ptr16
    state_scales: ptr8  # over 2**STATE_SCALE_BITS
    state_biases: ptr8
    log_add: ptr8
    any_sound_cost: int
    other_sound_share: int  # of the clarity, in 1/256, that the garbage state gains: even wrong words gain some of it
    other_sound_penalty: int

    vector: ptr16  # the step's output, signed; then the score of any sound, and the output's sum
    group_scores: ptr16
    stride: int
    total: int  # the cost of any sound since the utterance began
    clarity: int  # by how much the step's best group beats any sound
    garbage_state: int  # by which a path passes other sound
    state_penalty: int  # for each frame in it, up to 0x8000

    @micropython.viper
    def step(self) -> int:
        """Take in the front end's features. Returns the total before them."""
        features = ptr32(self.features)
        vector = ptr16(self.vector)
        group_scores = ptr16(self.group_scores)
        group_priors = ptr16(self.group_priors)
        log_add = ptr8(self.log_add)
        dims = int(self.dims)
        silent_groups = int(self.silent_groups)
        total = 0
        for at in range(dims):
            value = (features[at] - _FEATURE_ZERO) >> _FEATURE_SHIFT
            if value > _LARGEST_OUTPUT or value < -_LARGEST_OUTPUT:
                value = _LARGEST_OUTPUT if value > 0 else -_LARGEST_OUTPUT
            vector[at] = value & 0xFFFF
            total += value
        vector[dims + 1] = ((total + (1 << _TOTAL_SHIFT >> 1)) >> _TOTAL_SHIFT) & 0xFFFF
        self._score_groups(0, int(self.groups), self.vector, 0)
        any_sound = 0
        silence = 0
        best = 0
        for group in range(int(self.groups)):
            if group_scores[group] > best:
                best = group_scores[group]
            score = group_scores[group] - group_priors[group]
            apart = (score - any_sound if score > any_sound else any_sound - score) >> LOG_ADD_SHIFT
            if score > any_sound:
                any_sound = score
            if apart < LOG_ADD_SIZE:
                any_sound += log_add[apart]
            if group < silent_groups:
                silence = any_sound
        self.clarity = best - any_sound if best > any_sound else 0
        vector[dims] = any_sound & 0xFFFF
        self.front.hear(0 if any_sound - silence < _SILENT_WITHIN else 1)
        before = int(self.total)
        if before < _TOTAL_MAX:
            self.total = before + int(self.any_sound_cost) * int(self.stride)
        return before

    @micropython.viper
    def score(self):
        """Give each requested state its cost, and empty the list."""
        requests = self.requests
        self._cost_states(int(requests.count), self.vector, 0)
        requests.count = 0
        passing = int(self.any_sound_cost) - ((int(self.clarity) * int(self.other_sound_share)) >> _SHARE_BITS)
        ptr16(requests.costs)[int(self.garbage_state)] = (passing if passing > 0 else 0) + int(self.state_penalty)

    @micropython.viper
    def past_cost(self, state: int, vectors: object, first: int) -> int:
        """A state's cost in the step whose `vector` was copied to `first`. No state may be waiting for `score`."""
        costs = ptr16(self.requests.costs)
        group = ptr16(self.state_groups)[state]
        in_this_step = costs[state]  # another search may not have read it yet
        ptr16(self.requests.states)[0] = state
        self._score_groups(group, group + 1, vectors, first)
        self._cost_states(1, vectors, first)
        cost = costs[state]
        costs[state] = in_this_step
        return cost

    @micropython.viper
    def _score_groups(self, first_group: int, end_group: int, vectors: object, first: int):
        weights = self.group_weights
        scales = ptr8(self.group_scales)
        biases = ptr16(self.group_biases)
        scores = ptr16(self.group_scores)
        dims = int(self.dims)
        for group in range(first_group, end_group):
            product = int(_byte_product(weights, group * dims, dims, vectors, first)) >> (_SPARE_BITS + _EXTRA_BITS)
            score = ((product * scales[group]) >> (GROUP_SCALE_BITS - _SPARE_BITS)) + biases[group]
            scores[group] = 0 if score < 0 else score if score < _SCORE_MAX else _SCORE_MAX

    @micropython.viper
    def _cost_states(self, count: int, vectors: object, first: int):
        """Of the first states of the requests, whose groups have been scored."""
        states = ptr16(self.requests.states)
        listed = ptr8(self.requests.listed)
        costs = ptr16(self.requests.costs)
        weights = self.state_weights
        groups = ptr16(self.state_groups)
        scales = ptr8(self.state_scales)
        biases = ptr8(self.state_biases)
        group_scores = ptr16(self.group_scores)
        dims = int(self.dims)
        bits = int(self.state_bits)
        any_sound = ptr16(vectors)[first + dims]
        ceiling = int(self.any_sound_cost) + any_sound + (STATE_BIAS_ZERO << STATE_BIAS_SHIFT)
        total = (ptr16(vectors)[first + dims + 1] ^ 0x8000) - 0x8000
        middle = ((1 << bits) - 1) * total << (_TOTAL_SHIFT - 1)  # what the codes add by not counting from the middle
        for index in range(count):
            state = states[index]
            listed[state] = 0
            product = int(_code_product(weights, state * ((dims * bits) >> 4), bits, dims, vectors, first)) - middle
            cost = ceiling - group_scores[groups[state]] - (biases[state] << STATE_BIAS_SHIFT)
            cost -= ((product >> _EXTRA_BITS) * scales[state]) >> STATE_SCALE_BITS
            costs[state] = 0 if cost < 0 else cost if cost < _SCORE_MAX else _SCORE_MAX


@micropython.viper
def _byte_product(table: object, weight: int, dims: int, vectors: object, first: int) -> int:
    vector = ptr16(vectors)
    weights = ptr8(table)
    product = 0
    for at in range(first, first + dims, 4):
        product += ((weights[weight] ^ 0x80) - 0x80) * ((vector[at] ^ 0x8000) - 0x8000)
        product += ((weights[weight + 2] ^ 0x80) - 0x80) * ((vector[at + 1] ^ 0x8000) - 0x8000)
        product += ((weights[weight + 1] ^ 0x80) - 0x80) * ((vector[at + 2] ^ 0x8000) - 0x8000)
        product += ((weights[weight + 3] ^ 0x80) - 0x80) * ((vector[at + 3] ^ 0x8000) - 0x8000)
        weight += 4
    return product


@micropython.viper
def _code_product(table: object, half: int, bits: int, dims: int, vectors: object, first: int) -> int:
    vector = ptr16(vectors)
    weights = ptr16(table)
    mask = (1 << bits) - 1
    product = 0
    end = first + dims
    while first < end:
        even = weights[half]
        odd = weights[half + 1]
        shift = 0
        while shift < 16:
            product += ((even >> shift) & mask) * ((vector[first] ^ 0x8000) - 0x8000)
            product += ((odd >> shift) & mask) * ((vector[first + 1] ^ 0x8000) - 0x8000)
            shift += bits
            first += 2
        half += 2
    return product
