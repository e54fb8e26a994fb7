"""HTK's HMM definition language, as text or binary, with HTS's additions for multi-space streams."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.htk_kind import parse_kind
from julet_host.formats.htk_model import MAX_DIMENSIONS, Gaussian, HmmSet, Mixture
from julet_host.formats.htk_scanner import END, Scanner
from julet_host.formats.text import read_bytes
from julet_host.model.acoustic import Hmm

MAX_HMM_STATES = 256
MAX_MIXTURES = 1 << 14

_Part = TypeVar("_Part")

_FULL_COVARIANCE = "full covariance is not supported; train with diagonal covariance (<DIAGC>)"
_TRANSFORMS = "feature and model transforms (HLDA, semi-tied, MLLR) are not supported"
_REFUSALS = {
    **dict.fromkeys(["FULLC", "INVCOVAR", "~i", "LLTC", "LLTCOVAR", "~c"], _FULL_COVARIANCE),
    **dict.fromkeys(["XFORMC", "XFORM", "~x", "INPUTXFORM", "PARENTXFORM", "PROJSIZE", "~a", "~j"], _TRANSFORMS),
    **dict.fromkeys(["DPROB", "DISCRETE"], "discrete (vector-quantised) models are not supported"),
    **dict.fromkeys(["BEGINANN", "~n", "~l"], "neural network models are not supported"),
    "INVDIAGC": "inverse diagonal covariance is not supported; save the model with <DIAGC>",
    "USE": "the <USE> of HTK 1 is not supported; save the model again with HHEd",
}
# Duration models are ignored, as HTK's decoders do.
_PLAIN_OPTIONS = {"DIAGC", "NULLD", "POISSOND", "GAMMAD", "RELD", "GEND"}
_ADAPTATION_CLASSES = {"~r", "~b"}


class _NeedsMacrosError(InputError):
    """The file leans on something that another may define."""


def _is_parameter_kind(symbol: str) -> bool:
    kind = parse_kind(symbol)
    return kind is not None and kind[0] != "DISCRETE"


class _Parser:
    """Each method starts at its first symbol and stops at the symbol after its last."""

    scanner: Scanner

    def __init__(self, path: Path) -> None:
        self.set = HmmSet(path)
        self.macros: dict[tuple[str, str], Any] = {}
        self.codebooks: dict[tuple[str, int], tuple[int, ...]] = {}

    def read(self, content: bytes, path: Path) -> None:
        definers: dict[str, Callable[[], Any]] = {
            "~s": self._state,
            "~p": self._stream_macro,
            "~m": self._gaussian,
            "~t": self._transitions,
            "~u": lambda: self._vector("MEAN"),
            "~v": lambda: self._vector("VARIANCE"),
            "~w": lambda: self._vector("SWEIGHTS"),
            "~d": lambda: self._vector("DURATION"),
        }
        scanner = self.scanner = Scanner(content, path)
        scanner.advance()
        while (symbol := scanner.symbol) != END:
            if symbol == "~o":
                scanner.advance()
                self._options()
            elif symbol == "BEGINHMM":  # an HMM with no name has its file's
                self.set.hmms[path.name] = self._hmm()
            elif symbol == "~h":
                if (name := self._argument(scanner.string)) in self.set.hmms:
                    raise scanner.error(f"the HMM `{name}` is defined twice")
                self.set.hmms[name] = self._hmm()
            elif symbol in definers:
                name = self._argument(scanner.string)
                self.macros[symbol, name] = definers[symbol]()
            elif symbol in _ADAPTATION_CLASSES:
                scanner.skip_macro()
            else:
                raise self._unexpected("a macro such as ~h")

    def _unexpected(self, expected: str) -> InputError:
        symbol = self.scanner.symbol
        shown = symbol if symbol.startswith("~") else f"<{symbol}>"
        if symbol in _REFUSALS:
            return self.scanner.error(f"{shown}: {_REFUSALS[symbol]}")
        return self.scanner.error(f"expected {expected}, not {shown}" if symbol else f"the file ends before {expected}")

    def _require(self, keyword: str) -> None:
        if self.scanner.symbol != keyword:
            raise self._unexpected(f"<{keyword}>")

    def _argument(self, read: Callable[[], _Part]) -> _Part:
        value = read()
        self.scanner.advance()
        return value

    def _count(self, lowest: int, highest: int) -> int:
        if not lowest <= (count := self.scanner.integer()) <= highest:
            raise self.scanner.error(f"<{self.scanner.symbol}> must be from {lowest} to {highest}, not {count}")
        return count

    def _macro(self, kind: str, name: str) -> Any:
        if (kind, name) not in self.macros:
            reason = f'{kind} "{name}" is not defined; if it is in another file, name that with --macros'
            raise _NeedsMacrosError(reason, self.scanner.place)
        return self.macros[kind, name]

    def _shared_or(self, kind: str, define: Callable[[], _Part]) -> _Part:
        if self.scanner.symbol != kind:
            return define()
        return self._argument(lambda: self._macro(kind, self.scanner.string()))

    def _options(self) -> None:
        scanner = self.scanner
        while True:
            if scanner.symbol == "STREAMINFO":
                self.set.widths = [self._count(1, MAX_DIMENSIONS) for _ in range(self._count(1, MAX_DIMENSIONS))]
            elif scanner.symbol == "VECSIZE":
                size = self._count(1, MAX_DIMENSIONS)
                self.set.widths = self.set.widths or [size]
                if size != sum(self.set.widths):
                    raise scanner.error(f"<VECSIZE> is {size}, but the streams have {sum(self.set.widths)} dimensions")
            elif scanner.symbol == "MSDINFO":  # the Gaussians of no dimensions say the same
                for _ in range(self._count(1, MAX_DIMENSIONS)):
                    self._count(0, 1)
            elif scanner.symbol == "HMMSETID":
                scanner.string()
            elif _is_parameter_kind(scanner.symbol):
                self.set.kind = scanner.symbol
            elif scanner.symbol not in _PLAIN_OPTIONS:
                return
            scanner.advance()

    def _hmm(self) -> Hmm:
        scanner = self.scanner
        self._require("BEGINHMM")
        scanner.advance()
        self._options()
        self._require("NUMSTATES")
        size = self._argument(lambda: self._count(3, MAX_HMM_STATES))
        self._options()
        states: dict[int, int] = {}
        while len(states) < size - 2:
            self._require("STATE")
            number = self._argument(lambda: self._count(2, size - 1))
            states[number] = self._shared_or("~s", self._state)
        transitions = self._shared_or("~t", self._transitions)
        if len(self.set.transitions[transitions]) != size:
            raise scanner.error(f"an HMM of {size} states has a transition matrix of another size")
        self._skip_duration()
        self._require("ENDHMM")
        scanner.advance()
        return Hmm(tuple(states[number] for number in sorted(states)), transitions)

    def _transitions(self) -> int:
        self._require("TRANSP")
        size = self._count(3, MAX_HMM_STATES)
        return self.set.add_transitions(self._argument(lambda: self.scanner.numbers(size * size)).reshape(size, size))

    def _vector(self, keyword: str) -> np.ndarray:
        self._require(keyword)
        return self._argument(lambda: self.scanner.numbers(self._count(0, MAX_DIMENSIONS)))

    def _skip_duration(self) -> None:
        if self.scanner.symbol in ("DURATION", "~d"):
            self._shared_or("~d", lambda: self._vector("DURATION"))

    def _state(self) -> int:
        scanner, streams = self.scanner, len(self.set.widths)
        place = scanner.place
        if not streams or not self.set.kind:
            reason = "no ~o gives the vector size and parameter kind; name the file that has it with --macros"
            raise _NeedsMacrosError(reason, place)
        if scanner.symbol == "SID":  # Julius's number for the state
            self._argument(scanner.integer)
        counts = [1] * streams
        if scanner.symbol == "NUMMIXES":
            counts = self._argument(lambda: [self._count(1, MAX_MIXTURES) for _ in range(streams)])
        stream_weights = None
        if scanner.symbol in ("SWEIGHTS", "~w"):
            stream_weights = self._shared_or("~w", lambda: self._vector("SWEIGHTS"))
        mixtures: dict[int, Mixture] = {}
        while len(mixtures) < streams:
            stream = self._stream_number(default=len(mixtures))
            mixtures[stream] = self._shared_or("~p", lambda: self._mixture(counts[stream]))  # noqa: B023
        self._skip_duration()
        return self.set.add_state([mixtures[stream] for stream in range(streams)], stream_weights, place)

    def _stream_number(self, default: int) -> int:
        if self.scanner.symbol != "STREAM":
            return default
        return self._argument(lambda: self._count(1, len(self.set.widths) or MAX_DIMENSIONS)) - 1

    def _stream_macro(self) -> Mixture:
        self._stream_number(default=0)
        return self._mixture(1)

    def _mixture(self, count: int) -> Mixture:
        scanner = self.scanner
        if scanner.symbol == "NUMMIXES":  # HTS gives it for each stream
            count = self._argument(lambda: self._count(1, MAX_MIXTURES))
        if scanner.symbol == "TMIX":
            codebook = self._codebook(scanner.string(), count)
            return Mixture(codebook, self._argument(lambda: scanner.repeated_weights(count)))
        if scanner.symbol != "MIXTURE":
            return Mixture((self._shared_or("~m", self._gaussian),), np.ones(1))
        gaussians, weights = [], []
        while scanner.symbol == "MIXTURE":  # those that training dropped are left out
            self._count(1, MAX_MIXTURES)
            weights.append(self._argument(lambda: scanner.numbers(1))[0])
            gaussians.append(self._shared_or("~m", self._gaussian))
        return Mixture(tuple(gaussians), np.array(weights))

    def _codebook(self, name: str, count: int) -> tuple[int, ...]:
        """The Gaussians of a tied mixture are the macros NAME1, NAME2 and so on."""
        if (name, count) not in self.codebooks:
            numbers = [self.macros.get(("~m", f"{name}{index}"), -1) for index in range(1, count + 1)]
            if max(numbers) < 0:
                self._macro("~m", f"{name}1")
            self.codebooks[name, count] = tuple(numbers)
        return self.codebooks[name, count]

    def _gaussian(self) -> int:
        scanner = self.scanner
        if scanner.symbol == "RCLASS":
            self._argument(scanner.integer)
        mean = self._shared_or("~u", lambda: self._vector("MEAN"))
        variance = self._shared_or("~v", lambda: self._vector("VARIANCE"))
        if scanner.symbol == "GCONST":  # it follows from the variance
            self._argument(lambda: scanner.numbers(1))
        self.set.gaussians.append(Gaussian(mean, variance))
        return len(self.set.gaussians) - 1


def read_hmmdefs(content: bytes, path: Path, macros: Path | None = None) -> HmmSet:
    """A file that needs macros and is given none takes the file `macros` beside it, as HTK's recipes leave it."""
    parser = _Parser(path)
    try:
        with np.errstate(all="ignore"):  # values out of range are refused when the whole model is checked
            if macros:
                parser.read(read_bytes(macros), macros)
            parser.read(content, path)
    except _NeedsMacrosError:
        beside = [file for name in ("macros", "macros.gz") if (file := path.with_name(name)).is_file() and file != path]
        if macros or not beside:
            raise
        return read_hmmdefs(content, path, beside[0])
    return parser.set
