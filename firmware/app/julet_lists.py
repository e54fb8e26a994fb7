"""Takes an open list's names over a UART, and keeps them in a file for the next power-up.

The sender writes `list NAME COUNT` and then that many entries, a line each. It waits for the answer to every line,
since a UART's buffer is small, and writing flash stops its interrupts.
"""

import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ARRIVING = "julet-list.new"
_LONGEST_LINE = 255
_PATIENCE_POLLS = 600  # about ten seconds of audio


def _kept(name: str) -> str:
    return "julet-%s.list" % name


class ListPort:
    def __init__(self, recognizer: "Any", names: list, uart: "Any") -> None:
        self._recognizer, self._names, self._uart = recognizer, names, uart
        self._can_read = hasattr(uart, "any")
        self._line = b""
        self._name: str | None = None  # of the list that is arriving
        self._file: Any = None
        self._to_come = self._idle_polls = 0
        for name in names:
            try:
                with open(_kept(name), "rb") as file:
                    recognizer.set_list(name, file)
            except OSError:
                pass  # none has been sent
            except ValueError as error:
                self._answer(name, error="the kept list does not suit this image: %s" % error)

    def poll(self) -> None:
        """Call it for each block of audio. While nothing arrives it allocates nothing."""
        if not (self._can_read and self._uart.any()):
            if self._name or self._line:
                self._wait()
            return
        self._idle_polls = 0
        lines = (self._line + self._uart.read(self._uart.any())).split(b"\n")
        self._line = lines.pop()[: _LONGEST_LINE + 1]
        for line in lines:
            try:
                self._take(line)
            except (OSError, ValueError) as error:
                self._give_up(error if isinstance(error, ValueError) else "the board cannot store it (%s)" % error)

    def _wait(self) -> None:
        self._idle_polls += 1
        if self._idle_polls > _PATIENCE_POLLS:
            self._line = b""
            if self._name:
                self._give_up("the sender stopped with %d entries to come" % self._to_come)

    def _take(self, line: bytes) -> None:
        if len(line) > _LONGEST_LINE:
            raise ValueError("a line is longer than %d bytes" % _LONGEST_LINE)
        if self._name:
            self._file.write(line + b"\n")
            self._to_come -= 1
        elif line.strip():
            self._begin(line.split())
        else:
            return
        if self._to_come:
            self._answer(self._name, to_come=self._to_come)
        else:
            self._finish()

    def _begin(self, words: list) -> None:
        names = [name for name in self._names if words[:2] == [b"list", name.encode()]]
        if not names or len(words) != 3 or not words[2].isdigit():
            raise ValueError("expected `list NAME COUNT`, where NAME is " + " or ".join(self._names))
        self._name, self._to_come = names[0], int(words[2])
        self._file = open(_ARRIVING, "wb")

    def _finish(self) -> None:
        """The rename is the one step that changes what the next power-up finds."""
        self._file.close()
        with open(_ARRIVING, "rb") as file:
            left_out = self._recognizer.set_list(self._name, file)
        os.rename(_ARRIVING, _kept(str(self._name)))
        self._answer(self._name, to_come=0, left_out=left_out)
        self._name = self._file = None

    def _give_up(self, reason: "Any") -> None:
        if self._file:
            try:
                self._file.close()
                os.remove(_ARRIVING)
            except OSError:
                pass
        self._answer(self._name, error=str(reason))
        self._name = self._file = None

    def _answer(self, name: "str | None", error: "str | None" = None, **fields: "Any") -> None:
        self._uart.write(json.dumps(dict(fields, list=name, error=error)) + "\n")
