"""The parts that make Gaussian models' features from frames of samples."""

from julet.kernels.cepstra import TAP_ZERO, VECTOR_ZERO
from julet.kernels.conditions import PAST_PEAKS
from julet.kernels.denoiser import FULL_STRENGTH, LOWEST_OFFSET, STEP_SHIFT
from julet.kernels.spectrum import LOG_ZERO, PREEMPHASIS_BITS, WEIGHT_BITS
from julet.kernels.sustain import SUSTAIN_SPECTRA
from julet.parts.fields import F32, FLAG, S16, U8, U16, U32, Memory, Number, Part, Table

LOG_POWER = Number(0, 0xFFFF)
FRAMES = Number(0, 1 << 20)
CHANNELS = Number("front_spectrum.channels", "front_spectrum.channels")
HAS_SPEECH_MODEL = "enabled + front_detector.uses_gmm"
FITS_LEVELS = "enabled - front_channel.surveys"
STATE = Number(0, 0, default=0)

SPECTRUM = Part(
    "front_spectrum",
    "spectrum.Spectrum",
    size=Number("max(16, front_framer.window_samples)", 2048),
    first_radix=Number(2, 4),
    channels=Number(2, 80),
    dc_mode=Number(0, 2),
    energy_mode=Number(0, 2),
    use_power=FLAG,
    restarts_preemphasis=FLAG,
    preemphasis=Number(0, 1 << PREEMPHASIS_BITS),
    floor=LOG_POWER,
    window=Table(U16, "front_framer.window_samples", high=0x7FFF),
    order=Table(U16, "size", into="work"),
    sines=Table(U16, "size"),
    logs=Table(U16, 256),
    edges=Table(U16, "channels + 2", high="size // 2"),
    weights=Table(U16, "size // 2", high=1 << WEIGHT_BITS),
    gains=Table(U16, "channels", high=LOG_ZERO + 4096),
    work=Memory(U32, "size", scratch="spectrum"),
    powers=Memory(U16, "channels + 1"),
    holds=(
        "is_power_of_two(size) and first_radix == (2 if size.bit_length() % 2 else 4)",
        "np.array_equal(np.sort(order), np.arange(size))",
        "is_on_unit_circle(sines, size)",
        "is_sorted(edges) and np.diff(edges) <= 250",
    ),
)

NOISE_FLOOR = Part(
    "front_noise_floor",
    "noise_floor.NoiseFloor",
    channels=CHANNELS,
    near=LOG_POWER,
    rise=Number(0, "near"),
    margin=LOG_POWER,
    calm=LOG_POWER,
    calm_frames=FRAMES,
    smoothed=Memory(U16, "channels"),
    averages=Memory(U16, "channels"),
    floors=Memory(U16, "channels"),
)

DETECTOR = Part(
    "front_detector",
    "detector.Detector",
    threshold=LOG_POWER,
    hiss_crossings=Number(0, 0xFFFF),
    span=LOG_POWER,
    fade=LOG_POWER,
    drop=LOG_POWER,
    uses_gmm=FLAG,
    faint=LOG_POWER,
    vowel_frames=FRAMES,
    consonant_frames=FRAMES,
)

DENOISER = Part(
    "front_denoiser",
    "denoiser.Denoiser",
    enabled=FLAG,
    capacity=Number("front_endpointer.capacity", "front_endpointer.capacity"),
    channels=CHANNELS,
    inputs=Number("channels", "channels + 1"),
    snapshots=FRAMES,
    floors=Table(U16, "channels", when="1 - snapshots"),
    past_floors=Memory(U16, "channels * snapshots"),
    spectra=Memory(U16, "capacity * inputs"),
    levels=Memory(U16, "inputs"),
    clean=Memory(U16, "inputs", scratch="features"),
    bands=Number(1, "(channels + 1) // 2", when=HAS_SPEECH_MODEL),
    components=Number(1, 256, when=HAS_SPEECH_MODEL),
    mixed=Number(1, "components", when=HAS_SPEECH_MODEL),
    depth=Number(0, (254 - LOWEST_OFFSET) << STEP_SHIFT, when=HAS_SPEECH_MODEL),
    hush=Number(0, 255, when=HAS_SPEECH_MODEL),
    clear=Number(0, 255, when=HAS_SPEECH_MODEL),
    vowels=Table(U8, "components", when=HAS_SPEECH_MODEL),
    means=Table(U8, "components * channels", high="highest_mean(this)", when=HAS_SPEECH_MODEL),
    band_means=Table(U8, "components * bands", high="highest_mean(this)", when=HAS_SPEECH_MODEL),
    prior_costs=Table(U16, "components", when=HAS_SPEECH_MODEL),
    speech_shape=Table(U16, "channels", when=HAS_SPEECH_MODEL),
    heard=Table(U8, 1, when=HAS_SPEECH_MODEL),
    precisions=Table(U8, "len(heard)", when=HAS_SPEECH_MODEL),
    spread_costs=Table(U16, "len(heard)", when=HAS_SPEECH_MODEL),
    gains=Table(U8, "len(heard)", when=HAS_SPEECH_MODEL),
    evidence=Table(U8, "len(heard)", when=FITS_LEVELS),
    share_count=Number(1, when=HAS_SPEECH_MODEL),
    shares=Table(U8, "share_count", low=1, when=HAS_SPEECH_MODEL),
    trial_levels=Memory(U16, "channels", when=HAS_SPEECH_MODEL, scratch="features"),
    excesses=Memory(U8, "channels + 1", when=HAS_SPEECH_MODEL, scratch="features"),
    offsets=Memory(U8, "channels + 1", when=HAS_SPEECH_MODEL, scratch="features"),
    costs=Memory(U32, "components", when=HAS_SPEECH_MODEL, scratch="features"),
    picks=Memory(U16, "mixed", when=HAS_SPEECH_MODEL, scratch="features"),
    residuals=Memory(U32, "channels", when="enabled"),
    weights=Memory(U32, "channels", when=FITS_LEVELS),
    echo_sources=Memory(U16, "channels", when="front_channel.surveys", scratch="features"),
    strength=Number(0, FULL_STRENGTH, default=FULL_STRENGTH),
    missing_low=STATE,
    missing_high=STATE,
    echo_gap=STATE,
)

CONDITIONS = Part(
    "front_conditions",
    "conditions.Conditions",
    steady_flux=LOG_POWER,
    flux_step=Number(1, 0xFFFF),
    most_strength=Number(0, FULL_STRENGTH),
    least_strength=Number(0, "most_strength"),
    restless_flux=LOG_POWER,
    echo_strength=Number(0, FULL_STRENGTH),
    restless_gap=LOG_POWER,
    steady_gap=LOG_POWER,
    last_powers=Memory(U16, SUSTAIN_SPECTRA),
    past_peaks=Memory(U16, PAST_PEAKS),
    core_first=Number(0, "core_end - 1"),
    core_end=Number(1, "front_denoiser.channels"),
    missing_below=LOG_POWER,
    sums=Memory(U32, "front_denoiser.channels"),
    least_echo_gap=LOG_POWER,
    deepest_filled_dip=LOG_POWER,
    driest_dip=LOG_POWER,
)

CHANNEL = Part(
    "front_channel",
    "channel.Channel",
    surveys=Number(0, "front_denoiser.enabled * has('front_conditions')", default=0),
    prior_frames=FRAMES,
    memory_frames=Number(0, 1 << 22),
    first_prior=Table(U16, "front_denoiser.channels"),
    state=Memory(U16, "front_denoiser.channels + 1"),
    own=Memory(U16, "front_denoiser.channels"),
    sums=Memory(U32, "front_denoiser.inputs"),
    frames=Memory(U16, "front_denoiser.inputs"),
)

CEPSTRA = Part(
    "front_cepstra",
    "cepstra.Cepstra",
    statics=Number(1, 0xFF),
    blocks=Number(1, 0xFF),
    reach=Number(0, 0x7F),
    energy_range=Number(0, "0xFFFF * (front_denoiser.inputs - front_denoiser.channels)"),
    basis=Table(S16, "statics * front_denoiser.inputs"),
    outer_taps=Table(U8, "2 * reach * blocks + blocks"),
    inner_taps=Table(U8, "2 * reach * blocks + blocks"),
    divisors=Table(U16, "blocks", low=1),
    rows=Memory(U32, "2 * reach * statics + statics"),
    taps=Memory(U16, "2 * reach * blocks + blocks"),
    vector=Memory(U32, "statics * blocks", scratch="features"),
    holds=(
        "row_gains(basis, statics, front_denoiser.inputs) * %d < 2**31" % (0xFFFF - LOG_ZERO),
        "row_gains(outer_taps - %d, blocks, 2 * reach + 1) * row_gains(inner_taps - %d, blocks, 2 * reach + 1)"
        " <= np.minimum(1023, 8 * divisors[:blocks])" % (TAP_ZERO, TAP_ZERO),
    ),
)

NORMALISER = Part(
    "front_normaliser",
    "normaliser.Normaliser",
    scales_variance=FLAG,
    centred_first=Number(0),
    centred_end=Number(0, "front_cepstra.statics"),
    rests=Table(U32, "front_cepstra.statics", VECTOR_ZERO, 2 * VECTOR_ZERO),
    values=Number(1, "0xFFFF if projects else dims"),
    sources=Table(U16, "values", into="front_cepstra.vector"),
    shifts=Table(U8, "values", high=30),
    dims=Number("front.dims", "front.dims"),
    projects=FLAG,
    means=Memory(U32, "front_cepstra.statics"),
    projection=Table(S16, "dims * values", when="projects"),
    projection_shifts=Table(U8, "dims", high=30, when="projects"),
    unprojected=Memory(U32, "values", when="projects"),
    holds=("not projects or row_gains(projection, dims, values) <= 2**15",),
)

VARIANCE = Part(
    "front_variance",
    "variance.Variance",
    size=Number(1, "front_cepstra.statics * front_cepstra.blocks"),
    measured=Table(U16, "size", high="size - 1"),
    targets=Table(U16, "size"),
    sums=Memory(U32, "size"),
    high_squares=Memory(U32, "size"),
    low_squares=Memory(U32, "size"),
    deviations=Memory(U32, "size"),
)

UNROUNDED = Part(  # with --keep-float
    "front_float",
    window=Table(F32, "front_framer.window_samples"),
    preemphasis=Table(F32, 1, 0, 1),
    weights=Table(F32, "front_spectrum.size // 2"),
    gains=Table(F32, "front_spectrum.channels"),
    basis=Table(F32, "front_cepstra.statics * front_denoiser.inputs"),
)
