"""Scores results against labels: word errors by kind, sentences, slots and false accepts."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from julet.rejection import least_chance
from julet_host.formats.transcripts import Transcript, split_words

_MS_PER_HOUR = 3_600_000


class WordErrors(NamedTuple):
    substitutions: int
    deletions: int
    insertions: int


def word_errors(said: Sequence[str], heard: Sequence[str]) -> WordErrors:
    """The fewest edits; among as few, those that leave the most words right."""
    row = [(count, 0) for count in range(len(heard) + 1)]  # (edits, substitutions)
    for done, word in enumerate(said, 1):
        diagonal, row[0] = row[0], (done, 0)
        for column, other in enumerate(heard, 1):
            is_wrong = word != other
            edits, substitutions = min(row[column], row[column - 1])
            best = min((edits + 1, substitutions), (diagonal[0] + is_wrong, diagonal[1] + is_wrong))
            diagonal, row[column] = row[column], best
    edits, substitutions = row[-1]
    deletions = (edits - substitutions + len(said) - len(heard)) // 2
    return WordErrors(substitutions, deletions, edits - substitutions - deletions)


def _words(text: str) -> list[str]:
    return split_words(text.casefold())


def at_sensitivity(result: dict[str, Any], sensitivity: float) -> dict[str, Any]:
    """The result as another sensitivity would have judged it."""
    is_dictated = "pass1_text" in result
    if is_dictated or not result["text"] or result["rejected"] not in (None, "low confidence", "incomplete"):
        return result
    return result | {
        "rejected": None if round(1000 * result["confidence"]) >= least_chance(sensitivity) else "low confidence"
    }


def is_wake(result: dict[str, Any]) -> bool:
    return result["grammar"] == "wake" and "wake" in result


class Tally:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, label: Transcript, result: dict[str, Any] | None) -> bool:
        """Returns whether the result is right. One that is rejected, or None, counts as nothing heard."""
        counts = self._counts
        counts.update(files=1, unreadable=int(result is None), rejected=int(bool(result and result["rejected"])))
        text, slots = (result["text"], result["slots"]) if result and not result["rejected"] else ("", {})
        if not label.in_grammar:
            counts.update(outside=1, false_accepts=int(bool(text)))
            return not text
        is_right = True
        if label.text is not None:
            errors = word_errors(_words(label.text), _words(text))
            is_right = not any(errors)
            counts.update(errors._asdict(), words=len(_words(label.text)), sentences=1, right_sentences=int(is_right))
        means_right = is_right
        if label.slots:  # slots that the label does not name are free
            hits = [name in slots and _words(slots[name]) == _words(value) for name, value in label.slots.items()]
            means_right = all(hits)
            is_right &= means_right
            counts.update(slots=len(hits), right_slots=sum(hits), slotted=1, right_slotted=int(all(hits)))
        is_accepted = bool(result and not result["rejected"])
        counts.update(["inside", "right" if means_right else "wrong" if is_accepted else "refused"])
        return is_right

    def add_talk(self, seconds: float, results: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Count the results of audio that holds no command. Returns those that were accepted."""
        accepted = [result for result in results if not result["rejected"]]
        wakes = sum(map(is_wake, accepted))
        self._counts.update(talk_ms=round(1000 * seconds), talk_accepts=len(accepted) - wakes, talk_wakes=wakes)
        return accepted

    def report(self) -> dict[str, int | float]:
        """Counts, and percentages to one decimal. `accuracy` is of whole files, by their slots if they have any."""
        counts = self._counts

        def percent(part: int, whole: str) -> float:
            return round(100 * part / max(counts[whole], 1), 1)

        report: dict[str, int | float] = {name: counts[name] for name in ("files", "unreadable", "rejected")}
        if counts["inside"]:
            report["inside"] = counts["inside"]
            report |= {name: percent(counts[name], "inside") for name in ("right", "wrong", "refused")}
        if counts["words"]:
            errors = sum(counts[kind] for kind in WordErrors._fields)
            report |= {name: counts[name] for name in ("words", *WordErrors._fields)}
            report |= {"wer": percent(errors, "words"), "word_accuracy": percent(counts["words"] - errors, "words")}
        if counts["sentences"]:
            report["accuracy"] = report["sentence_accuracy"] = percent(counts["right_sentences"], "sentences")
        if counts["slotted"]:
            report |= {"slots": counts["slots"], "slot_accuracy": percent(counts["right_slots"], "slots")}
            report["accuracy"] = percent(counts["right_slotted"], "slotted")
        if counts["outside"]:
            report |= {"outside": counts["outside"], "false_accepts": percent(counts["false_accepts"], "outside")}
        if hours := counts["talk_ms"] / _MS_PER_HOUR:
            report |= {"talk_minutes": round(60 * hours, 1), "talk_accepts": counts["talk_accepts"]}
            report |= {f"{name}_an_hour": round(counts[f"talk_{name}"] / hours, 1) for name in ("accepts", "wakes")}
        return report
