"""Synthetic sounds of a car and a home, for which few recordings are openly licensed."""

import numpy as np


class Synthesiser:
    """Each public method makes a new clip, at any loudness."""

    def __init__(self, random: np.random.Generator, sample_rate: int, seconds: float) -> None:
        self._random = random
        self._rate = sample_rate
        self._count = round(sample_rate * seconds)
        self._times = np.arange(self._count, dtype=np.float32) / sample_rate
        self._seconds = seconds

    def _between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(np.exp(self._random.uniform(np.log(low), np.log(high))))

    def _drift(self, per_second: float) -> np.ndarray:
        knots = self._random.normal(size=int(self._seconds * per_second) + 2)
        return np.interp(self._times * per_second, np.arange(len(knots)), knots)

    def _hiss(self, db_per_octave: float, corner_hz: float, ripple_db: float, count: int = 0) -> np.ndarray:
        """Noise of unit power, flat up to the corner, with random resonances."""
        count = count or self._count
        hertz = np.fft.rfftfreq(count, 1 / self._rate)
        ripples = self._random.normal(0, ripple_db, 24)
        ripple = np.interp(np.log1p(hertz / 200), np.linspace(0, np.log1p(self._rate / 400), len(ripples)), ripples)
        gains = 10 ** ((db_per_octave * np.log2(1 + hertz / corner_hz) + ripple) / 20)
        noise = np.fft.irfft(np.fft.rfft(self._random.normal(size=count)) * gains, count)
        return noise / noise.std()

    def _partials(self, hertz: np.ndarray, gains: np.ndarray, decays_s: np.ndarray, seconds: float) -> np.ndarray:
        audible = hertz < self._rate / 2
        hertz, gains, decays_s = (values[audible, None].astype(np.float32) for values in (hertz, gains, decays_s))
        times = self._times[: int(seconds * self._rate)]
        return (gains * np.sin(2 * np.pi * hertz * times) * np.exp(-np.minimum(times / decays_s, 30))).sum(axis=0)

    def _add(self, clip: np.ndarray, at_s: float, sound: np.ndarray) -> None:
        first = min(int(at_s * self._rate), self._count)
        clip[first : first + len(sound)] += sound[: self._count - first]

    def _in_a_room(self, clip: np.ndarray) -> np.ndarray:
        length = int(self._between(0.05, 0.7) * self._rate)
        echo = self._random.normal(size=length) * np.logspace(0, -3, length)
        echo *= self._between(0.2, 2) / np.linalg.norm(echo)
        echo[0] = 1
        return np.fft.irfft(np.fft.rfft(clip) * np.fft.rfft(echo, self._count), self._count)

    def _hum(self, hertz: np.ndarray, harmonics: int, fall: float) -> np.ndarray:
        phase = 2 * np.pi * np.cumsum(hertz) / self._rate
        orders = [order for order in range(1, harmonics + 1) if order * hertz.max() < self._rate / 2]
        hum = np.zeros(len(hertz))
        for order in orders:
            hum += self._between(0.2, 1) * order**-fall * np.sin((order * phase % (2 * np.pi)).astype(np.float32))
        return hum / (hum.std() + 1e-9)

    def cabin(self) -> np.ndarray:
        """Road, engine, gusts of wind and a fan, in any balance, with joints in the road and passing traffic."""
        uniform = self._random.uniform
        road = self._hiss(uniform(-13, -5), self._between(60, 500), 2.5) * np.exp(uniform(0, 0.3) * self._drift(2))
        engine = self._hum(self._between(25, 130) * np.exp(uniform(0, 0.2) * self._drift(0.5)), 16, uniform(0.5, 1.5))
        wind = self._hiss(uniform(-10, -2), 300, 3) * np.exp(uniform(0.2, 0.8) * self._drift(self._between(1, 14)))
        fan = self._hiss(uniform(-6, -1), self._between(300, 2000), 3)
        passing = self._hiss(uniform(-12, -5), 1200, 2) / (1 + (self._times - uniform(0, self._seconds)) ** 2)
        clip = road + sum(part * self._between(0.01, 1.2) for part in (engine, wind, fan, passing))
        for at_s in uniform(0, self._seconds, self._random.poisson(1.5)):
            self._add(clip, at_s, self._knock(self._between(50, 200), 0.05) * uniform(1, 4))
        return clip

    def steady(self) -> np.ndarray:
        """Running water, frying, an appliance: noise of any colour, which may flutter or hum."""
        uniform = self._random.uniform
        clip = self._hiss(uniform(-8, 3), self._between(100, 3000), uniform(1, 7))
        clip *= np.exp(self._between(0.02, 0.8) * self._drift(self._between(1, 80)))
        pitch = self._between(50, 900) * np.exp(self._between(0.001, 0.1) * self._drift(1))
        return clip + self._between(0.02, 2) * self._hum(pitch, 12, uniform(0, 1.5))

    def _knock(self, lowest_hz: float, ring_s: float) -> np.ndarray:
        """Something struck: a burst of noise, and modes that ring on."""
        random, modes = self._random, int(self._random.integers(3, 12))
        hertz = lowest_hz * np.exp(random.uniform(0, 2, modes))
        seconds = min(6 * ring_s + 0.1, 1.0)
        sound = self._partials(
            hertz, random.lognormal(0, 0.7, modes), ring_s * random.uniform(0.3, 1.5, modes), seconds
        )
        burst = self._hiss(random.uniform(-9, 1), 2 * lowest_hz, 3, self._rate // 10)[: len(sound)]
        fading = np.exp(-self._times[: len(burst)] / self._between(0.002, 0.03))
        sound[: len(burst)] += self._between(0.5, 6) * burst * fading
        return sound / np.abs(sound).max()

    def clatter(self) -> np.ndarray:
        """Dishes, cutlery, keys and doors, which bounce and scrape."""
        random, clip = self._random, np.zeros(self._count)
        things = [self._knock(self._between(120, 3500), self._between(0.004, 0.2)) for _ in range(8)]
        for at_s in random.uniform(0, self._seconds, 2 + int(self._seconds * self._between(0.7, 9))):
            thing, gain = things[random.integers(len(things))], random.lognormal(0, 0.7)
            for _ in range(random.geometric(0.5)):
                self._add(clip, at_s, thing * gain)
                at_s, gain = at_s + self._between(0.015, 0.15), gain * random.uniform(0.4, 1.1)
        for at_s in random.uniform(0, self._seconds, random.poisson(3)):
            count = int(self._between(2, 16)) * self._rate // 20
            scrape = self._hiss(random.uniform(-6, 3), 1000, 6, count) * np.hanning(count)
            self._add(clip, at_s, scrape * self._between(0.03, 0.4) * np.exp(0.7 * self._drift(70)[:count]))
        return self._in_a_room(clip) + self._between(0.003, 0.1) * self._hiss(random.uniform(-6, 0), 400, 3)

    def _note(self, hertz: float, seconds: float, timbre: np.ndarray, decay_s: float) -> np.ndarray:
        orders = np.arange(1, len(timbre) + 1)
        note = self._partials(hertz * orders, timbre, decay_s / np.sqrt(orders), seconds)
        times = self._times[: len(note)]
        return note * np.minimum(1, np.minimum(times / 0.008, (seconds - times) / 0.02))

    def music(self) -> np.ndarray:
        """A bass, chords and a tune over drums."""
        random, clip = self._random, np.zeros(self._count)
        beat_s, key = random.uniform(0.3, 0.8), random.uniform(0, 12)
        scale = np.array([0, 2, 4, 5, 7, 9, 11, 12, 14, 16])
        for lowest_hz, beats, together in (45, 1, 1), (130, random.choice([1, 2, 4]), 3), (220, 0.5, 1):
            timbre = random.lognormal(0, 0.7, 14) * np.arange(1, 15) ** -random.uniform(0.5, 2) * self._between(0.2, 1)
            decay_s = self._between(0.15, 6)
            for at_s in np.arange(0, self._seconds, beats * beat_s):
                for degree in random.choice(scale, together) if random.random() < 0.85 else ():
                    hertz = lowest_hz * 2 ** ((key + degree) / 12)
                    self._add(clip, at_s, self._note(hertz, beats * beat_s, timbre, decay_s))
        loudness = clip.std() * self._between(0.3, 8)
        for lowest_hz, first, every in (45, 0, 2), (250, 1, 2), (3000, 0, 0.5):
            drum = self._knock(lowest_hz, self._between(0.01, 0.06))
            for at_s in np.arange(first * beat_s, self._seconds, every * beat_s):
                self._add(clip, at_s, drum * loudness * random.uniform(0.5, 1))
        return self._in_a_room(clip)

    def signals(self) -> np.ndarray:
        """Beeps, chimes, a horn or a siren, with an indicator or wipers."""
        random, clip = self._random, np.zeros(self._count)
        at_s = random.uniform(0, 1)
        while at_s < self._seconds:
            timbre = np.arange(1, random.choice([2, 2, 4, 12])) ** -random.uniform(0.3, 3)
            length_s, decay_s = self._between(0.06, 1.0), self._between(0.08, 20)
            pitches = [self._between(200, 3500) for _ in range(random.integers(1, 4))]
            for number in range(random.integers(1, 6)):
                self._add(clip, at_s, self._note(pitches[number % len(pitches)], length_s, timbre, decay_s))
                at_s += length_s * random.uniform(0.6, 2)
            at_s += random.uniform(0.2, 2)
        if random.random() < 0.15:
            sweep = np.exp(0.35 * np.sin(2 * np.pi * self._between(0.2, 4) * self._times))
            clip += 0.5 * self._hum(self._between(500, 1200) * sweep, 5, 1.5)
        tick = self._knock(self._between(600, 2500), 0.005) * self._between(0.02, 2)
        for at_s in np.arange(0, self._seconds, random.uniform(0.3, 0.45)):
            self._add(clip, at_s, tick)
        wiping = np.sin(np.pi * self._times / random.uniform(0.5, 1.1)) ** 4
        return self._in_a_room(clip) + self._between(0.001, 0.3) * wiping * self._hiss(-3, 800, 5)
