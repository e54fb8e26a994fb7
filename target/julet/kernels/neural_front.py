"""From PCM to the neural network's output for each step of each utterance.

A step is two spectra, and three of the acoustic model's frames. The endpointer counts spectra; all that is shown to the
search is in the model's frames.
"""

from julet.kernels.detector import Detector
from julet.kernels.endpointer import ENDED, FRAME, NOTHING, RESTARTED, Endpointer
from julet.kernels.framer import Framer
from julet.kernels.neural_network import PASS_STEPS, SIGNED_ZERO, NeuralNetwork
from julet.kernels.noise_floor import NoiseFloor
from julet.kernels.spectrum import Spectrum
from julet.kernels.sustain import SUSTAIN_SPECTRA, sustained_level
from julet.kernels.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:  # only an image with a wake phrase has one
    from julet.kernels.doze import Doze

PASS_DUE = const(4)  # from `pull`, if another than the kernel runs the network
INPUT_PER_NAT = const(256)
OUTPUT_ONE = const(256)
PENDING_STEPS = const(64)

_STEP_FRAMES = const(3)
_BYTE_SHIFT = const(7)  # a waiting spectrum has a byte a channel, in 1/8 nat
_BYTE_ZERO = const(13 * 1024)  # the log power of a byte of 0, which is 3 nats below one step of the samples
_INPUT_SHIFT = const(2)  # from log powers to INPUT_PER_NAT
_FEATURE_ZERO = const(1 << 24)  # features are in the scale of `FrontEnd`'s
_FEATURE_SHIFT = const(4)
_CATCH_UP_PAUSE = const(8)  # spectra of pause, after which the search starts to catch up with the audio
_FINAL_SILENT_STEPS = const(5)  # longer than the closure of a consonant
_OPEN = const(0)  # the stages of an utterance
_CLOSING = const(1)
_CUT = const(2)  # closing, since it has reached the longest length


class NeuralFront:
    """Has the methods of `FrontEnd`, and its fields from `dims` on. Levels are log powers, 1024 to the nat."""

    framer: Framer
    spectrum: Spectrum
    noise: NoiseFloor
    detector: Detector
    endpointer: Endpointer
    network: NeuralNetwork
    runs_network: int
    doze: "Doze"
    may_doze: int
    delay: int  # steps by which the network's outputs lag its inputs
    # The network hears each channel against the speaker's level, so gain does not matter.
    depth: int  # how far below the level it hears
    headroom: int  # and above it
    band_first: int  # the level is the loudest of these channels
    band_end: int
    fade: int  # of the level, for each spectrum of an utterance
    idle_fade: int  # and between utterances
    level_lookahead: int  # spectra

    spectra: ptr8  # the endpointer's ring
    loudests: ptr16  # of the band, in the last few spectra
    step_frames: ptr32  # a ring with the first frame of each step that is in the network
    level: int
    repeats: int  # whether the newest spectrum is a copy of the one before
    # Of the open utterance:
    stage: int
    taken: int  # spectra
    given: int  # steps
    spoken_steps: int
    silent_steps: int  # in a row
    spoken_until: int  # the spectrum after the last that the network took for speech

    dims: int
    sample_rate: int
    shift_samples: int
    split: int
    sentence_complete: int
    features: ptr32
    frame: int
    is_speech: int
    frames: int
    speech_frames: int
    level_db: int
    clipped_samples: int
    cut: int

    @micropython.viper
    def reset(self):
        self.framer.reset()
        self.noise.reset()
        self.detector.reset()
        self.endpointer.reset()
        for at in range(int(SUSTAIN_SPECTRA)):
            ptr16(self.loudests)[at] = 0
        self.level = 0
        self.repeats = 0
        self.frame = 0
        self.is_speech = 0
        self.stage = _OPEN
        self.given = 0
        self.spoken_steps = 0
        self._end_utterance()

    @micropython.viper
    def push(self, pcm: object, at: int, end: int) -> int:
        framer = self.framer
        at = int(framer.take(pcm, at, end))
        if int(framer.filled) <= int(framer.window_samples):
            return at
        # In a steady silence, and while the network rests, every second spectrum is not analysed.
        is_calm = int(self.detector.is_calm()) & int(self._is_idle())
        is_asleep = int(self._is_asleep())
        self.repeats = 0 if int(self.repeats) else is_calm | is_asleep
        verdict = 0
        if int(self.repeats):
            verdict = is_asleep if int(self.endpointer.run) else 0  # as on the spectrum before
        else:
            self.spectrum.analyse()
            if int(framer.peak):
                self.noise.update()
                verdict = int(self.detector.judge(0))
        self._store()
        self.endpointer.add(verdict, int(self.noise.level) >> 8, int(framer.peak), int(framer.clipped))
        if int(self._is_held()):
            self.endpointer.hold(int(self.spoken_until))
        self._let_go()
        framer.advance()
        return at

    @micropython.viper
    def _is_held(self) -> int:
        """The network hears fainter speech than the detector does, so it gets all that soon follows what it heard."""
        endpointer = self.endpointer
        reach = int(endpointer.hesitation) if int(endpointer.hesitation) else int(endpointer.end_pause)
        return 1 if int(self.spoken_until) and int(endpointer.written) - int(self.spoken_until) < reach else 0

    @micropython.viper
    def _is_idle(self) -> int:
        return 0 if int(self._is_held()) else int(self.endpointer.is_idle())

    @micropython.viper
    def _is_asleep(self) -> int:
        return int(self.doze.is_asleep) if int(self.may_doze) else 0

    @micropython.viper
    def _store(self):
        """Put the newest spectrum in the ring, and follow the level of what is sustained."""
        endpointer = self.endpointer
        powers = ptr16(self.spectrum.powers)
        spectra = ptr8(self.spectra)
        channels = int(self.spectrum.channels)
        row = int(endpointer.written) % int(endpointer.capacity) * channels
        for channel in range(channels):
            byte = (powers[channel] - _BYTE_ZERO + (1 << (_BYTE_SHIFT - 1))) >> _BYTE_SHIFT
            spectra[row + channel] = 0 if byte < 0 else byte if byte < 255 else 255
        first = int(self.band_first)
        end = int(self.band_end)
        sustained = int(sustained_level(self.spectrum.powers, first, end, self.loudests, int(endpointer.written)))
        faded = int(self.level) - int(self.idle_fade if int(self._is_idle()) else self.fade)
        self.level = faded if faded > sustained else sustained
        if int(self.may_doze):
            self.doze.watch(sustained, int(self.level), int(endpointer.pause))

    @micropython.viper
    def _let_go(self):
        """Have the endpointer release spectra once the level has seen far enough past them, and sooner in a pause."""
        endpointer = self.endpointer
        # Until speech is heard, the level must look as far ahead as it can, or the noise would pass for the speaker.
        lag = int(endpointer.lookahead) - int(self.spoken_steps)
        if lag < int(self.level_lookahead):
            lag = int(self.level_lookahead)
        if int(endpointer.pause) > _CATCH_UP_PAUSE and int(self._is_asleep()) == 0:
            lag -= 2 * (int(endpointer.pause) - _CATCH_UP_PAUSE)
        due = int(endpointer.written) - int(endpointer.read) - (lag if lag > 0 else 0)
        endpointer.credit = due if due > 0 else 0

    @micropython.viper
    def finish(self):
        self.endpointer.finish()

    @micropython.viper
    def pull(self) -> int:
        endpointer = self.endpointer
        network = self.network
        while True:
            if int(self.given) < int(self.taken) >> 1 and int(self.given) + int(self.delay) < int(network.steps):
                return int(self._give())
            waiting = int(self.taken) - 2 * int(network.steps)
            if int(self.stage) != _OPEN:
                # The rest of a pause that the network has already heard is not worth another pass.
                is_over = int(self.silent_steps) >= _FINAL_SILENT_STEPS and int(endpointer.pause) > int(
                    endpointer.trail
                )
                if is_over or int(self.given) >= int(self.taken) >> 1:
                    return int(self._close())
            if int(self.stage) != _OPEN or waiting == 2 * int(PASS_STEPS):
                # After the end come inputs of 0, to push the last steps through.
                for slot in range(waiting if waiting > 0 else 0, 2 * int(PASS_STEPS)):
                    self._put(slot, -1)
                if int(self.runs_network) == 0:
                    return PASS_DUE
                network.run()
                continue
            event = int(endpointer.release(int(self.split), int(self.sentence_complete)))
            if event == int(NOTHING):
                return event
            if event == int(RESTARTED):
                self._end_utterance()
                return event
            if event == int(ENDED):
                self.stage = _CLOSING
            elif int(endpointer.frames) == int(endpointer.longest):
                self.stage = _CUT
            elif waiting & 1 == 0 and int(self._is_asleep()):
                endpointer.take(-1)
            else:
                self._take(waiting)

    @micropython.viper
    def _take(self, slot: int):
        endpointer = self.endpointer
        read = int(endpointer.read)
        if slot & 1 == 0:
            ptr32(self.step_frames)[(int(self.taken) >> 1) % PENDING_STEPS] = read + (read >> 1)
        self._put(slot, read % int(endpointer.capacity))
        self.taken = int(self.taken) + 1
        endpointer.take(int(self.sentence_complete))

    @micropython.viper
    def _put(self, slot: int, row: int):
        """Make a row of the ring, or zeros for -1, one of the pass's spectra."""
        spectra = ptr8(self.spectra)
        inputs = ptr16(self.network.inputs)
        channels = int(self.spectrum.channels)
        steps = int(PASS_STEPS)
        bottom = int(self.level) - int(self.depth) - _BYTE_ZERO
        top = int(self.depth) + int(self.headroom)
        first = steps * channels * (2 + (slot & 1)) + (slot & ~1)
        for channel in range(channels):
            byte = spectra[row * channels + channel] if row >= 0 else 0
            value = (byte << _BYTE_SHIFT) - bottom if byte else 0
            value = 0 if value < 0 else value if value < top else top
            inputs[first + steps * (channel & ~1) + (channel & 1)] = value >> _INPUT_SHIFT

    @micropython.viper
    def _give(self) -> int:
        endpointer = self.endpointer
        if int(self.stage) == _OPEN and int(self._has_heard_a_pause()):
            if int(self.spoken_steps) == 0:
                self.silent_steps = 0
                endpointer.begin_utterance()
                return int(RESTARTED)
            if int(self.split) and int(endpointer.is_open):
                endpointer.is_ending = 1
        outputs = ptr16(self.network.outputs)
        features = ptr32(self.features)
        steps = int(PASS_STEPS)
        zero = _FEATURE_ZERO - (int(SIGNED_ZERO) << _FEATURE_SHIFT)
        first = 2 * ((int(self.given) + int(self.delay)) % steps)
        for dimension in range(int(self.dims)):
            features[dimension] = zero + (outputs[first + steps * (dimension & ~1) + (dimension & 1)] << _FEATURE_SHIFT)
        self.frame = ptr32(self.step_frames)[int(self.given) % PENDING_STEPS]
        self.given = int(self.given) + 1
        return int(FRAME)

    @micropython.viper
    def _has_heard_a_pause(self) -> int:
        """The network overrules a detector that noise holds open."""
        endpointer = self.endpointer
        if int(endpointer.enabled) == 0 or int(endpointer.hesitation) == 0:
            return 0
        is_complete = int(self.sentence_complete) > 0
        return (
            1
            if 2 * int(self.silent_steps) >= int(endpointer.end_pause if is_complete else endpointer.hesitation)
            else 0
        )

    @micropython.viper
    def hear(self, is_speech: int):
        """The scorer's verdict on the step that was given last."""
        self.is_speech = is_speech
        if is_speech:
            self.spoken_until = int(self.frame) - int(self.frame) // _STEP_FRAMES + 2
        self.spoken_steps = int(self.spoken_steps) + is_speech
        self.silent_steps = 0 if is_speech else int(self.silent_steps) + 1

    @micropython.viper
    def rest(self):
        """The search has no use for the talk that is going on."""
        searched = int(self.frame) - int(self.frame) // _STEP_FRAMES
        self.doze.allow(int(self.endpointer.written) - searched)

    @micropython.viper
    def _close(self) -> int:
        """A sound in a stream that held no speech is no utterance."""
        endpointer = self.endpointer
        is_cut = 1 if int(self.stage) == _CUT else 0
        event = int(ENDED if int(self.spoken_steps) | int(endpointer.is_finished) | is_cut else RESTARTED)
        self._end_utterance()
        if int(endpointer.is_finished) and is_cut == 0:
            self.framer.restart()
            endpointer.reset()
        if is_cut == 0:
            self.level = 0  # the next speaker may be another
        return event

    @micropython.viper
    def _end_utterance(self):
        endpointer = self.endpointer
        self.frames = _STEP_FRAMES * int(self.given)
        self.speech_frames = _STEP_FRAMES * int(self.spoken_steps)
        self.clipped_samples = endpointer.clipped
        self.level_db = self.spectrum.peak_db(int(endpointer.peak))
        self.cut = 1 if int(self.stage) == _CUT else 0
        self.sentence_complete = -1
        self.stage = _OPEN
        self.taken = 0
        self.spoken_until = 0
        self.given = 0
        self.spoken_steps = 0
        self.silent_steps = 0
        self.network.steps = 0
        if int(self.may_doze):
            self.doze.reset()
        endpointer.begin_utterance()

    @micropython.viper
    def learn(self):
        """The network carries nothing from one utterance to the next."""
        return

    @micropython.viper
    def loudest(self, first: int, end: int) -> int:
        return int(self.endpointer.loudest(first - first // _STEP_FRAMES, end - end // _STEP_FRAMES))
