"""Where the US English model, dictionary and N-gram of CMU Sphinx are installed, and julet's weights for it."""

from importlib import util
from pathlib import Path

from julet_host.errors import InputError

MODEL = "en-us"
DICTIONARY = "cmudict-en-us.dict"
LANGUAGE_MODEL = "en-us.lm.bin"
WEIGHT_SIZES = ("large", "small")


def english_path(name: str) -> Path:
    """The package is located, not imported: julet uses its data and never its decoder."""
    package = util.find_spec("pocketsphinx")
    path = Path(package.origin).parent / "model" / "en-us" / name if package and package.origin else None
    if path is None or not path.exists():
        raise InputError(f"the English data ({name}) is not installed; run `pip install pocketsphinx==5.1.1`")
    return path


def bundled_folder() -> Path:
    """The wheel carries `models_bin` inside the package; a checkout has it at the top."""
    package = Path(__file__).resolve().parents[1]
    return package / "models_bin" if (package / "models_bin").is_dir() else package.parents[1] / "models_bin"


def weights_path(size: str) -> Path:
    return bundled_folder() / f"english-{size}.jnw"
