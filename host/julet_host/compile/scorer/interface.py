"""What the linker needs of a scorer."""

from dataclasses import dataclass
from typing import Protocol

from julet_host.compile.settings import Settings
from julet_host.image.writer import Arena, Part

MAX_STATES = 0xFFFE


@dataclass
class CompiledStates:
    parts: dict[str, Part]
    numbers: dict[int, int]  # the image's number for each of the model's states
    frame_nats: float  # the constant that every state's cost leaves out


class Scorer(Protocol):
    """Is made from a model and the states to keep. Fitting a budget compiles many times over, so it caches."""

    def compile(self, settings: Settings) -> CompiledStates:
        """With the front end."""


def requests_part(states: int, most_requests: int) -> Part:
    return {
        "count": 0,
        "states": Arena(2 * min(most_requests, states)),
        "listed": Arena(states),
    }
