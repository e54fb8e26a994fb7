"""Rests the neural network while someone talks on and a wake phrase is awaited.

A phrase starts after a pause, or is louder than the talk before it, and the level alone shows both. The network lags
the audio, so when such a cue wakes it, it still hears the phrase from its start.
"""

from julet.kernels.viper import const, micropython

# Levels are log powers, 1024 to the nat, and times are in spectra of 15 ms.
_PAUSE = const(8)
_JUMP = const(700)  # 3 dB
_SETTLING = const(32)  # a level that rises more slowly for each spectrum does not jump
_DIP = const(2400)  # 10 dB
_LULL = const(56)  # so long a dip is the end of the talk, though babble hides the pause from the detector
_ALERT = const(16)  # after a cue, the spotter needs this long to get hold of a phrase
_LONGEST = const(1 << 20)


class Doze:
    is_asleep: int
    since_cue: int
    settled: int  # follows the speaker's level
    lull: int
    last_pause: int

    @micropython.viper
    def reset(self):
        self.settled = 0
        self.lull = 0
        self.last_pause = 0
        self.rouse()

    @micropython.viper
    def rouse(self):
        self.is_asleep = 0
        self.since_cue = 0

    @micropython.viper
    def watch(self, sustained: int, level: int, pause: int):
        """Take in the newest spectrum: its own level, the speaker's, and the detector's pause so far."""
        settled = int(self.settled) + _SETTLING
        has_jumped = 1 if level > settled + _JUMP else 0
        self.settled = level if has_jumped or level < settled else settled
        lull = 0 if sustained >= level - _DIP or pause >= _PAUSE else int(self.lull) + 1
        self.lull = lull if lull < _LULL else _LULL
        if has_jumped or lull >= _LULL or (pause == 0 and int(self.last_pause) >= _PAUSE):
            self.rouse()
        elif int(self.since_cue) < _LONGEST:
            self.since_cue = int(self.since_cue) + 1
        self.last_pause = pause

    @micropython.viper
    def allow(self, unsearched: int):
        """The spotter, which is so many spectra behind the audio, has found only other talk."""
        if int(self.since_cue) - unsearched >= _ALERT:
            self.is_asleep = 1
