"""Joins the kernels of the integer front end."""

from julet.backend import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.image import Image


def bind_stage(image: "Image", backend: str, module: str, kind: str) -> "Any":
    return image.bind("front_" + module, getattr(kernels(module, backend), kind)())


def open_front_end(image: "Image", backend: str) -> "Any":
    """The image's `FrontEnd`, as from cold and set to split a stream into utterances."""
    front = image.bind("front", kernels("front_end", backend).FrontEnd())
    front.framer = framer = bind_stage(image, backend, "framer", "Framer")
    front.spectrum = spectrum = bind_stage(image, backend, "spectrum", "Spectrum")
    front.detector = detector = bind_stage(image, backend, "detector", "Detector")
    front.endpointer = endpointer = bind_stage(image, backend, "endpointer", "Endpointer")
    front.cepstra = cepstra = bind_stage(image, backend, "cepstra", "Cepstra")
    front.normaliser = normaliser = bind_stage(image, backend, "normaliser", "Normaliser")
    spectrum.framer = detector.framer = framer
    detector.powers = spectrum.powers
    normaliser.cepstra = cepstra
    normaliser.endpointer = endpointer
    normaliser.features = front.features
    front.split = 1
    front.reset()
    return front
