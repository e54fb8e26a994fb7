"""The parts that give states, and sound in general, their costs from a neural network."""

from julet.kernels.neural_front import PENDING_STEPS
from julet.kernels.neural_network import BAND_ROWS, BIAS_ZERO, PASS_STEPS
from julet.kernels.neural_scorer import LOG_ADD_SIZE
from julet.kernels.sustain import SUSTAIN_SPECTRA
from julet.parts.fields import F32, U8, U16, U32, Memory, Number, Part, Table

WIDTH = Number(16, 256)
LEVEL = Number(0, 0x7FFF)
ROWS = "stream_width + blocks * narrow_width + blocks * stream_width + output_width"
WEIGHTS = "2 * input_width * stream_width + 4 * blocks * stream_width * narrow_width + stream_width * output_width"

FRONT = Part(
    "neural_front",
    "neural_front.NeuralFront",
    delay=Number(0, PENDING_STEPS - 2 * PASS_STEPS),
    depth=LEVEL,
    headroom=Number(0, "0x7FFF - depth"),
    band_first=Number(0, "band_end"),
    band_end=Number(0, "front_spectrum.channels"),
    fade=LEVEL,
    idle_fade=LEVEL,
    level_lookahead=Number(0, "front_endpointer.lookahead"),
    spectra=Memory(U8, "front_endpointer.capacity * front_spectrum.channels"),
    loudests=Memory(U16, SUSTAIN_SPECTRA),
    step_frames=Memory(U32, PENDING_STEPS),
    holds=(
        "neural_network.input_width == 2 * front_spectrum.channels",
        "front.dims == neural_network.output_width == neural_scorer.dims",
        "not front_detector.uses_gmm and application.stride == 3",
    ),
)

NETWORK = Part(
    "neural_network",
    "neural_network.NeuralNetwork",
    input_width=WIDTH,
    stream_width=WIDTH,
    narrow_width=WIDTH,
    output_width=WIDTH,
    blocks=Number(0, 64),
    spans=Table(U8, "blocks", 1, PASS_STEPS),
    looks_ahead=Table(U8, "blocks", high=1),
    weights=Table(U8, WEIGHTS),
    biases=Table(U32, ROWS, BIAS_ZERO // 2, 3 * BIAS_ZERO // 2),
    shifts=Table(U8, ROWS, high=30),
    inputs=Memory(U16, "%d * input_width" % (2 * PASS_STEPS)),
    stream=Memory(U16, "%d * stream_width" % (2 * PASS_STEPS), scratch="network"),
    narrow=Memory(U16, "%d * narrow_width" % (2 * PASS_STEPS), scratch="network"),
    outputs=Memory(U16, "%d * output_width" % PASS_STEPS),
    sums=Memory(U32, PASS_STEPS * BAND_ROWS, scratch="network"),
    past=Memory(U32, "blocks * narrow_width"),
    holds=(
        "np.array([input_width, stream_width, narrow_width, output_width]) % 16 == 0",
        "2 * len(past) >= input_width + spans[:blocks].sum() * (stream_width + narrow_width)",
    ),
)

SCORER = Part(
    "neural_scorer",
    "neural_scorer.NeuralScorer",
    dims=WIDTH,
    groups=Number(1, 0xFFFF),
    silent_groups=Number(0, "groups"),
    group_weights=Table(U8, "groups * dims"),
    group_scales=Table(U8, "groups"),
    group_biases=Table(U16, "groups", high=0x7FFF),
    group_priors=Table(U16, "groups", high=0x7FFF),
    state_bits=Number(2, 4),
    state_groups=Table(U16, 1, high="groups - 1"),
    state_weights=Table(U16, "len(state_groups)"),
    state_scales=Table(U8, "len(state_groups)"),
    state_biases=Table(U8, "len(state_groups)"),
    log_add=Table(U8, LOG_ADD_SIZE),
    any_sound_cost=Number(0, 0x1000),
    other_sound_share=Number(0, 256),
    other_sound_penalty=Number(0, 0x7FFF),
    vector=Memory(U16, "dims + 2"),
    group_scores=Memory(U16, "groups"),
    holds=(
        "state_bits != 3 and 16 * len(state_weights) >= len(state_groups) * dims * state_bits",
        "scored_states(this) < len(state_groups)",
        "has('neural_front')",
    ),
)

UNROUNDED = Part(  # with --keep-float
    "neural_float",
    weights=Table(F32, "len(neural_network.weights)"),
    biases=Table(F32, "len(neural_network.biases)"),
    states=Table(F32, "len(neural_scorer.state_groups) * neural_scorer.dims + len(neural_scorer.state_groups)"),
)
