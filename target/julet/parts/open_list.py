"""The parts that a search with open lists has beside those of any grammar."""

from julet.parts.fields import TEXT, U8, U16, U32, Memory, Number, Part, Table

LISTS = Part(
    "sN_lists",
    count=Number(1, 0x2000),
    record_bytes=Number(1, (1 << 23) - 1),
    ranks=Number(1, 0x4000),
    names=Table(TEXT),
    most_names=Table(U32, "count"),
    record_starts=Table(U32, "count + 1", high="record_bytes"),
    rank_starts=Table(U32, "count + 1", high="ranks"),
    built_in_starts=Table(U32, "count + 1", high="len(built_in)"),
    built_in=Table(U8),  # the records that each list starts with
    use_labels=Table(U32, "len(sN_list_search.use_lists)", high="2 * len(sN_labels.starts) - 3"),
    phone_names=Table(TEXT),
    plain_letters=Table(U8, high=127),  # two for each letter of `julet.spelling.ACCENTED`
    holds=(
        "count == len(names.split('\\x1f')) and len(phone_names.encode().split()) < sN_name_tree.phones",
        "lists_fit_their_room(this, sN_name_tree.phones)",
    ),
)

NAME_TREE = Part(
    "sN_name_tree",
    "name_tree.NameTree",
    phones=Number(2, 128),
    records=Memory(U8, "sN_lists.record_bytes"),
    ways=Memory(U32, "sN_lists.ranks"),
    first_ranks=Memory(U16, "sN_lists.count * sN_name_tree.phones + sN_lists.count"),
)

LIST_SEARCH = Part(
    "sN_list_search",
    "list_search.ListSearch",
    word_cost=Number(0, 0xFFFF),
    gap_cost=Number(-1, 0xFFFF),
    first_node=Number(1, "len(sN_network.node_chain)"),
    node_kinds=Table(U8, "len(sN_network.node_chain) - first_node", high=3),
    node_uses=Table(U16, "len(node_kinds)", into="use_lists"),
    node_sides=Table(U8, "len(node_kinds)", high="sN_name_tree.phones - 1"),
    node_ways_on=Table(U32, "len(node_kinds)"),
    door_phones=Table(U8, 1, high="sN_name_tree.phones - 1"),
    use_lists=Table(U16, 1, high="sN_lists.count - 1"),
    use_finals=Table(U16, "len(use_lists)"),
    use_entries=Table(U32, "len(use_lists)"),
    entries=Table(U32, 1, into="sN_network.arcs"),
    holds=(
        "sN_tokens.lends and door_phones[-1] == 0 and len(use_lists) <= 0x2000",
        "use_entries + (use_finals + 1) * sN_name_tree.phones <= len(entries)",
        "stand_ins_are_entered_in_order(this, sN_network, sN_search, sN_labels, sN_name_tree.phones)",
    ),
)

TRIPHONES = Part(
    "sN_triphones",
    "list_search.Triphones",
    grids=Table(U32, "60 * sN_name_tree.phones - 60"),
    classes=Table(U8, 1),
    cells=Table(U8, 1),
    states=Table(U16, 1, into="requests.listed"),
    holds=("grids_lie_in_their_tables(this, sN_name_tree.phones)",),
)

LETTER_TO_SOUND = Part(
    "sN_letter_to_sound",
    "letter_to_sound.LetterToSound",
    trees=Table(U16, 1),
    roots=Table(U32, 27, into="trees"),
    sets=Table(U8, 80, high=1),
    symbols=Table(U8, 40, high="2 * sN_name_tree.phones - 2"),
    known_count=Number(0),
    known_starts=Table(U32, "known_count + 1", high="len(known)"),
    known=Table(U8),
    letters=Memory(U8, 48),
    features=Memory(U8, 15),
    said=Memory(U8, 80),
    holds=(
        "symbols % 2 == 0",
        "letter_trees_end_in_leaves(this) and known_words_can_be_said(this, sN_name_tree.phones)",
    ),
)
