"""Small sound images to forge from, which between them have every declared part."""

from julet_host.build import BuildOptions, build_image
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.neural_weights import format_neural_weights
from tests.compatibility.released import FOLDER, IMAGES
from tests.fuzz.binary_files import random_weights


def seed_images(scratch):
    """By name: those of the first release, and some built now."""
    model, weights = FOLDER / "mkbinhmm.jam", scratch / "random.weights"
    weights.write_bytes(format_neural_weights(random_weights(read_acoustic_model(model))))
    grammar = {"grammar": [FOLDER / "commands.jsgf"]}
    dictation = {"lm": FOLDER / "forward.bingram", "linear_words": 2, "piece_ms": 1000, "hypotheses": 256}
    builds = {
        "gaussian": dictation | {"denoise": True, "factoring": 2, "word_pairs": True},
        "wake": grammar | {"wake": ["uia eyu"]},
        "neural": grammar | {"weights": weights, "keep_float": True},
        "neural-wake": grammar | {"weights": weights, "wake": ["uia eyu"]},
        "neural-dictation": dictation | {"weights": weights},
    }
    common = {"am": model, "dict": [FOLDER / "words.dict"], "max_active": 40}
    built = {name: build_image(BuildOptions(**common, **options)).data for name, options in builds.items()}
    (scratch / "names.txt").write_text("zoom in\nzoom out\n")  # in English, which alone has letter-to-sound
    built["open-list"] = build_image(BuildOptions(words=[scratch / "names.txt"], open_list=["names=8"])).data
    return {name: (FOLDER / f"{name}.jlt").read_bytes() for name in IMAGES} | built
