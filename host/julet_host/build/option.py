"""Declares an option of a build once, for Python and for the command line.

An option is a field of an `Options` dataclass, and its flag is its name with dashes. One that is not given is None,
or empty, so that the defaults can follow the application. A class's docstring heads its flags in the help.
"""

from collections.abc import Callable, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from os import PathLike
from types import MappingProxyType
from typing import Any, Literal, TypeVar

from julet_host.errors import InputError

# What an option needs to have any effect. "gaussians" includes their cepstral features and their denoiser.
Topic = Literal["gaussians", "grammar", "dictation"]

_Settings = TypeVar("_Settings", bound=Any)


@dataclass(frozen=True)
class Option:
    """An option's help, and the values that it takes. Without `check` or `choices` it is True or False."""

    meaning: str
    check: Callable[[Any], Any] | None = None  # takes text or a value, and returns the value or raises ValueError
    metavar: str | tuple[str, ...] | None = None  # with a tuple, the option takes that many values
    choices: Sequence[Any] = ()
    default: str | None = None  # in words, where no field of the settings has the option's name
    concerns: Topic | None = None  # else that of its class
    many: Literal["listed", "repeated"] | None = None  # a sequence: after one flag, or with a flag for each
    says: Literal["yes", "no", "either"] = "yes"  # the flags of a switch: --name, --no-name or both
    alias: str | None = None
    writes: bool = False  # it names a file to write
    everyday: bool = False  # the short help shows it

    def checked_one(self, value: Any) -> Any:
        if self.check:
            return self.check(value)
        allowed = {str(choice): choice for choice in self.choices or (True, False)}
        if str(value) not in allowed:
            raise ValueError(f"expected {' or '.join(allowed)}, not {value!r}")
        return allowed[str(value)]

    def checked(self, value: Any) -> Any:
        if not self.many and not isinstance(self.metavar, tuple):
            return self.checked_one(value)
        values = tuple(map(self.checked_one, [value] if isinstance(value, str | PathLike) else value))
        if isinstance(self.metavar, tuple) and len(values) != len(self.metavar):
            raise ValueError(f"expected {' '.join(self.metavar)}")
        return values


def option(meaning: str, check: Callable[[Any], Any] | None = None, metavar: Any = None, **details: Any) -> Any:
    """A field of an `Options` class. The arguments are those of `Option`."""
    declared = Option(meaning, check, metavar, **details)
    return field(default=() if declared.many else None, metadata={"option": declared})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_given(value: Any) -> bool:
    return bool(value) if isinstance(value, tuple) else value is not None


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checks its values when it is made, and converts those that are given as text."""

    def __init_subclass__(cls, concerns: Topic | None = None) -> None:
        """`concerns` is the topic of the class's own options, where they state none."""
        for own in vars(cls).values():
            if isinstance(own, Field) and not own.metadata["option"].concerns:
                own.metadata = MappingProxyType({"option": replace(own.metadata["option"], concerns=concerns)})

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            value = getattr(self, name)
            if value is None and not declared.many:
                continue
            try:
                object.__setattr__(self, name, declared.checked(() if value is None else value))
            except (ValueError, TypeError) as error:
                raise InputError(str(error), name) from None

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls)}

    def given(self, topic: Topic | None = None) -> list[str]:
        """The flags of the options that were given, or of those among them that concern `topic`."""
        return [
            flag(f"no_{name}" if getattr(self, name) is False else name)
            for name, declared in self.declared().items()
            if _is_given(getattr(self, name))
            and (getattr(self, name) is not False or declared.says != "yes")
            and topic in (None, declared.concerns)
        ]

    def applied_to(self, settings: _Settings, **converted: Any) -> _Settings:
        """`settings` with the given options in its fields of the same names. `converted` stands in for options."""
        given = {each.name: getattr(self, each.name, None) for each in fields(settings)} | converted
        return replace(settings, **{name: value for name, value in given.items() if _is_given(value)})
