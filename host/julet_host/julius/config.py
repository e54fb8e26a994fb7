"""The options of a run, in Julius's sections, and the recognition processes that they describe."""

from dataclasses import dataclass, field
from typing import NamedTuple

from julet_host.errors import InputError, Place
from julet_host.julius.options import OPTIONS

DEFAULT_NAME = "_default"


class Given(NamedTuple):
    """An option as the user gave it, with its paths resolved."""

    name: str
    values: tuple[str, ...]
    place: Place | None

    def error(self, reason: str) -> InputError:
        return InputError(f"{' '.join([self.name, *self.values])}: {reason}", self.place)


@dataclass
class Section:
    name: str = DEFAULT_NAME
    given: list[Given] = field(default_factory=list)
    id: int = 0  # as in Julius, declared sections count from 1

    def last(self, *names: str) -> Given | None:
        return next((given for given in reversed(self.given) if given.name in names), None)

    def text(self, name: str, default: str = "") -> str:
        given = self.last(name)
        return given.values[0] if given and given.values else default

    def switch(self, on: str, off: str, default: bool = False) -> bool:
        given = self.last(on, off)
        return given.name == on if given else default

    def number(self, name: str, default: int, low: int, high: int) -> int:
        given = self.last(name)
        value = int(given.values[0]) if given and given.values else default
        if given and not low <= value <= high:
            raise given.error(f"expected a number from {low} to {high}")
        return value


class ProcessOptions(NamedTuple):
    """All that one recognition process is made from."""

    general: Section
    am: Section
    lm: Section
    search: Section


@dataclass
class Config:
    sections: dict[str, list[Section]] = field(
        default_factory=lambda: {scope: [Section()] for scope in ("GLOBAL", "AM", "LM", "SR")}
    )

    @property
    def general(self) -> Section:
        return self.sections["GLOBAL"][0]

    def without_effect(self) -> list[str]:
        names = (given.name for sections in self.sections.values() for section in sections for given in section.given)
        return [name for name in dict.fromkeys(names) if OPTIONS[name].support == "without effect"]

    def processes(self) -> list[ProcessOptions]:
        return [
            ProcessOptions(self.general, self._used("AM", search, 1), self._used("LM", search, 2), search)
            for search in self.sections["SR"]
        ]

    def _used(self, scope: str, search: Section, position: int) -> Section:
        sections, declaration = self.sections[scope], search.last("-SR")
        if not declaration:
            if len(sections) > 1:
                raise InputError(f"there are several -{scope} sections; pair them with -SR NAME AM LM")
            return sections[0]
        wanted = declaration.values[position]
        # Number 0 is the default section, which the first that is declared has taken over.
        by_id = {"0": sections[0]} | {str(section.id): section for section in sections}
        by_name = {section.name: section for section in sections}
        if section := by_name.get(wanted) or by_id.get(wanted):
            return section
        names = ", ".join(section.name for section in sections)
        raise declaration.error(f"no -{scope} section is named {wanted}; there is {names}")
