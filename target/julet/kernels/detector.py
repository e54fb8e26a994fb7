"""Tells speech from noise, frame by frame: by level and zero crossings, and then by the speech GMM."""

from julet.kernels.framer import Framer
from julet.kernels.noise_floor import SETTLING_FRAMES, NoiseFloor
from julet.kernels.viper import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:  # the neural scorer has no denoiser
    from julet.kernels.denoiser import Denoiser

NOT_SPEECH = const(0)
SPEECH = const(1)
SPEECH_FROM_START = const(2)  # what was taken for the noise at the start of the input was speech
NEW_NOISE = const(3)  # what was taken for speech just now was a noise that has started

_OPENING_FRAMES = const(3)
_ROUGH_FRAMES = const(16)  # floors from fewer frames are uncertain
_CROSSINGS_BITS = const(4)  # the noise's zero crossings are an average over about 16 frames
_LOUDEST_PACE_SHIFT = const(3)  # a louder frame takes `loudest` an eighth of the way
_LEAST_PEAK = const(4)  # of the samples; less is rounding


class Detector:
    """Levels are log powers, 1024 to the nat."""

    framer: Framer
    noise: NoiseFloor
    denoiser: "Denoiser"
    threshold: int  # of the excess over the noise floors
    hiss_crossings: int  # with this many zero crossings more than the noise has, half of the threshold is enough
    span: int  # what is this far below the recent speech is breath or echo
    fade: int  # how much of the recent speech's level is forgotten each frame
    drop: int  # a floor that falls this far below the opening frames shows that they were speech
    uses_gmm: int
    faint: int  # sounds that stay within this of the noise floor get the benefit of the doubt
    vowel_frames: int  # in a row make a vowel
    consonant_frames: int  # after a vowel, any sound is speech for this long, or half as long unless it is faint
    noise_crossings: int  # in 1/16
    loudest: int
    opening: int
    vowel_run: int
    since_vowel: int

    @micropython.viper
    def reset(self):
        self.noise_crossings = 0
        self.loudest = 0
        self.opening = 0
        self.vowel_run = 0
        self.since_vowel = int(self.consonant_frames)

    @micropython.viper
    def is_calm(self) -> int:
        """Measure the framer's full frame. Returns 1 if it seems to go on with a steady noise."""
        framer = self.framer
        last_peak = int(framer.peak)
        framer.measure()
        if int(self.noise.frames) < int(SETTLING_FRAMES) or 2 * int(self.noise.excess) > int(self.threshold):
            return 0
        return 1 if int(framer.peak) <= 2 * last_peak else 0

    @micropython.viper
    def judge(self, frame: int) -> int:
        """The verdict on the newest frame, which the noise floor and the denoiser already have."""
        noise = self.noise
        if int(self.since_vowel) < int(self.consonant_frames):
            self.since_vowel = int(self.since_vowel) + 1
        if int(noise.is_new):
            self.since_vowel = int(self.consonant_frames)
            return NEW_NOISE
        if int(noise.frames) <= _OPENING_FRAMES:
            self.opening = int(noise.level)
            self.noise_crossings = int(self.framer.crossings) << _CROSSINGS_BITS
        elif int(self.opening) - int(noise.floor) > int(self.drop):
            self.opening = 0
            return SPEECH_FROM_START
        if int(self._stands_out()) == 0:
            self.vowel_run = 0
            return NOT_SPEECH
        return int(self._is_near_vowel(frame)) if int(self.uses_gmm) else SPEECH

    @micropython.viper
    def _stands_out(self) -> int:
        level = int(self.noise.level)
        loudest = int(self.loudest) - int(self.fade)
        self.loudest = loudest if loudest > level else loudest + ((level - loudest) >> _LOUDEST_PACE_SHIFT)
        threshold = int(self.threshold)
        if int(self.noise.frames) < _ROUGH_FRAMES:
            threshold <<= 2
        extra_crossings = int(self.framer.crossings) - (int(self.noise_crossings) >> _CROSSINGS_BITS)
        if extra_crossings > int(self.hiss_crossings):
            threshold >>= 1
        if int(self.noise.excess) <= threshold:
            self.noise_crossings = int(self.noise_crossings) + extra_crossings
            return 0
        return 1 if level >= loudest - int(self.span) and int(self.framer.peak) >= _LEAST_PEAK else 0

    @micropython.viper
    def _is_near_vowel(self, frame: int) -> int:
        """Clatter and hiss sound like consonants, but come with no vowel. Soon after one, the GMM is not asked."""
        since_vowel = int(self.since_vowel)
        is_faint = 1 if int(self.loudest) - int(self.noise.floor) < int(self.faint) else 0
        reach = int(self.consonant_frames) >> (1 - is_faint)  # noise may hide a whole syllable of faint speech
        is_in_word = 1 if since_vowel < reach else 0
        if 2 * since_vowel < reach:
            return SPEECH
        if int(self.denoiser.hears_vowel(frame, is_faint)) == 0:
            self.vowel_run = 0
            return is_in_word
        self.vowel_run = int(self.vowel_run) + 1
        if int(self.vowel_run) >= int(self.vowel_frames) >> is_in_word:
            self.vowel_run = 0
            self.since_vowel = 0
        return SPEECH
