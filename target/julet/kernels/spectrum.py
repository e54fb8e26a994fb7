"""From a frame of samples to its log mel spectrum, in block floating point.

Every frame is scaled so that the sum of its magnitudes just fits 19 bits. No value inside a Fourier transform can
exceed that sum, so no input overflows, no stage needs scaling, and quiet audio keeps the precision of loud audio.
"""

from julet.kernels.framer import SAMPLE_ZERO, Framer
from julet.kernels.viper import const, micropython, ptr16, ptr32

LOG_PER_NAT = const(1024)  # powers are held as LOG_ZERO + ln(power) * LOG_PER_NAT
LOG_ZERO = const(16384)
WINDOW_BITS = const(15)
PREEMPHASIS_BITS = const(14)
TWIDDLE_BITS = const(12)
WEIGHT_BITS = const(10)
KEEP_DC = const(0)
TRACKED_DC = const(1)
FRAME_DC = const(2)
NO_ENERGY = const(0)
WINDOWED_ENERGY = const(1)
RAW_ENERGY = const(2)

_ZERO = const(1 << 29)  # of the values in `work`
_WINDOWED_BITS = const(13)  # of a sample after pre-emphasis and window
_SUM_LIMIT = const(500000)  # 2**19, less room for rounding
_ONE = const(4096)  # of the twiddle factors
_DC_BITS = const(8)  # the fraction of the framer's `dc`
_ROUGH_SHIFT = const(10)  # magnitudes are summed without these low bits
_MANTISSA_BITS = const(8)
_MANTISSA_ONE = const(1 << _MANTISSA_BITS)
_LOG_FRACTION_BITS = const(6)
_SPLIT_BITS = const(14)  # raw energy is summed above and below this bit of a quarter square
_SMALL_ENERGY = const(8192)  # a high part below this leaves room for all of the low one
_SQUARABLE = const(1024)  # bins are scaled to less than this, so that a slope's sum of squares fits
# Two lines that stay within 1% of a circle stand in for the square root.
_LINE_BITS = const(10)
_FLAT_LARGER = const(1014)
_FLAT_SMALLER = const(202)
_STEEP_LARGER = const(860)
_STEEP_SMALLER = const(574)
_LN2 = const(45426)  # in 1/64 of a log unit
_FULL_SCALE_LOG = const(10647)  # ln(32768) * LOG_PER_NAT
_DB_PER_LOG = const(556)  # 20 / ln(10) / LOG_PER_NAT, in 1/65536


class Spectrum:
    """The power in each mel channel and, after them, the frame's energy, as LOG_ZERO + ln * LOG_PER_NAT."""

    framer: Framer
    size: int  # of the transform
    first_radix: int  # 2 where half the size is no power of 4, else 4
    channels: int
    dc_mode: int
    energy_mode: int
    use_power: int  # 0 sums magnitudes, as HTK does by default
    restarts_preemphasis: int  # HTK's filter does not see the sample before the frame
    preemphasis: int
    floor: int  # the lowest log power
    window: ptr16
    order: ptr16  # where each sample goes in `work`: pairs in bit-reversed order
    sines: ptr16  # _ONE + the sine, over one turn in `size` steps
    logs: ptr16  # ln(1 + (i + 0.5) / 256) in 1/64 of a log unit
    edges: ptr16  # bins from edges[c] rise into channel c, and fall out of channel c - 1
    weights: ptr16  # of each bin on its rising slope
    gains: ptr16  # of each channel, as a log power
    work: ptr32  # real and imaginary parts in turn
    powers: ptr16

    @micropython.viper
    def analyse(self):
        framer = self.framer
        centre = int(SAMPLE_ZERO)
        if int(self.dc_mode) == TRACKED_DC:
            centre = (int(framer.dc) + (1 << (_DC_BITS - 1))) >> _DC_BITS
        elif int(self.dc_mode) == FRAME_DC:
            centre = int(framer.mean())
        shift = int(self._apply_window(centre))
        if int(self.energy_mode) == WINDOWED_ENERGY:
            self._windowed_energy(shift)
        elif int(self.energy_mode) == RAW_ENERGY:
            self._raw_energy(centre)
        self._first_stage(shift)
        span = 2 * int(self.first_radix)
        while span < int(self.size):
            self._combine(span)
            span <<= 2
        self._untangle()
        self._sum_channels(shift - _WINDOWED_BITS)

    @micropython.viper
    def log(self, value: int, exponent: int) -> int:
        """ln(value * 2**exponent) * LOG_PER_NAT, where a value of 0 counts as 1."""
        logs = ptr16(self.logs)
        if value < 1:
            value = 1
        while value >= _MANTISSA_ONE << 4:
            value >>= 4
            exponent += 4
        while value >= _MANTISSA_ONE << 1:
            value >>= 1
            exponent += 1
        while value < _MANTISSA_ONE:
            value <<= 1
            exponent -= 1
        fine = logs[value - _MANTISSA_ONE] + (exponent + _MANTISSA_BITS) * _LN2
        return (fine + (1 << (_LOG_FRACTION_BITS - 1))) >> _LOG_FRACTION_BITS

    @micropython.viper
    def peak_db(self, peak: int) -> int:
        """A sample's level from full scale, rounded."""
        return ((int(self.log(peak, 0)) - _FULL_SCALE_LOG) * _DB_PER_LOG + (1 << 15)) >> 16

    @micropython.viper
    def _weigh_samples(self, frame: object, count: int, centre: int) -> int:
        """Pre-emphasise and window them into `work`. Returns the sum of their magnitudes, each shifted roughly."""
        samples = ptr16(frame)
        window = ptr16(self.window)
        order = ptr16(self.order)
        work = ptr32(self.work)
        kept = int(self.preemphasis)
        offset = ((1 << PREEMPHASIS_BITS) - kept) * centre
        behind = samples[int(self.restarts_preemphasis)] * kept + offset
        total = 0
        for index in range(count):
            sample = samples[index + 1]
            weight = window[index]
            value = (sample << PREEMPHASIS_BITS) - behind
            value = (value >> 16) * weight + (((value & 0xFFFF) * weight) >> 16)
            work[order[index]] = value + _ZERO
            total += (value ^ (value >> 31)) >> _ROUGH_SHIFT
            behind = sample * kept + offset
        return total

    @micropython.viper
    def _apply_window(self, centre: int) -> int:
        """Fill `work`. Returns the right shift that makes the frame fit."""
        count = int(self.framer.window_samples)
        total = count + int(self._weigh_samples(self.framer.samples, count, centre))
        order = ptr16(self.order)
        work = ptr32(self.work)
        for index in range(count, int(self.size)):
            work[order[index]] = _ZERO
        shift = 0
        while (total >> shift) >= (_SUM_LIMIT >> _ROUGH_SHIFT):
            shift += 1
        return shift

    @micropython.viper
    def _windowed_energy(self, shift: int):
        work = ptr32(self.work)
        shift += 4
        zero = _ZERO - (1 << (shift - 1))
        total = 0
        for index in range(int(self.size)):
            value = (work[index] - zero) >> shift
            total += value * value
        self._set_energy(total, 2 * (shift - _WINDOWED_BITS))

    @micropython.viper
    def _raw_energy(self, centre: int):
        framer = self.framer
        samples = ptr16(framer.samples)
        high = 0
        low = 0
        for index in range(1, int(framer.window_samples) + 1):
            value = samples[index] - centre
            quarter_square = (value >> 1) * (value - (value >> 1))  # the whole square may need 32 bits
            high += quarter_square >> _SPLIT_BITS
            low += ((quarter_square & ((1 << _SPLIT_BITS) - 1)) << 2) + (value & 1)
        if high < _SMALL_ENERGY:
            self._set_energy((high << (_SPLIT_BITS + 2)) + low, 0)
        else:
            self._set_energy(high + (low >> (_SPLIT_BITS + 2)), _SPLIT_BITS + 2)

    @micropython.viper
    def _set_energy(self, value: int, exponent: int):
        powers = ptr16(self.powers)
        power = LOG_ZERO + int(self.log(value, exponent))
        powers[int(self.channels)] = power if power > LOG_ZERO else LOG_ZERO

    @micropython.viper
    def _first_stage(self, shift: int):
        """Scale the frame, and make the transforms of 2 or 4 complex points, which need no multiplication."""
        work = ptr32(self.work)
        size = int(self.size)
        zero = _ZERO - 2 * (_ZERO >> shift)  # restores the bias of a sum of two
        at = 0
        if int(self.first_radix) == 2:
            while at < size:
                for part in range(at, at + 2):
                    first = work[part] >> shift
                    second = work[part + 2] >> shift
                    work[part] = first + second + zero
                    work[part + 2] = first - second + _ZERO
                at += 4
            return
        while at < size:
            near_re = (work[at] + work[at + 2]) >> shift
            near_im = (work[at + 1] + work[at + 3]) >> shift
            far_re = (work[at + 4] + work[at + 6]) >> shift
            far_im = (work[at + 5] + work[at + 7]) >> shift
            odd_re = ((work[at] - work[at + 2]) >> shift) + _ZERO
            odd_im = ((work[at + 1] - work[at + 3]) >> shift) + _ZERO
            turned_re = (work[at + 5] - work[at + 7]) >> shift
            turned_im = (work[at + 4] - work[at + 6]) >> shift
            work[at] = near_re + zero + (far_re + zero - _ZERO)
            work[at + 1] = near_im + zero + (far_im + zero - _ZERO)
            work[at + 2] = odd_re + turned_re
            work[at + 3] = odd_im - turned_im
            work[at + 4] = near_re - far_re + _ZERO
            work[at + 5] = near_im - far_im + _ZERO
            work[at + 6] = odd_re - turned_re
            work[at + 7] = odd_im + turned_im
            at += 8

    @micropython.viper
    def _combine(self, span: int):
        """Join each four transforms of `span` values into one: a radix-4 stage, decimated in time.

        Each product is rounded down by itself, as one Cortex-M instruction does it; adding 1 evens that out.
        """
        work = ptr32(self.work)
        sines = ptr16(self.sines)
        size = int(self.size)
        quarter = size >> 2
        step = size // (2 * span)
        angle = 0
        first = 0
        while first < span:
            sin1 = sines[angle] - _ONE
            cos1 = sines[angle + quarter] - _ONE
            sin2 = sines[2 * angle] - _ONE
            cos2 = sines[2 * angle + quarter] - _ONE
            sin3 = sines[3 * angle] - _ONE
            cos3 = sines[3 * angle + quarter] - _ONE
            a = first
            while a < size:
                b = a + span
                c = b + span
                d = c + span
                re = work[c] - _ZERO
                im = work[c + 1] - _ZERO
                c_re = ((re * cos1) >> TWIDDLE_BITS) + ((im * sin1) >> TWIDDLE_BITS) + 1
                c_im = ((im * cos1) >> TWIDDLE_BITS) - ((re * sin1) >> TWIDDLE_BITS)
                re = work[d] - _ZERO
                im = work[d + 1] - _ZERO
                d_re = ((re * cos3) >> TWIDDLE_BITS) + ((im * sin3) >> TWIDDLE_BITS) + 1
                d_im = ((im * cos3) >> TWIDDLE_BITS) - ((re * sin3) >> TWIDDLE_BITS)
                re = work[b] - _ZERO
                im = work[b + 1] - _ZERO
                b_re = ((re * cos2) >> TWIDDLE_BITS) + ((im * sin2) >> TWIDDLE_BITS) + 1
                b_im = ((im * cos2) >> TWIDDLE_BITS) - ((re * sin2) >> TWIDDLE_BITS)
                re = work[a]  # keeps its bias, and hands it on to all four results
                work[a] = re + b_re + (c_re + d_re)
                work[c] = re + b_re - (c_re + d_re)
                work[b] = re - b_re + (c_im - d_im)
                work[d] = re - b_re - (c_im - d_im)
                im = work[a + 1]
                work[a + 1] = im + b_im + (c_im + d_im)
                work[c + 1] = im + b_im - (c_im + d_im)
                work[b + 1] = im - b_im - (c_re - d_re)
                work[d + 1] = im - b_im + (c_re - d_re)
                a = d + span
            first += 2
            angle += step

    @micropython.viper
    def _untangle(self):
        """Turn the transform of the samples, paired as complex numbers, into |re| and |im| of the real one."""
        work = ptr32(self.work)
        sines = ptr16(self.sines)
        size = int(self.size)
        quarter = size >> 2
        work[0] = 0  # no channel covers DC
        work[1] = 0
        for angle in range(1, quarter + 1):
            low = 2 * angle
            high = size - low
            even_re = ((work[low] + work[high]) >> 1) - _ZERO
            odd_re = ((work[low + 1] + work[high + 1]) >> 1) - _ZERO
            even_im = (work[low + 1] - work[high + 1]) >> 1
            odd_im = (work[high] - work[low]) >> 1
            sine = sines[angle] - _ONE
            cosine = sines[angle + quarter] - _ONE
            re = (odd_re * cosine + odd_im * sine) >> TWIDDLE_BITS
            im = (odd_im * cosine - odd_re * sine) >> TWIDDLE_BITS
            value = even_re + re
            work[low] = value if value > 0 else -value
            value = even_im + im
            work[low + 1] = value if value > 0 else -value
            value = even_re - re
            work[high] = value if value > 0 else -value
            value = even_im - im
            work[high + 1] = value if value > 0 else -value

    @micropython.viper
    def _sum_channels(self, exponent: int):
        """Apply the triangular filters to bins whose unit is 2**exponent. Each slope has a scale of its own."""
        work = ptr32(self.work)
        edges = ptr16(self.edges)
        weights = ptr16(self.weights)
        gains = ptr16(self.gains)
        powers = ptr16(self.powers)
        use_power = int(self.use_power)
        floor = int(self.floor)
        risen = 0
        risen_shift = 0
        for channel in range(int(self.channels) + 1):
            first = edges[channel]
            end = edges[channel + 1]
            whole = 0
            rising = 0
            shift = 0
            if use_power:
                bits = 0
                for index in range(first, end):
                    bits |= work[2 * index] | work[2 * index + 1]
                while (bits >> shift) >= _SQUARABLE:
                    shift += 1
                for index in range(first, end):
                    re = work[2 * index] >> shift
                    im = work[2 * index + 1] >> shift
                    value = re * re + im * im
                    whole += value
                    rising += (value * weights[index]) >> (WEIGHT_BITS - 2)
            else:
                for index in range(first, end):
                    re = work[2 * index]
                    im = work[2 * index + 1]
                    if re < im:
                        re = im
                        im = work[2 * index]
                    value = (re * _FLAT_LARGER + im * _FLAT_SMALLER) >> _LINE_BITS
                    steep = (re * _STEEP_LARGER + im * _STEEP_SMALLER) >> _LINE_BITS
                    if steep > value:
                        value = steep
                    whole += value
                    rising += (value * weights[index]) >> (WEIGHT_BITS - 2)
            if channel:
                value = 4 * whole - rising
                if shift > risen_shift:
                    value += risen >> (2 * (shift - risen_shift))
                    risen_shift = shift
                else:
                    value = risen + (value >> (2 * (risen_shift - shift)))
                if use_power:
                    value = gains[channel - 1] + int(self.log(value, 2 * (risen_shift + exponent) - 2))
                else:
                    value = gains[channel - 1] + 2 * int(self.log(value, exponent - 2))
                powers[channel - 1] = value if value > floor else floor
            risen = rising
            risen_shift = shift
