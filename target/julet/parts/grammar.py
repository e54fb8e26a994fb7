"""The parts of a grammar's search, the words of any search, and what judges a result."""

from julet.kernels.experts import EXPERTS, MOST_EVIDENCE, SUBJECTS
from julet.kernels.spotter import PATH_FIELDS
from julet.parts.fields import MOST, S16, TEXT, U8, U16, U32, Memory, Number, Part, Table
from julet.parts.network import BEAM

SEARCH = Part(
    "sN_search",
    "grammar_search.GrammarSearch",
    grammars=Number(1),
    grammar_arcs=Table(U32, "grammars", into="sN_network.arcs"),
    disabled=Memory(U8, "grammars"),
    word_beam=BEAM,
    passing_label=Number(0, "2 * len(sN_labels.starts) - 3", default=0),
    passing_entry=Number(0, 1 << 20, default=0),
    open_ends=Number(0, 1, default=0),
    meaning_count=Number(0, default=0),
    meanings=Table(U8, "meaning_count", added=True),
    holds=(
        "passing_label == 0 or passing_label & 1",
        "grammars == len(sN_labels.grammars.split('\\x1f'))",
        "sN_network.node_label >> 1 < len(sN_labels.starts) - 1",
    ),
)

HISTORY = Part(
    "sN_history",
    "history.History",
    capacity=Number(2, 0xFFFF),
    previous=Memory(U16, "capacity"),
    labels=Memory(U32, "capacity"),
    end_frames=Memory(U32, "capacity"),
    costs=Memory(U32, "capacity"),
    garbage_costs=Memory(U32, "capacity"),
    steps=Memory(U16, "capacity", added=True),
    meanings=Memory(U8, "capacity", added=True),
    filler=Number(0, default=0),
    moved_to=Memory(U16, "capacity", scratch="search"),
)

TRACE = Part(
    "sN_trace",
    "trace.Trace",
    beside="sN_search",
    mask=Number(1, 0x3FFF, default=511),
    lags=Memory(U8, "mask + 1", added=True),
    silence_lags=Memory(U8, "mask + 1", added=True),
    silences=Number(0, 3, default=0),
    silent_states=Table(U16, "silences", into="requests.listed", added=True),
    clarities=Memory(U8, "mask + 1", added=True),
    holds=("is_power_of_two(mask + 1)", "len(requests.states) >= min(len(requests.listed), most_requests(this))"),
)

LABELS = Part(
    "sN_labels",
    starts=Table(U32, 2, high="len(text)"),
    text=Table(U8),  # `julet.labels` reads each word's record
    usual_cost=Number(-MOST, default=0),  # of a word whose record gives none
    grammars=Table(TEXT),  # their names
    holds=("is_sorted(starts) and labels_can_be_read(this)",),
)

JUDGE = Part(
    "judge",
    sensitivity_percent=Number(0, 100),
    quietest_db=Number(-100, 0),
    fewest_frames=Number(0),
    most_frames=Number(0),
    further_penalty=Number(0, 0x1000, default=0),  # of the garbage state, beyond the scorer's own
    unwanted_classes=Table(TEXT),  # a name or nothing for each class of the classifier
)

EXPERTS_PART = Part(
    "experts",
    "experts.Experts",
    weights=Table(S16, SUBJECTS * EXPERTS * (MOST_EVIDENCE + 1)),
    lag_base=Number(-4096, 4096),
    lag_slope=Number(0, 1024),
    wake_beam=Number(0, 1 << 16),
    evidence=Memory(U16, MOST_EVIDENCE),
)

WAKE = Part(
    "sN_wake",
    phrases=Table(TEXT, 1),
    window_ms=Number(0, 600_000),
    holds=("application.searches.split().index('wake') == len(application.searches.split()) - 1",),
)

SPOTTER = Part(
    "sN_spotter",
    "spotter.Spotter",
    cells=Number(1, 1 << 20),
    states=Table(U16, "2 * cells", into="requests.listed"),
    kinds=Table(U8, "cells"),
    phones=Table(U8, "cells", high=60),
    phrases=Table(U8, "cells", high="sN_wake.phrases.count('\\x1f')"),
    paths=Memory(U32, "%d * cells" % PATH_FIELDS),
    stride=Number("application.stride", "application.stride"),
    longest=Number(1, 64),
    holds=(
        "rows_start_well(kinds)",
        "len(requests.states) >= min(len(requests.listed), most_requests(this))",
    ),
)
