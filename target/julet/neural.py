"""The neural scorer: a small network gives the costs of the same states as the model's Gaussians would."""

from julet.backend import FASTEST, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image


def open_front_end(image: "Image", backend: str) -> "Any":
    if backend == "float32":
        from julet.float32.neural import FloatFront

        return FloatFront(image, open_front_end(image, FASTEST))

    def stage(module: str, kind: str, prefix: str = "front_") -> "Any":
        return image.bind(prefix + module, getattr(kernels(module, backend), kind)())

    front = image.bind("front", stage("neural_front", "NeuralFront", ""))
    front.network = network = stage("neural_network", "NeuralNetwork", "")
    front.spectrum = spectrum = stage("spectrum", "Spectrum")
    front.detector = detector = stage("detector", "Detector")
    front.framer = spectrum.framer = detector.framer = stage("framer", "Framer")
    front.noise = detector.noise = stage("noise_floor", "NoiseFloor")
    front.noise.powers = spectrum.powers
    front.endpointer = stage("endpointer", "Endpointer")
    front.split = front.runs_network = 1
    front.may_doze = 0
    network.row = network.weight = network.remembered = 0  # under viper, a new attribute allocates
    front.reset()
    return front


class Acoustics:
    """As `julet.pipeline` describes it."""

    pulled_frames = 3
    classifier = None

    def __init__(self, image: "Image", backend: str, front: "Any") -> None:
        in_float = backend == "float32"
        backend = FASTEST if in_float else backend
        self._kernel = scorer = image.bind("neural_scorer", kernels("neural_scorer", backend).NeuralScorer())
        scorer.front = getattr(front, "kernel", front)  # what stands in for the front end names it so
        scorer.features = front.features
        scorer.requests = requests = image.bind("requests", kernels("requests", backend).Requests())
        scorer.garbage_state = len(requests.listed) - 1
        requests.listed[scorer.garbage_state] = 1  # so that it is never requested
        scorer.total = scorer.clarity = 0
        self.other_sound_penalty = scorer.other_sound_penalty
        self.garbage = self.scorer = scorer
        if in_float:
            from julet.float32.neural import FloatScorer

            self.scorer = FloatScorer(image, scorer)

    def open_doze(self, backend: str) -> "Any":
        front = self._kernel.front
        front.doze = doze = kernels("doze", backend).Doze()
        front.may_doze = 1
        doze.reset()
        return doze

    def attach_log(self, log: "Any") -> None:
        log.is_neural = 1
        log.neural = self._kernel
        log.features = self._kernel.vector

    # The network needs no cepstral mean. An application that keeps one works on, whatever image saved it.
    def save_mean(self) -> bytes:
        return b"neural"

    def restore_mean(self, saved: bytes) -> None:
        pass

    def reset_mean(self) -> None:
        pass
