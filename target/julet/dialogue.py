"""A dialogue that is safe in a car: what cannot be taken back waits for a spoken yes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from julet.result import Result


class Dialogue:
    """For a grammar whose sentences fill the slot `intent`, among them `yes`, `no` and `cancel`.

    Commands with an intent in `confirm` are held back until a yes that comes within `answer_s`.
    """

    def __init__(self, recognizer: "Any", confirm: tuple = ("call", "redial"), answer_s: float = 8) -> None:
        self._wake = recognizer.wake
        self._is_at_button = not recognizer.front.split
        self._confirm = confirm
        self._answer_s = answer_s
        self._held: Result | None = None
        self._asked_at: float = 0
        self._may_ask_again = True

    def hear(self, result: "Result", now_s: float) -> tuple:
        """What the application is to do, and the result that it concerns. `now_s` is from any clock.

        wake      chime, or mute the radio
        command   carry it out; no other event's result is for acting on
        confirm   ask whether to carry it out
        dropped   say that it will not be
        repeat    ask for it again, or only for the slot `result.doubt`
        None      nothing
        """
        if not 0 <= now_s - self._asked_at <= self._answer_s:
            self._held = None
        if result.rejected:
            return self._refuse(result), result
        self._may_ask_again = True
        if self._wake and result.grammar == "wake":
            return "wake", result
        held, self._held = self._held, None
        intent = result.slots.get("intent")
        if held and intent == "yes":
            held.rejected = None
            return "command", held
        if held and intent in ("no", "cancel"):
            return "dropped", held
        if intent not in self._confirm:
            return "command", result
        result.rejected = "unconfirmed"
        self._held, self._asked_at = result, now_s
        self._listen()
        return "confirm", result

    def _refuse(self, result: "Result") -> str | None:
        if self._is_at_button:
            return "repeat"
        # Only someone who said the phrase is waiting for an answer. Asking just once keeps talk from holding it open.
        if "wake" not in result.details or not result.words or not self._may_ask_again:
            return None
        self._may_ask_again = False
        self._listen()
        return "repeat"

    def _listen(self) -> None:
        if self._wake:
            self._wake.open(self._answer_s)
