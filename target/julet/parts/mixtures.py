"""The parts that hold Gaussians and mix them."""

from julet.parts.fields import F32, FLAG, U8, U16, U32, Memory, Number, Part, Table

TERMS = Part(
    "terms classifier_terms",
    "gaussians.Terms",
    dimensions=Number(1, 0xFFFF),
    dimension_feature=Table(U16, "dimensions", high="front.dims - 1"),
    dimension_lane=Table(U16, "dimensions", high="len(terms) // 64 - 1"),
    dimension_origin=Table(U32, "dimensions", high=1 << 25),
    dimension_shift=Table(U16, "dimensions", high=30),
    means=Table(U16, "64 * dimensions", high=0x7FFF),
    precisions=Table(U16, "64 * dimensions", 1, 0x7FFF),
    floors=Table(U16, "64 * dimensions", high=700),  # the log of the widest ratio of two precisions
    terms=Memory(U16, "64 * dimensions"),
)

ADDLOG = Part("addlog", table=Table(U8))

MIXTURES = Part(
    "mixtures preselection garbage_model classifier_model",
    "mixtures.Mixtures",
    streams=Number(1, 0xFF),
    stream_term=Table(U16, "streams"),
    stream_lanes=Table(U16, "streams", low=1),
    book_size=Table(U16, "streams", 1, "min(256, len(in_order))"),
    book_codes=Table(U32, "len(book_size)", into="codes"),
    codes=Table(U8, "len(book_size)"),
    in_order=Table(U8, 1),
    neighbour_count=Number(0, "255 if this.part_name == 'mixtures' and scorer.preselects else 0"),
    book_neighbours=Table(U32),
    neighbours=Table(U8),
    prunes=Number(0, "int(this.part_name == 'mixtures')"),
    state_codebook=Table(U16, 1, high="len(book_size) // streams - 1"),
    state_weights=Table(U32, "len(state_codebook)", into="weights"),
    weights=Table(U8, "len(state_codebook)"),
    nibbles=FLAG,
    weight_costs=Table(U16, 1),
    has_exponents=FLAG,
    exponents=Table(U16, "has_exponents * streams * len(state_codebook)"),
    exponent_costs=Table(U16, "has_exponents * len(state_codebook)"),
    top_size=Number(1, 256),
    top_beam=Number(0, 0xFFFF),
    top=Memory(U32, "streams * top_size"),
    picks=Memory(U32, "streams * top_size"),
    stream_picks=Memory(U16, "streams"),
    holds=(
        "len(state_codebook) < 0xFFFF and len(book_size) % streams == 0",
        "in_order == np.arange(len(in_order))",
        "codes_index_terms(this, classifier_terms if this.part_name == 'classifier_model' else terms)",
        "weights_cover_codebooks(this)",
        "exponents_leave_room(exponents, stream_lanes)",
        "not neighbour_count or neighbours_index_books(this, preselection, scorer.state_group)",
        "not prunes or len(pruner.lane_best) >= stream_lanes",
    ),
)

PRUNER = Part(
    "pruner",
    "gaussian_pruning.GaussianPruner",
    method=Number(1, 3),
    margin=Number(0, 0xFFFF),
    lane_best=Memory(U32, 1),
)

UNQUANTISED = Part(  # with --keep-float
    "float_model",
    book_starts=Table(U32, "len(mixtures.book_size)", into="means"),
    state_starts=Table(U32, "len(mixtures.state_codebook)", into="weights"),
    means=Table(F32, 1),
    variances=Table(F32, "len(means)"),
    weights=Table(F32, 1, low=0),
    holds=("variances > 0",),
)
