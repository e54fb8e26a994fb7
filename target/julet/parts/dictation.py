"""The parts of dictation's N-gram, lexicon and first pass."""

from julet.kernels.factoring import CACHE_BITS, MOST_BRANCHES
from julet.kernels.ngram import FIRST_WORD
from julet.kernels.stack_search import MAX_CONTEXT
from julet.kernels.tree_search import REMEMBERED_WORDS
from julet.parts.fields import U8, U16, U32, ZERO, Memory, Number, Part, Table
from julet.parts.network import BEAM

MOST_COST = 1 << 16  # of one N-gram: 25 nats at a weight of 40
CODE_STEP = Number(1, 2 * MOST_COST * 16 // 255)

DICTATION = Part("sN_dictation", passes=Number(1, 2), weight=Number(1))  # the weight is in thousandths

VOCABULARY = Part("vocabulary", words=Table(U8, 1))  # of a file from mkbingram: a line for each

NGRAM = Part(
    "sN_ngram sN_bigram ngram bigram",  # the last two in a file from mkbingram
    "ngram.Ngram",
    order=Number(1, MAX_CONTEXT),
    last_words=Table(U16, FIRST_WORD, high="first_children[0] - 1"),
    codes=Table(U8, "len(last_words)"),
    code_step=CODE_STEP,
    code_floor=Number(0, MOST_COST),
    is_context=Table(U16, 1),
    contexts_before=Table(U32, "len(is_context)"),
    first_children=Table(U32, FIRST_WORD + 1, FIRST_WORD, "len(last_words)"),  # the first is the number of words
    backoff_codes=Table(U8, "len(first_children) - 1"),
    backoff_step=CODE_STEP,
    backoff_floor=Number(-MOST_COST, MOST_COST),
    holds=("is_sorted(first_children) and is_trie(this)",),
)

LEXICON = Part(
    "sN_lexicon",
    "lexicon.Lexicon",
    pauses=Number(0, "len(words) - 1"),
    words=Table(U16, 1),
    labels=Table(U32, "len(words)", high="2 * len(sN_labels.starts) - 3"),
    costs=Table(U16, "len(words)"),
    first_phones=Table(U8, "len(words)", high="phones - 1"),
    last_phones=Table(U8, "len(words)", high="phones - 1"),
    unit_starts=Table(U32, "len(words) + 1", high="len(units)"),
    units=Table(U16),
    phones=Number(1, 256),
    context_hmms=Table(U16, high="hmm_count(sN_backward_scan) - 1"),
    holds=(
        "words_are_in(words, sN_ngram) and (not has('sN_bigram') or words_are_in(words, sN_bigram))",
        "unit_starts[0] == unit_starts[1] == 0 and np.diff(unit_starts[1:]) > 0",
        "units_index_hmms(this, hmm_count(sN_backward_scan))",
    ),
)

TREE_SEARCH = Part(
    "sN_tree_search",
    "tree_search.TreeSearch",
    factors_pairs=Number(0, "has('sN_factoring')", default=0),
    word_pairs=Number(0, 1, default=0),
    word_beam=BEAM,
    predecessors=Number(1, 0xFFFF),
    tree_arcs=Table(U32, "sN_lexicon.phones", into="sN_network.arcs"),
    pause_arcs=Number(0, "len(sN_network.arcs) - 1"),
    lookaheads=Table(U16, FIRST_WORD),
    linear_words=Number(0, "(sN_bigram if has('sN_bigram') else sN_ngram).first_children[0] - %d" % FIRST_WORD),
    linear_arcs=Table(U32, "sN_lexicon.phones * linear_words", into="sN_network.arcs"),
    bigram_costs=Memory(U32, "linear_words"),
    linear_costs=Memory(U32, "linear_words"),
    linear_links=Memory(U16, "linear_words"),
    remembered_words=Memory(U16, REMEMBERED_WORDS),
    remembered_links=Memory(U16, REMEMBERED_WORDS),
    remembered_entries=Memory(U16, REMEMBERED_WORDS),
    remembered_costs=Memory(U32, REMEMBERED_WORDS),
    holds=("len(lookaheads) >= sN_ngram.first_children[0]", "sN_network.node_label < len(sN_lexicon.words)"),
)

FACTORING = Part(
    "sN_factoring",
    "factoring.Factoring",
    node_branches=Table(U32, "len(sN_network.node_chain)", into="branch_charges"),
    single_arcs=Number(0, "len(sN_network.arcs) - len(sN_network.node_chain)"),
    branch_charges=Table(U8, 1),
    branch_runs=Table(U32, "len(branch_charges) + 1", high="len(runs) // 2"),
    runs=Table(U16),
    backoffs=Table(U8, "len(sN_tree_search.lookaheads)"),
    first_pairs=Table(U32, "len(backoffs) + 1", high="len(pair_ranks)"),
    pair_ranks=Table(U16),
    pair_charges=Table(U8, "len(pair_ranks)"),
    cache=Memory(U32, 1 << CACHE_BITS),
    holds=("len(branch_charges) <= %d" % MOST_BRANCHES,),
)

TRELLIS = Part(
    "sN_trellis",
    "trellis.Trellis",
    capacity=Number(2, 0x4000),
    width=Number(1, "0x10000 // capacity"),
    stride=Number("application.stride", "application.stride"),
    counts=Memory(U16, "capacity"),
    floors=Memory(U32, "capacity"),
    frames=Memory(U32, "capacity"),
    items=Memory(U32, "capacity * width"),
    costs=Memory(U32, "capacity * width"),
    histories=Memory(U16, "capacity * width"),
    previous=Memory(U16, "capacity * width"),
)

PIECES = Part("sN_pieces", "pieces.Pieces", step_room=Number(0, "sN_score_log.capacity"), in_pause=ZERO)

HYPOTHESES = Part(
    "sN_hypotheses",
    "hypotheses.Hypotheses",
    confidence_scale=Number(1),
    capacity=Number(2, 0x10000),
    stacks=Memory(U16, "sN_trellis.capacity"),
    below=Memory(U16, "capacity"),
    entries=Memory(U16, "capacity"),
    parents=Memory(U16, "capacity"),
    rivals=Memory(U16, "capacity"),
    regrets=Memory(U16, "capacity"),
    estimates=Memory(U32, "capacity"),
    acoustic_costs=Memory(U32, "capacity"),
    language_costs=Memory(U32, "capacity"),
    scans=Memory(U32, "capacity"),
    count=ZERO,
    free=ZERO,
    ends_sentence=ZERO,
    lowest_row=ZERO,
)
