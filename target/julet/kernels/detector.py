"""Tells speech from noise, frame by frame: by level and zero crossings, and then by the speech GMM."""

from julet.kernels.denoiser import Denoiser
from julet.kernels.framer import Framer
from julet.kernels.noise_floor import NoiseFloor
from julet.kernels.viper import const, micropython

NOT_SPEECH = const(0)
SPEECH = const(1)
SPEECH_FROM_START = const(2)  # what was taken for the noise at the start of the input was speech


class Detector:
    """Levels are log powers, 1024 to the nat."""

    framer: Framer
    noise: NoiseFloor
    denoiser: Denoiser
    threshold: int  # of the excess over the noise floors
    hiss_crossings: int  # with this many zero crossings more than the noise has, half of the threshold is enough
    span: int  # what is this far below the recent speech is breath or echo
    fade: int  # how much of the recent speech's level is forgotten each frame
    drop: int  # a floor that falls this far below the opening frames shows that they were speech
    least_peak: int
    uses_gmm: int
    gmm_margin: int
    noise_crossings: int  # in 1/16
    loudest: int
    opening: int
    unvoiced: int
    voiced_run: int
    need: int
    hold: int

    @micropython.viper
    def reset(self):
        self.noise_crossings = 0
        self.loudest = 0
        self.opening = 0
        self.unvoiced = 1000
        self.voiced_run = 0

    @micropython.viper
    def judge(self, frame: int) -> int:
        """The verdict on the newest frame, which the noise floor and the denoiser already have."""
        noise = self.noise
        level = int(noise.level)
        self.unvoiced = int(self.unvoiced) + 1
        loudest = int(self.loudest) - int(self.fade)
        self.loudest = loudest if loudest > level else loudest + ((level - loudest) >> 3)
        if int(noise.frames) <= 3:
            self.opening = level
            self.noise_crossings = int(self.framer.crossings) << 4
        elif int(self.opening) - int(noise.floor) > int(self.drop):
            self.opening = 0
            return SPEECH_FROM_START
        threshold = int(self.threshold)
        extra_crossings = int(self.framer.crossings) - (int(self.noise_crossings) >> 4)
        if extra_crossings > int(self.hiss_crossings):
            threshold >>= 1
        if int(noise.excess) <= threshold:
            self.noise_crossings = int(self.noise_crossings) + extra_crossings
            return NOT_SPEECH
        if level < loudest - int(self.span) or int(self.framer.peak) < int(self.least_peak):
            return NOT_SPEECH
        if int(self.uses_gmm) and (int(self.unvoiced) > 8 or int(self.voiced_run) < int(self.need)):
            if int(self.denoiser.speech_margin(frame)) >= int(self.gmm_margin):
                self.voiced_run = int(self.voiced_run) + 1
                if int(self.voiced_run) >= int(self.need):
                    self.unvoiced = 0
            else:
                self.voiced_run = 0
                if int(self.unvoiced) > int(self.hold):
                    return NOT_SPEECH
        return SPEECH
