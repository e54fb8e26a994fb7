"""The parts of dictation's second pass."""

from julet.kernels.stack_search import MAX_CANDIDATES, MAX_CONTEXT
from julet.parts.fields import U8, U16, U32, ZERO, Memory, Number, Part, Table
from julet.parts.network import BEAM

FRAMES = "sN_trellis.capacity * sN_trellis.stride"
LOGGED = "front.dims // 2 + 1 if has('neural_scorer') else front.dims"  # words of features

SCORE_LOG = Part(
    "sN_score_log",
    "score_log.ScoreLog",
    keeps_picks=Number(0, "int(not has('neural_scorer'))"),
    capacity=Number("sN_trellis.capacity * dimensions"),
    records=Memory(U32, "capacity"),
    step_records=Memory(U32, "sN_trellis.capacity"),
    group_floors=Memory(U16, "sN_trellis.capacity"),
    group_codes=Memory(U8, "keeps_picks * sN_trellis.capacity * scorer.groups"),
    dimensions=Number(LOGGED, LOGGED),
    replayed=Memory(U32, "dimensions"),
    holds=("not keeps_picks or (mixtures.streams <= 5 and mixtures.streams * mixtures.top_size < 64)",),
)

BACKWARD_SCAN = Part(
    "sN_backward_scan",
    "backward_scan.BackwardScan",
    hmm_width=Number(2, 0x7FFF),
    hmms=Table(U16, "hmm_width"),
    shapes=Table(U16, 1),
    envelope_width=BEAM,
    costs=Memory(U32, FRAMES),
    floors=Memory(U32, FRAMES),
    envelope=Memory(U32, FRAMES),
    state_costs=Memory(U32, "2 * hmm_width"),
    cache_mask=Number(0),
    cached_keys=Memory(U32, "cache_mask + 1"),
    cached_costs=Memory(U16, "cache_mask + 1"),
    ring_mask=Number(FRAMES),
    ring=Memory(U32, "ring_mask + 1"),
    low=ZERO,
    high=ZERO,
    ceiling=ZERO,
    language_cost=ZERO,
    saved=ZERO,
    holds=(
        FRAMES + " <= 0x8000",
        "is_power_of_two(ring_mask + 1)",
        "len(hmms) % hmm_width == 0 and hmms.reshape(-1, hmm_width)[:, 1:] < len(requests.listed) - 1",
        "shapes_are_whole(this)",
    ),
)

STACK_SEARCH = Part(
    "sN_stack_search",
    "stack_search.StackSearch",
    beam=BEAM,
    word_envelope=Number(1, 0xFFFF),
    boundary_frames=Number(0, 0xFFFF),
    context_words=Number(1, MAX_CONTEXT),
    history=Memory(U16, 2 * MAX_CONTEXT),
    words=Memory(U16, 2 * MAX_CONTEXT),
    other_words=Memory(U16, 2 * MAX_CONTEXT),
    candidate_slots=Memory(U16, 2 * MAX_CANDIDATES),
    candidate_entries=Memory(U16, MAX_CANDIDATES),
    candidate_costs=Memory(U32, MAX_CANDIDATES),
    last_row=ZERO,
    kept=ZERO,
    best_waiting=ZERO,
    candidate_count=ZERO,
)
