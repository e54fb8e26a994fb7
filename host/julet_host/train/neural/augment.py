"""Puts clean pieces into other voices, rooms, noises and channels. It works on mel powers, which is cheap."""

from collections.abc import Callable
from functools import cache

import numpy as np

from julet_host.model import neural
from julet_host.train.neural.pieces import PIECE_SPECTRA, Pieces
from julet_host.train.neural.sounds import Synthesiser
from julet_host.train.neural.spectra import Analyser, network_inputs, tracked_levels

UNLABELLED = -1

_NATS_PER_DB = np.log(10) / 10
_CLIP_PIECES = 1.6  # the length of a synthetic clip
# Each kind of noise, and how often it is chosen. The user's recordings come on top.
_SYNTHETIC: dict[Callable[[Synthesiser], np.ndarray], float] = {
    Synthesiser.cabin: 0.18,
    Synthesiser.clatter: 0.18,
    Synthesiser.steady: 0.09,
    Synthesiser.music: 0.1,
    Synthesiser.signals: 0.07,
}
_RECORDED_SHARE = 0.38
_ECHO_SECONDS = np.geomspace(0.04, 0.9, 20)  # to fall by 60 dB: from a cabin to a bare room
_FLUTTER_SPECTRA = 20_000
_LOUDEST_SPECTRA = 8  # a ratio of speech to noise compares the loudest eighth of a second of each


class NoiseBank:
    """Log powers of recorded and synthetic noise."""

    def __init__(self, analyse: Analyser, recorded: list[np.ndarray], clips_a_kind: int, seed: int) -> None:
        seconds = _CLIP_PIECES * PIECE_SPECTRA / analyse.per_second
        synthesiser = Synthesiser(np.random.default_rng(seed), analyse.config.sample_rate, np.ceil(seconds))
        self._clips = list(recorded)
        lengths = np.array([len(clip) for clip in recorded], float) ** 0.8  # one long recording must not be all
        chances = list(_RECORDED_SHARE * lengths / max(lengths.sum(), 1))
        for make, share in _SYNTHETIC.items():
            sounds = (make(synthesiser) for _ in range(clips_a_kind))
            self._clips += [analyse(sound * (3000 / sound.std())) for sound in sounds]
            chances += [share / clips_a_kind] * clips_a_kind
        self._chances = np.cumsum(chances)

    def piece(self, random: np.random.Generator) -> np.ndarray:
        clip = self._clips[np.searchsorted(self._chances, random.random() * self._chances[-1])]
        times = random.integers(len(clip)) + np.arange(PIECE_SPECTRA) * random.uniform(0.9, 1.3)
        return clip[times.astype(int) % len(clip)]


@cache
def _echo_matrix(seconds: float, per_second: float) -> np.ndarray:
    """Spreads each spectrum's power over the later ones."""
    lags = np.subtract.outer(np.arange(PIECE_SPECTRA), np.arange(PIECE_SPECTRA)) / (seconds * per_second)
    spread = np.where((lags >= 0) & (lags < 1), 10 ** (-6 * lags.clip(0, 1)), 0)
    spread[np.diag_indices(PIECE_SPECTRA)] = 0.5
    return (spread / spread[:, 0].sum()).astype(np.float32)


def _flutter(widths: np.ndarray) -> np.ndarray:
    """Random log gains for each spectrum, as where two sounds meet. A channel of fewer bins flutters more.

    Neighbours in time and frequency overlap, so they flutter alike. A network would simply average out white flutter.
    """
    white = np.random.default_rng(0).normal(size=(_FLUTTER_SPECTRA, neural.CHANNELS))
    smooth = white + 0.32 * (np.roll(white, 1, axis=1) + np.roll(white, -1, axis=1))
    smooth = np.sum([0.36**lag * np.roll(smooth, lag, axis=0) for lag in range(5)], axis=0)
    return smooth / smooth.std() * 1.25 / (1 + widths / 1.9) ** 0.5


class Augmenter:
    def __init__(self, analyse: Analyser, pieces: Pieces, noises: NoiseBank, silence: int) -> None:
        self.pieces, self._noises, self.silence = pieces, noises, silence
        self._hertz, self._per_second = analyse.centres_hz, analyse.per_second
        self._random = np.random.default_rng(0)
        self._widths = analyse.filters.sum(axis=0)
        flutter = _flutter(self._widths)
        self._flutter = np.exp(flutter - flutter.var(axis=0) / 2).astype(np.float32)
        self._phases = (2 * (0.6 * flutter).clip(-0.95, 0.95)).astype(np.float32)
        turns = 2 * np.pi * self._hertz / analyse.config.sample_rate
        self._emphasis = np.abs(1 - analyse.config.preemphasis * np.exp(1j * turns)) ** 2
        self._shapes = np.cos(np.outer(np.arange(1, 9), np.linspace(0, np.pi, neural.CHANNELS)))

    def _happens(self, chance: float) -> bool:
        return self._random.random() < chance

    def _gain(self, low_db: float, high_db: float) -> float:
        return float(10 ** (self._random.uniform(low_db, high_db) / 10))

    def _some(self, table: np.ndarray) -> np.ndarray:
        first = self._random.integers(len(table) - PIECE_SPECTRA)
        return table[first : first + PIECE_SPECTRA]

    def _colour(self, db: float) -> np.ndarray:
        """The log gains of a random equaliser."""
        smooth = self._random.normal(size=len(self._shapes)) / np.arange(1, len(self._shapes) + 1) @ self._shapes
        return ((smooth + self._random.normal(0, 0.2, neural.CHANNELS)) * db * _NATS_PER_DB).astype(np.float32)

    def _warped(self, spectra: np.ndarray, factor: float) -> np.ndarray:
        """As if every frequency were higher by this factor."""
        places = np.interp(self._hertz / factor, self._hertz, np.arange(neural.CHANNELS))
        return spectra @ (1 - np.abs(np.arange(neural.CHANNELS)[:, None] - places)).clip(0).astype(np.float32)

    def _sum(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return one + other + np.sqrt(one * other) * self._some(self._phases)

    def _echoed(self, powers: np.ndarray) -> np.ndarray:
        size = self._random.integers(2, len(_ECHO_SECONDS)) if self._happens(0.6) else self._random.integers(13, 19)
        low, high = (_echo_matrix(_ECHO_SECONDS[size - less], self._per_second) @ powers for less in (0, 2))
        damped = np.linspace(0, self._random.random(), neural.CHANNELS, dtype=np.float32)
        gain = self._gain(-10, 7)
        # A room also has resonances of its own, which a small one spreads more widely.
        resonances = self._some(self._flutter)[0] ** float(0.25 * _ECHO_SECONDS[size] ** -0.42)
        echo = (low + (high - low) * damped) * self._some(self._flutter) * (gain * resonances)
        return self._sum(powers, echo) / (1 + gain) ** 0.5

    def _loudness(self, powers: np.ndarray, weights: np.ndarray) -> float:
        sums = np.cumsum(powers @ weights)
        return float((sums[_LOUDEST_SPECTRA:] - sums[:-_LOUDEST_SPECTRA]).max()) + 1e-12

    def _voices(self, count: int) -> np.ndarray:
        powers = np.exp(self.pieces.talk(self._random))
        for _ in range(count - 1):
            powers = self._sum(powers, np.exp(self.pieces.talk(self._random)))
        powers *= np.exp(self._colour(3)) / count
        return self._echoed(powers) if self._happens(0.4) else powers

    def _noise(self, speech: np.ndarray) -> np.ndarray:
        noise = self._noises.piece(self._random)
        if self._happens(0.5):
            noise = self._warped(noise, self._random.uniform(0.8, 1.25))
        noise = np.exp(noise - noise.max() + self._colour(4))
        unemphasised = self._random.random()  # 1 weighs sound as a meter does, and 0 as the network does
        weights = self._emphasis**-unemphasised
        ratio_db = self._random.triangular(-4, 6, 32) + 3 - 6 * unemphasised
        return noise * (self._loudness(speech, weights) / self._loudness(noise, weights) / 10 ** (ratio_db / 10))

    def _channel(self, powers: np.ndarray) -> np.ndarray:
        """A microphone, and perhaps a narrow band with what the window leaks out of it."""
        random, gains = self._random, self._colour(3.5)
        if self._happens(0.3):
            is_telephone = self._happens(0.5)
            low_hz = random.uniform(200, 380) if is_telephone else random.uniform(40, 300)
            high_hz = random.uniform(3200, 3900) if is_telephone else random.uniform(3800, 8000)
            outside = np.log2(low_hz / self._hertz).clip(0) + 4 * np.log2(self._hertz / high_hz).clip(0)
            gains -= np.minimum(outside * np.exp(random.uniform(3, 5)), 80) * _NATS_PER_DB
            powers = powers * np.exp(gains)
            leak = self._widths / self._widths.sum() * self._gain(-62, -38)
            return powers + powers.sum(axis=1, keepdims=True) * self._some(self._flutter[:, :1]) * leak
        return powers * np.exp(gains)

    def _heard(self, speech: np.ndarray) -> tuple[np.ndarray, bool]:
        """Log powers, and whether one other voice can be heard."""
        random = self._random
        factor = random.uniform(1.1, 1.3) if self._happens(0.1) else np.exp(random.uniform(-0.12, 0.12))
        powers = np.exp(self._warped(speech, factor) if self._happens(0.7) else speech)
        if self._happens(0.4):
            powers = self._echoed(powers)
        clean, has_talk = powers, self._happens(0.22)
        if has_talk:
            powers = self._sum(powers, self._voices(1) * self._gain(-28, -14))
        elif self._happens(0.3):
            powers = self._sum(powers, self._voices(int(random.integers(3, 8))) * self._gain(-22, -8))
        for chance in (0.4, 0.1) if powers is not clean else (0.8, 0.3):
            if self._happens(chance):
                powers = self._sum(powers, self._noise(clean))
        return np.log(self._channel(powers) + 1e-20, dtype=np.float32), has_talk

    def _example(self, is_clean: bool) -> tuple[np.ndarray, np.ndarray]:
        random = self._random
        spectra, states = self.pieces.piece(random)
        has_talk = False
        if not is_clean and self._happens(0.93):
            spectra, has_talk = self._heard(spectra)
        # The board looks less far ahead when it catches up, and may have heard the speaker before.
        lookahead = neural.LEVEL_LOOKAHEAD_SPECTRA - int(random.integers(8))
        levels = tracked_levels(spectra, lookahead)
        if self._happens(0.25):
            levels = np.maximum(levels, levels.max() + random.uniform(-1, 1.2))
        elif has_talk:
            # Until the speaker is heard, nothing tells the other voice from a speaker.
            spoken = np.flatnonzero(states != self.silence)
            states[: max(spoken[0] - lookahead // 2 + 3, 0) if len(spoken) else None] = UNLABELLED
        inputs = network_inputs(spectra, levels + np.float32(random.normal(0, 0.3)))
        if not is_clean and self._happens(0.12):
            first = random.integers(neural.CHANNELS)
            band = inputs.reshape(-1, neural.CHANNELS)[:, first : first + random.integers(1, 6)]
            band[:] = band.mean()
        if self._happens(0.25):  # the end of a recording, past which the board gives the network nothing
            end = len(states) - random.integers(1, 8)
            inputs[end:], states[end:] = 0, UNLABELLED
        else:
            states[-3:] = UNLABELLED
        return inputs, states

    def batch(self, seed: tuple[int, ...], count: int, is_clean: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Inputs of (steps, pieces, values) and states of (steps, pieces). A seed always gives the same."""
        self._random = np.random.default_rng(seed)
        inputs, states = zip(*(self._example(is_clean) for _ in range(count)), strict=True)
        return np.stack(inputs, axis=1), np.stack(states, axis=1)
