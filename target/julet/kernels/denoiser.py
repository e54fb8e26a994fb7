"""Estimates the clean log mel spectrum under noise, with a small GMM of speech (vector Taylor series compensation).

Powers add, so a component of mean x is heard as ln(e**x + e**noise). For each component, that gives the likelihood
of the frame and a linear estimate of the speech in it; the result mixes the estimates of the best components. Where
the noise hides a channel, the components that fit the other channels fill it in. All components have one variance,
so that everything depends on x - noise alone and is read from tables.
"""

from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

STEP_SHIFT = const(7)  # the GMM works in steps of 1/8 nat, which is 128 log units
MEAN_ZERO = const(96)  # of a component's mean, in steps from the average speech spectrum
MEAN_STEPS = const(176)
LOWEST_OFFSET = const(64)  # the average speech spectrum counts as at most this many steps below the noise
DEEPEST_NOISE = const(64)  # and at most this many above it
SNAPSHOT_SHIFT = const(4)  # the noise is remembered for every 16th frame
GAIN_ONE = const(64)
SHARE_SHIFT = const(10)  # a cost has 4096 to the nat, and the table of shares 4 entries

_NOISE_AT = const(160)  # MEAN_ZERO + LOWEST_OFFSET: the entry of the tables where speech equals noise
_LOWEST_EXCESS = const(-12)
_HIGHEST_EXCESS = const(200)
_SMOOTHED_BELOW = const(3072)  # log units above the noise
_VOWEL_LEVEL = const(1024)  # above the average speech
_FAINT_VOWEL_LEVEL = const(1800)  # the noise adds to a faint frame
_LEAST_FORMANT = const(14)  # steps above the noise
_VOWEL_HANDICAP = const(6000)  # the cost by which the best vowel of a faint frame may trail another component
_NOISE_HANDICAP = const(30000)  # or the noise
_TAKEN = const(0x3FFFFFFF)
_ZERO = const(1 << 28)  # of the signed sums


class Denoiser:
    """Keeps the spectra of the waiting frames, as `Spectrum` gives them."""

    enabled: int
    capacity: int
    channels: int
    inputs: int  # the channels, and the energy if there is one
    bands: int  # components are compared on pairs of channels
    components: int
    mixed: int  # components in an estimate
    depth: int  # the noise counts as no lower than this below the average speech, like the model's own silence
    hush: int  # noise is brought down to this many steps below the average speech, and no further
    clear: int  # a frame this many steps above all noise that is not so low is left as it is
    snapshots: int  # 0 where `floors` is a noise measured beforehand
    means: ptr8  # for each component and channel
    band_means: ptr8  # for each band and component
    prior_costs: ptr16
    vowels: ptr8  # whether each component is one
    speech_shape: ptr16  # the spectrum of average speech, at any level
    # By the steps from noise to speech, plus _NOISE_AT:
    heard: ptr8  # the steps from the noise to their sum
    precisions: ptr8
    spread_costs: ptr16
    gains: ptr8  # how much of a deviation is the speech's, in 1/GAIN_ONE
    evidence: ptr8  # how much a frame says about the average speech spectrum, in 1/GAIN_ONE
    shares: ptr8  # of a component, by its cost above the best
    share_count: int
    floors: ptr16
    past_floors: ptr16
    spectra: ptr16
    levels: ptr16  # the average spectrum of the speech, which `Channel` estimates
    trial_levels: ptr16
    excesses: ptr8  # for each channel: the steps from noise to frame, less _LOWEST_EXCESS
    offsets: ptr8  # and from noise to `levels`, plus LOWEST_OFFSET
    costs: ptr32
    picks: ptr16  # component * 256 + share
    clean: ptr16
    residuals: ptr32  # _ZERO + the sum of evidence times how far `levels` is too low, in steps / GAIN_ONE
    weights: ptr32  # the sum of evidence

    @micropython.viper
    def store(self, frame: int, log_powers: object):
        powers = ptr16(log_powers)
        spectra = ptr16(self.spectra)
        row = frame % int(self.capacity) * int(self.inputs)
        for channel in range(int(self.inputs)):
            spectra[row + channel] = powers[channel]
        if int(self.snapshots) and frame & ((1 << SNAPSHOT_SHIFT) - 1) < 8:
            floors = ptr16(self.floors)
            past_floors = ptr16(self.past_floors)
            row = (frame >> SNAPSHOT_SHIFT) % int(self.snapshots) * int(self.channels)
            for channel in range(int(self.channels)):
                past_floors[row + channel] = floors[channel]

    @micropython.viper
    def restore(self, frame: int, end: int):
        """Put the estimate of a frame in `clean`. The input so far stops before frame `end`."""
        spectra = ptr16(self.spectra)
        clean = ptr16(self.clean)
        row = frame % int(self.capacity) * int(self.inputs)
        for channel in range(int(self.inputs)):
            clean[channel] = spectra[row + channel]
        if int(self.enabled) and int(self._observe(frame, end, self.levels)) < int(self.clear):
            self._score()
            self._correct(int(self._pick()))

    @micropython.viper
    def weigh(self, frame: int, end: int, count: int):
        """Add what a frame says about `levels` to `residuals` and `weights`, `count` times."""
        self._observe(frame, end, self.levels)
        self._score()
        picks = ptr16(self.picks)
        means = ptr8(self.means)
        offsets = ptr8(self.offsets)
        excesses = ptr8(self.excesses)
        heard = ptr8(self.heard)
        gains = ptr8(self.gains)
        evidence = ptr8(self.evidence)
        residuals = ptr32(self.residuals)
        weights = ptr32(self.weights)
        channels = int(self.channels)
        for pick in range(int(self._pick())):
            row = (picks[pick] >> 8) * channels
            share = (picks[pick] & 0xFF) * count
            for channel in range(channels):
                at = means[row + channel] + offsets[channel]
                deviation = excesses[channel] + _LOWEST_EXCESS - heard[at]
                residuals[channel] = residuals[channel] + ((share * gains[at] * deviation + 64) >> 7)
                weights[channel] = weights[channel] + ((share * evidence[at] + 64) >> 7)

    @micropython.viper
    def hears_vowel(self, frame: int, is_faint: int) -> int:
        """Whether the newest frame is about as likely a vowel as another sound, or as the noise grown louder."""
        spectra = ptr16(self.spectra)
        speech_shape = ptr16(self.speech_shape)
        trial_levels = ptr16(self.trial_levels)
        excesses = ptr8(self.excesses)
        channels = int(self.channels)
        bands = int(self.bands)
        row = frame % int(self.capacity) * int(self.inputs)
        level = 0
        for channel in range(channels):
            level += spectra[row + channel] - speech_shape[channel] + 65536
        level = level // channels - 65536 - (_FAINT_VOWEL_LEVEL if is_faint else _VOWEL_LEVEL)
        for channel in range(channels):
            value = speech_shape[channel] + level
            trial_levels[channel] = value if value > 0 else 0
        self._observe(frame, frame + 1, self.trial_levels)
        highest = 0  # of two neighbours in the lower half, where a vowel has its first formants
        for channel in range(channels >> 1):
            if excesses[channel] + excesses[channel + 1] > highest:
                highest = excesses[channel] + excesses[channel + 1]
        if highest < 2 * (_LEAST_FORMANT - _LOWEST_EXCESS):
            return 0
        self._score()
        best = int(self._best())
        costs = ptr32(self.costs)
        vowels = ptr8(self.vowels)
        vowel_cost = _TAKEN
        for component in range(int(self.components)):
            if vowels[component] and costs[component] < vowel_cost:
                vowel_cost = costs[component]
        if vowel_cost > costs[best] + (_VOWEL_HANDICAP if is_faint else 0):
            return 0
        total = 0
        squares = 0
        for band in range(bands):
            excess = (excesses[2 * band] + excesses[2 * band + 1]) >> 1
            total += excess
            squares += excess * excess
        noise_cost = (squares - total * total // bands) * ptr8(self.precisions)[0] + bands * ptr16(self.spread_costs)[0]
        return 1 if vowel_cost <= noise_cost + _NOISE_HANDICAP else 0

    @micropython.viper
    def _observe(self, frame: int, end: int, average_speech: object) -> int:
        """Fill `excesses` and `offsets`, and `clean` with the frame. Returns the least excess over a loud noise."""
        levels = ptr16(average_speech)
        spectra = ptr16(self.spectra)
        floors = ptr16(self.floors)
        past_floors = ptr16(self.past_floors)
        excesses = ptr8(self.excesses)
        offsets = ptr8(self.offsets)
        clean = ptr16(self.clean)
        channels = int(self.channels)
        capacity = int(self.capacity)
        inputs = int(self.inputs)
        depth = int(self.depth)
        row = frame % capacity * inputs
        before = (frame - 1) % capacity * inputs if frame else row
        after = (frame + 1) % capacity * inputs if frame + 1 < end else row
        past_row = (frame >> SNAPSHOT_SHIFT) % int(self.snapshots) * channels if int(self.snapshots) else -1
        hush = LOWEST_OFFSET + int(self.hush)
        least = _HIGHEST_EXCESS
        for channel in range(channels):
            noise = floors[channel]
            if past_row >= 0:
                # The frame lies between two estimates. An older one far above was speech taken for noise.
                earlier = past_floors[past_row + channel] - noise
                if earlier < 2048:
                    noise += earlier >> 1
            if noise < levels[channel] - depth:
                noise = levels[channel] - depth
            power = spectra[row + channel]
            # Near the noise, a channel's flutter is mostly the noise's, and its neighbours in time average it out.
            nearness = spectra[before + channel]
            if spectra[after + channel] > nearness:
                nearness = spectra[after + channel]
            nearness = _SMOOTHED_BELOW + noise - (power if power > nearness else nearness)
            if nearness > 0:
                bend = spectra[before + channel] + spectra[after + channel] - 2 * power
                power += (bend * (nearness if nearness < 2048 else 2048)) >> 13
            excess = (power - noise + 64) >> STEP_SHIFT
            if excess < _LOWEST_EXCESS:
                excess = _LOWEST_EXCESS
                power = noise + (_LOWEST_EXCESS << STEP_SHIFT)
            elif excess > _HIGHEST_EXCESS:
                excess = _HIGHEST_EXCESS
            clean[channel] = power
            excesses[channel] = excess - _LOWEST_EXCESS
            offset = LOWEST_OFFSET + ((levels[channel] - noise + 64) >> STEP_SHIFT)
            offsets[channel] = offset if offset > 0 else 0
            if offset < hush and excess < least:
                least = excess
        excesses[channels] = excesses[channels - 1]  # an odd channel out is paired with itself
        offsets[channels] = offsets[channels - 1]
        return least

    @micropython.viper
    def _score(self):
        costs = ptr32(self.costs)
        prior_costs = ptr16(self.prior_costs)
        band_means = ptr8(self.band_means)
        excesses = ptr8(self.excesses)
        offsets = ptr8(self.offsets)
        heard = ptr8(self.heard)
        precisions = ptr8(self.precisions)
        spread_costs = ptr16(self.spread_costs)
        components = int(self.components)
        for component in range(components):
            costs[component] = prior_costs[component]
        for band in range(int(self.bands)):
            excess = ((excesses[2 * band] + excesses[2 * band + 1] + 1) >> 1) + _LOWEST_EXCESS
            offset = (offsets[2 * band] + offsets[2 * band + 1] + 1) >> 1
            row = band * components
            for component in range(components):
                at = band_means[row + component] + offset
                deviation = excess - heard[at]
                costs[component] = costs[component] + deviation * deviation * precisions[at] + spread_costs[at]

    @micropython.viper
    def _best(self) -> int:
        costs = ptr32(self.costs)
        best = 0
        lowest = costs[0]
        for component in range(1, int(self.components)):
            if costs[component] < lowest:
                best = component
                lowest = costs[component]
        return best

    @micropython.viper
    def _pick(self) -> int:
        """List the best components in `picks`, with shares that sum to 128. Returns how many."""
        costs = ptr32(self.costs)
        shares = ptr8(self.shares)
        picks = ptr16(self.picks)
        lowest = 0
        total = 0
        count = 0
        while count < int(self.mixed):
            component = int(self._best())
            if count == 0:
                lowest = costs[component]
            behind = (costs[component] - lowest) >> SHARE_SHIFT
            if behind >= int(self.share_count):
                break
            costs[component] = _TAKEN
            picks[count] = (component << 8) + shares[behind]
            total += shares[behind]
            count += 1
        left = 128
        for pick in range(1, count):
            share = ((picks[pick] & 0xFF) << 7) // total
            picks[pick] = (picks[pick] & 0xFF00) + share
            left -= share
        picks[0] = (picks[0] & 0xFF00) + left
        return count

    @micropython.viper
    def _correct(self, count: int):
        picks = ptr16(self.picks)
        means = ptr8(self.means)
        offsets = ptr8(self.offsets)
        excesses = ptr8(self.excesses)
        heard = ptr8(self.heard)
        gains = ptr8(self.gains)
        clean = ptr16(self.clean)
        channels = int(self.channels)
        loudest = 0
        loudest_clean = 0
        hush = int(self.hush)
        for channel in range(channels):
            excess = excesses[channel] + _LOWEST_EXCESS
            offset = offsets[channel]
            total = 0
            for pick in range(count):
                at = means[(picks[pick] >> 8) * channels + channel] + offset
                total += (picks[pick] & 0xFF) * (at * GAIN_ONE + gains[at] * (excess - heard[at]))
            power = clean[channel]
            if power > loudest:
                loudest = power
            change = (total >> 6) - ((_NOISE_AT + excess) << STEP_SHIFT)
            too_loud = LOWEST_OFFSET + hush - offset if offset < LOWEST_OFFSET + hush else 0  # the noise, in steps
            power += change if change > -(too_loud << STEP_SHIFT) else -(too_loud << STEP_SHIFT)
            if power > loudest_clean:
                loudest_clean = power
            clean[channel] = 0 if power < 0 else (power if power < 65535 else 65535)
        if int(self.inputs) > channels:
            # The energy is mostly that of the strongest channel, and goes down with it.
            power = clean[channels] + loudest_clean - loudest
            clean[channels] = power if power > 0 else 0
