"""Decides, before anything is written, whether an application fits a board and where its parts go."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from julet.image import Image
from julet_host.board.decoder_files import ARCHITECTURES, MPY_VERSION, PACKAGE, compile_decoder
from julet_host.board.link import CHUNK_BYTES, Link
from julet_host.board.romfs import pack_romfs
from julet_host.board.sources import kernels_version
from julet_host.errors import InputError
from julet_host.image.describe import ram_bytes

DECODER_NAMES = "julet", "julet_app.mpy"
STAGING = "julet.new"
_LINK_HEAP_BYTES = 4 * CHUNK_BYTES  # also leaves a little for the user's own program
_SPARE_BLOCKS = 8  # for folders
_LIST_MODULES = "import julet, sys; julet.Recognizer(sys.argv[1], 'python'); print(*sys.modules)"


@dataclass(frozen=True)
class Survey:
    """What the board says of itself, from firmware/agent/survey.py."""

    version: tuple[int, int, int]
    machine: str
    mpy: int
    word_bytes: int
    heap_bytes: int  # free
    kernels_version: int | None
    romfs_bytes: int
    romfs_names: list[str]
    block_bytes: int  # of the file system; 0 if there is none
    free_bytes: int
    replaced_bytes: int  # of the files that a deploy replaces
    package_names: list[str]  # in a `julet` folder that is already there

    @property
    def architecture(self) -> str | None:
        return ARCHITECTURES.get(self.mpy >> 10 & 0x3F)

    def __str__(self) -> str:
        kernels = "compiled kernels" if self.kernels_version is not None else f"viper for {self.architecture}"
        return (
            f"{self.machine}: MicroPython {'.'.join(map(str, self.version))}, {kernels}; "
            f"{_kb(self.heap_bytes)} of heap, {_kb(self.romfs_bytes)} of ROMFS, {_kb(self.free_bytes)} for files"
        )


@dataclass(frozen=True)
class Plan:
    image_path: str  # on the board
    romfs: bytes  # empty to leave the partition alone
    files: dict[str, bytes]
    heap_bytes: int
    must_make_room: bool  # the previous files have to go before the new ones are written

    def __str__(self) -> str:
        places = [f"{_kb(len(self.romfs))} of ROMFS"] if self.romfs else []
        places += [f"{_kb(sum(map(len, self.files.values())))} of files"] if self.files else []
        return f"It fits: {', '.join(places)} and about {_kb(self.heap_bytes)} of heap"


def _kb(size: int) -> str:
    return f"{size / 1024:,.0f} KB"


def _cure(flag: str, room_bytes: int) -> str:
    return f"build it with {flag} {room_bytes // 1024}K" if room_bytes >= 1024 else "this board is too small"


def survey_board(link: Link, image_name: str) -> Survey:
    link.load_agent("survey")
    return Survey(**link.request(f"survey({[*DECODER_NAMES, STAGING, image_name]})"))


def _decoder_for(survey: Survey, wants_viper: bool) -> dict[str, bytes]:
    if (survey.mpy & 0xFF, survey.mpy >> 8 & 3) != MPY_VERSION:
        raise InputError("this MicroPython cannot load julet's .mpy files; flash version 1.23 or a later 1.x")
    if survey.kernels_version not in (None, kernels_version()):
        raise InputError("the firmware has the kernels of another julet; build it again from `julet export`")
    if survey.kernels_version is not None and not wants_viper:
        return compile_decoder(None)
    if not survey.architecture:
        raise InputError("this MicroPython has no viper; build firmware with julet's kernels, from `julet export`")
    return compile_decoder(survey.architecture)


def _modules_used(image_path: Path) -> set[str]:
    """The .mpy files that opening this image imports."""
    command = [sys.executable, "-c", _LIST_MODULES, str(image_path.resolve())]
    modules = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True, check=True).stdout.split()
    return {module.replace(".", "/") + ending for module in modules for ending in (".mpy", "/__init__.mpy")}


def _heap_bytes(image_path: Path, image: Image, survey: Survey, decoder: dict[str, bytes], in_romfs: bool) -> int:
    """Viper's code is always copied to the heap, and bytecode is unless it lies in ROMFS."""
    objects = (ram_bytes(image) - image.arena_bytes) * survey.word_bytes // 4
    loaded = [name for name in _modules_used(image_path) & set(decoder) if "/kernels/" in name or not in_romfs]
    return image.arena_bytes + objects + sum(len(decoder[name]) for name in loaded) + _LINK_HEAP_BYTES


def _blocks_bytes(files: dict[str, bytes], survey: Survey) -> int:
    blocks = sum(len(content) // survey.block_bytes + 1 for content in files.values())
    return (blocks + _SPARE_BLOCKS) * survey.block_bytes


def _place_in_romfs(name: str, image: bytes, decoder: dict[str, bytes], survey: Survey) -> tuple[bytes, dict]:
    """The decoder goes beside the image if there is room, and else among the files."""
    romfs, files = pack_romfs(decoder, name, image), {}
    if len(romfs) > survey.romfs_bytes and survey.block_bytes:
        romfs, files = pack_romfs({}, name, image), decoder
    if len(romfs) > survey.romfs_bytes:
        cure = _cure("--flash-budget", survey.romfs_bytes - len(romfs) + len(image))
        if survey.block_bytes and len(image) < survey.heap_bytes:
            cure += ", or deploy with --files to load it into the heap"
        raise InputError(f"{name} is {_kb(len(image))}, too much for {_kb(survey.romfs_bytes)} of ROMFS; {cure}")
    return romfs, files


def _refuse_to_destroy(survey: Survey, uses_romfs: bool) -> None:
    others = [name for name in survey.romfs_names if name not in DECODER_NAMES and not name.endswith(".jlt")]
    if uses_romfs and others:
        raise InputError(f"deploying would erase {', '.join(others)} from /rom; use --force, or --files")
    if survey.package_names and "__init__.mpy" not in survey.package_names:
        raise InputError("the board has a folder `julet` that deploy did not make; --force replaces it")


def make_plan(image_path: Path, survey: Survey, *, as_files: bool, wants_viper: bool, force: bool) -> Plan:
    image, name = Image(image_path), image_path.name
    content = bytes(image.data)
    decoder = _decoder_for(survey, wants_viper)
    uses_romfs = bool(survey.romfs_bytes) and not as_files
    if not uses_romfs and not survey.block_bytes:
        raise InputError("the board has no file system" + ("; leave out --files" if survey.romfs_bytes else ""))
    if not force:
        _refuse_to_destroy(survey, uses_romfs)
    romfs, files = _place_in_romfs(name, content, decoder, survey) if uses_romfs else (b"", decoder | {name: content})

    working_bytes = _heap_bytes(image_path, image, survey, decoder, in_romfs=not files)
    heap_bytes = working_bytes + (0 if uses_romfs else len(content))
    if heap_bytes > survey.heap_bytes:
        need = f"{name} needs about {_kb(heap_bytes)} of heap, and the board has {_kb(survey.heap_bytes)}"
        if working_bytes < survey.heap_bytes:
            cure = _cure("--flash-budget", survey.heap_bytes - working_bytes)
            raise InputError(f"{need}; outside ROMFS the image is loaded whole, so {cure}")
        cure = _cure("--ram-budget", survey.heap_bytes - heap_bytes + ram_bytes(image))
        if survey.kernels_version is None:
            cure += " (firmware built from `julet export` would need no heap for viper's code)"
        raise InputError(f"{need}; {cure}")

    file_bytes = _blocks_bytes(files, survey) if files else 0
    spare_bytes = survey.free_bytes + survey.replaced_bytes - file_bytes
    if spare_bytes < 0:
        cure = "delete some" if uses_romfs else _cure("--flash-budget", len(content) + spare_bytes)
        raise InputError(f"the board has {_kb(-spare_bytes)} too little room for files; {cure}")
    return Plan(f"/rom/{name}" if uses_romfs else name, romfs, files, heap_bytes, file_bytes > survey.free_bytes)
