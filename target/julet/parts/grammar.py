"""The parts of a grammar's search, the words of any search, and what judges a result."""

from julet.parts.fields import TEXT, U8, U16, U32, Memory, Number, Part, Table
from julet.parts.network import BEAM

SEARCH = Part(
    "sN_search",
    "grammar_search.GrammarSearch",
    grammars=Number(1),
    grammar_arcs=Table(U32, "grammars", into="sN_network.arcs"),
    disabled=Memory(U8, "grammars"),
    word_beam=BEAM,
    holds=(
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
    moved_to=Memory(U16, "capacity"),
)

LABELS = Part(
    "sN_labels",
    starts=Table(U32, 2, high="len(text)"),
    text=Table(U8),  # `julet.labels` reads each word's record
    grammars=Table(TEXT),  # their names
    holds=("is_sorted(starts) and labels_can_be_read(this)",),
)

JUDGE = Part(
    "judge",
    sensitivity_percent=Number(0, 100),
    quietest_db=Number(-100, 0),
    fewest_frames=Number(0),
    most_frames=Number(0),
    unwanted_classes=Table(TEXT),  # a name or nothing for each class of the classifier
)
