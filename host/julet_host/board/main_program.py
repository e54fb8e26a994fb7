"""The main.py that leaves a board listening: the blocking example, with the board's wiring and the image's name."""

from itertools import product

from julet.labels import SEPARATOR
from julet_host.board.sources import FIRMWARE
from julet_host.board.survey import Survey
from julet_host.errors import InputError

MAIN = "main.py"
LEAST_BUFFER_MS, AMPLE_BUFFER_MS = 250, 500  # of audio that can wait while the decoder is busy
_I2S_BYTES_PER_SAMPLE = 8
_TEENSY = {"I2S_BUS": 1, "SCK": "D21", "WS": "D20", "SD": "D8", "UART_PORT": 1}


def microphone_bytes(sample_rate: int, buffer_ms: int) -> int:
    return sample_rate * buffer_ms // 1000 * _I2S_BYTES_PER_SAMPLE


def can_confirm(image: bytes) -> bool:
    """Whether a label of the image says yes. Without one, a command that waits for a yes could never be given."""
    return f"{SEPARATOR}intent{SEPARATOR}=yes".encode() in image


def _with_settings(program: str, settings: dict[str, object]) -> str:
    lines = program.split("\n")
    for name, value in settings.items():
        lines = [f"{name} = {value!r}" if line.startswith(f"{name} = ") else line for line in lines]
    return "\n".join(lines)


def _wiring(survey: Survey) -> dict[str, object] | None:
    """The example is wired for a Pico."""
    return {} if survey.is_rp2 else dict(_TEENSY) if "Teensy" in survey.machine else None


def main_program(survey: Survey, image_path: str, sample_rate: int, buffer_ms: int, confirms: bool) -> bytes:
    wiring = _wiring(survey)
    if not survey.has_i2s:
        raise InputError("this board's firmware has no machine.I2S to read a microphone; leave out --main")
    if wiring is None or not survey.block_bytes:
        cure = "leave it out, and set the pins in examples/blocking.py from `julet export`"
        raise InputError(f"--main knows the wiring of Picos and Teensys only; {cure}")
    example = (FIRMWARE / "app" / "examples" / "blocking.py").read_text(encoding="utf-8")
    settings = {"IMAGE": image_path, "SAMPLE_RATE": sample_rate, "BUFFER_MS": buffer_ms}
    if not confirms:
        settings["CONFIRM"] = ()
    return _with_settings(example, wiring | settings).encode()


def has_our_main(survey: Survey) -> bool:
    """Whether the board's main.py is as a deploy wrote it. One that the user has edited is the user's."""
    if survey.main_program is None or _wiring(survey) is None or not survey.has_i2s:
        return False
    theirs = _with_settings(survey.main_program.decode(errors="replace"), {"IMAGE": "", "SAMPLE_RATE": 0})
    choices = product((LEAST_BUFFER_MS, AMPLE_BUFFER_MS), (False, True))
    return any(theirs.encode() == main_program(survey, "", 0, *choice) for choice in choices)
