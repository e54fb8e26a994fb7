"""The parts that every scorer and search shares."""

from julet.kernels.endpointer import PEAK_BLOCKS
from julet.parts.fields import FLAG, MOST, TEXT, U8, U16, U32, ZERO, Memory, Number, Part, Table

FRAMES = Number(0, 1 << 25)
SOME_FRAMES = Number(1, 1 << 25)

APPLICATION = Part(
    "application",
    searches=Table(TEXT, 1),  # the kind of each, between spaces
    stride=Number(1, 3),
    frame_millinats=Number(-MOST),  # what each frame's cost leaves out of the likelihood
    about=Table(TEXT),  # JSON, for `julet info`
    holds=("set(searches.split()) <= {'grammar', 'open_list', 'dictation', 'wake'}", "is_description(about)"),
)

FRONT = Part(
    "front",
    "front_end.FrontEnd",
    dims=Number(1, 0xFFFF),
    sample_rate=Number(2000, 96000),
    shift_samples=Number(1, 0xFFFF),
    features=Memory(U32, "dims"),
    holds=("len(features) == dims",),
)

FRONT_KIND = Part(
    "front_kind",
    name=Table(TEXT, 1),  # HTK's, of the model's features
    not_from_audio=Table(TEXT),  # what julet cannot compute of them, if the image takes only feature files
    delta_window=Number(1, 5),
    acceleration_window=Number(1, 5),
    normalise_variance=FLAG,
    longest=SOME_FRAMES,
    holds=("name.isascii()",),
)

FRAMER = Part(
    "front_framer",
    "framer.Framer",
    window_samples=Number(2, 2048),
    shift_samples=Number(1, "window_samples"),
    samples=Memory(U16, "window_samples + 1"),
)

ENDPOINTER = Part(
    "front_endpointer",
    "endpointer.Endpointer",
    capacity=Number("max(lookahead, lead + onset, background_age) + reach + 2"),
    enabled=FLAG,
    reach=FRAMES,
    lookahead=Number("reach"),
    onset=SOME_FRAMES,
    lead=FRAMES,
    trail=FRAMES,
    end_pause=SOME_FRAMES,
    hesitation=FRAMES,
    catch_up=FRAMES,
    longest=SOME_FRAMES,
    background_gap=Number(0, 256),
    background_age=FRAMES,
    settling=FRAMES,
    levels=Memory(U8, "capacity"),
    marks=Memory(U8, "capacity"),
    peaks=Memory(U16, "capacity"),
    clips=Memory(U8, "capacity"),
    block_peaks=Memory(U16, PEAK_BLOCKS),
)

REQUESTS = Part(
    "requests",
    "requests.Requests",
    count=ZERO,
    states=Memory(U16, scratch="search"),
    listed=Memory(U8, 1),  # its last state is the garbage model's
    costs=Memory(U16, "len(listed)"),
    holds=("len(states) >= min(len(listed), sum(3 * tokens.capacity for tokens in every('sN_tokens')))",),
)
