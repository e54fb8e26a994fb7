"""Recognises clips on a board at the other end of a link, and measures the work and the RAM."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field
from typing import Any

from julet_host.board.decoder_files import compile_decoder
from julet_host.board.firmware import Board
from julet_host.board.link import CHUNK_BYTES, Link
from julet_host.board.native.compiler import MODULE, native_module
from julet_host.board.qemu import AUDIO_BYTES, USUAL, Emulator, Setup, emulating
from julet_host.board.romfs import pack_romfs
from julet_host.board.usage import usage_of
from julet_host.errors import InputError

BLOCK_BYTES = 1024  # fed at a time, as from a microphone: 32 ms at 16 kHz
_EMULATOR_TIMEOUT_S = 600  # QEMU cannot be unplugged, and a fault is reported at once, so this only ends a true hang
_LIST_BYTES_PER_S = 200  # the slowest at which a board pronounces names, which is under viper
_OPEN_EXTRA_S = 10  # for loading the modules, and for viper to check a large image


@dataclass(frozen=True)
class Options:
    """The arguments of `julet.Recognizer`, in its order."""

    backend: str | None = None
    split: bool = False
    reject: bool = True
    nbest: int = 1


@dataclass
class Utterance:
    """A result, and what it took since the one before. Work is instructions when emulated, and else microseconds."""

    fields: dict[str, Any] = field(default_factory=dict)
    audio_bytes: int = 0
    work: int = 0
    final_work: int = 0  # of the call that returned the result
    ram_bytes: int = 0
    flash_miss_bytes: int = 0


def _as_written(value: Any) -> Any:
    """Round away what a board's 32-bit floats add to a decimal such as 0.57."""
    if isinstance(value, dict):
        return {name: _as_written(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_written(item) for item in value]
    return round(value, 3) if isinstance(value, float) else value


def differences(on_board: list[dict[str, Any]], on_host: list[dict[str, Any]]) -> list[str]:
    """The fields in which the results of one clip differ."""
    if len(on_board) != len(on_host):
        return ["the number of utterances"]
    pairs = zip(_as_written(on_board), _as_written(on_host), strict=True)
    return sorted({name for one, other in pairs for name in one | other if one.get(name) != other.get(name)})


class BoardRun:
    def __init__(
        self, link: Link, image_path: str, options: Options, emulator: Emulator | None = None, profile: bool = False
    ) -> None:
        self.link = link
        self.emulator = emulator
        self.steps: list[tuple[int, int]] = []  # the bytes of audio and the work of each request of the last clip
        link.load_agent("run")
        meter = "__import__('_meter')" if emulator else "Clock()"
        link.set("run", f"Run({meter}, {BLOCK_BYTES}, {profile})")
        arguments = image_path, *astuple(options)
        self.open_work, _, self._open_ram_bytes, _ = link.request(f"run.open{arguments}", extra_s=_OPEN_EXTRA_S)
        self.flash_cache = emulator.flash_cache if emulator else None
        if self.flash_cache:
            self.flash_cache.start()

    def set_list(self, name: str, entries: Iterable[Sequence[str]]) -> tuple[int, int]:
        """Replace an open list's names. Returns the work, and the RAM that the call took beyond what was held."""
        text = "".join("\t".join(entry) + "\n" for entry in entries).encode()
        self.link.request(f"run.make_room({len(text)})")
        for at in range(0, len(text), CHUNK_BYTES):
            self.link.request(f"run.put_text({at}, data)", text[at : at + CHUNK_BYTES])
        extra_s = _OPEN_EXTRA_S + len(text) / _LIST_BYTES_PER_S
        work, ram_bytes, added_bytes = self.link.request(f"run.set_list({name!r})", extra_s=extra_s)
        self._open_ram_bytes = max(self._open_ram_bytes, ram_bytes)
        if self.flash_cache:
            self.flash_cache.start()
        return work, added_bytes

    def _missed_bytes(self) -> int:
        return self.flash_cache.missed_bytes if self.flash_cache else 0

    def recognise(self, pcm: bytes) -> list[Utterance]:
        """Recognise one clip from cold."""
        self.link.request("run.recognizer.reset()")
        utterances, self.steps = [Utterance()], []
        missed_before = self._missed_bytes()
        for audio_bytes, (work, final_work, ram_bytes, results) in self._steps(pcm):
            self.steps.append((audio_bytes, work))
            current = utterances[-1]
            current.audio_bytes += audio_bytes
            current.work += work
            current.flash_miss_bytes += self._missed_bytes() - missed_before
            missed_before = self._missed_bytes()
            # Over a plain link, the heap holds the audio just sent as well.
            current.ram_bytes = max(current.ram_bytes, ram_bytes if self.emulator or not audio_bytes else 0)
            for fields in results:
                utterances[-1].fields, utterances[-1].final_work = _as_written(fields), final_work
                utterances.append(Utterance())
        utterances.pop()
        if len(utterances) > 1 and utterances[-1].fields["rejected"] == "silence":
            trailing = utterances.pop()  # the flush of a stream that ended between utterances
            utterances[-1].audio_bytes += trailing.audio_bytes
            utterances[-1].work += trailing.work
            utterances[-1].flash_miss_bytes += trailing.flash_miss_bytes
        ram_bytes = max(self._open_ram_bytes, *(utterance.ram_bytes for utterance in utterances))
        for utterance in utterances:
            utterance.ram_bytes = ram_bytes
        return utterances

    def _steps(self, pcm: bytes) -> Iterator[tuple[int, Any]]:
        size = AUDIO_BYTES if self.emulator else CHUNK_BYTES
        for start in range(0, len(pcm), size):
            piece = pcm[start : start + size]
            audio, data = "data", piece
            if self.emulator:
                self.emulator.put_audio(piece)
                audio, data = f"run.meter.audio({len(piece)})", b""
            at = 0
            while at < len(piece):
                report, reached = self.link.request(f"run.feed({audio}, {at})", data)
                yield reached - at, report
                at = reached
        yield 0, self.link.request("run.flush()")


@contextmanager
def emulated_run(
    board: Board, image: bytes, options: Options, profile: bool = False, setup: Setup = USUAL
) -> Iterator[BoardRun]:
    """A run on an emulated board that has the decoder and the image in its flash."""
    wants_viper, stock = options.backend == "viper", setup.stock
    if (wants_viper or stock) and not board.viper_architecture:
        flag = "--stock" if stock else "--backend viper"
        raise InputError(f"MicroPython cannot load machine code on {board.name}; leave out {flag}")
    decoder = compile_decoder(board.viper_architecture if wants_viper else None)
    if stock and not wants_viper:
        decoder[MODULE] = native_module(board.viper_architecture, usage_of(image).names)
    flash = pack_romfs(decoder, "app.jlt", image)
    if len(flash) > board.family.flash_bytes:
        room_kb = (board.family.flash_bytes - len(flash) + len(image)) // 1024
        fault = f"the image does not fit the flash of {board.name}, which has room for {room_kb:,} KB"
        raise InputError(f"{fault}; use fewer words, or build it with --flash-budget")
    with emulating(board, flash, setup) as emulator, Link(emulator.port, _EMULATOR_TIMEOUT_S) as link:
        yield BoardRun(link, "/rom/app.jlt", options, emulator, profile)
