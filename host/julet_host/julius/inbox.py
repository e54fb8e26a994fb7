"""How the threads that wait on inputs and clients hand their work to the engine, which alone touches the decoder."""

import threading
from collections import deque
from collections.abc import Callable, Iterable

_MAX_WAITING_INPUTS = 32


class Inbox:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._commands: list[tuple[Callable[[], object], threading.Event]] = []
        self._inputs: deque[object] = deque()

    def call(self, command: Callable[[], object]) -> None:
        """Have the engine run `command`, and wait until it has, so that no client can pile up work."""
        is_done = threading.Event()
        with self._changed:
            self._commands.append((command, is_done))
            self._changed.notify_all()
        is_done.wait()

    def fill_from(self, inputs: Iterable[object]) -> None:
        """Read `inputs` in the background. After them comes None, or the exception that ended them."""

        def fill() -> None:
            try:
                for item in inputs:
                    self._put(item)
                self._put(None)
            except Exception as error:
                self._put(error)

        threading.Thread(target=fill, daemon=True).start()

    def _put(self, item: object) -> None:
        with self._changed:
            self._changed.wait_for(lambda: len(self._inputs) < _MAX_WAITING_INPUTS)
            self._inputs.append(item)
            self._changed.notify_all()

    def run_commands(self, wants_input: bool) -> None:
        """Wait until there is work, and run the commands among it."""
        with self._changed:
            self._changed.wait_for(lambda: self._commands or (wants_input and self._inputs))
            commands, self._commands = self._commands, []
        for command, is_done in commands:
            command()
            is_done.set()

    @property
    def has_input(self) -> bool:
        return bool(self._inputs)

    def take_input(self) -> object:
        with self._changed:
            self._changed.notify_all()
            return self._inputs.popleft()
