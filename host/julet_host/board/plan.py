"""Decides, before anything is written, whether an application fits a board and where its parts go."""

from dataclasses import dataclass, field

from julet.image import Image
from julet_host.board.decoder_choice import Decoder, choose_decoder
from julet_host.board.decoder_files import DECODER_NAMES
from julet_host.board.link import CHUNK_BYTES
from julet_host.board.main_program import (
    AMPLE_BUFFER_MS,
    LEAST_BUFFER_MS,
    MAIN,
    can_confirm,
    main_program,
    microphone_bytes,
)
from julet_host.board.native.compiler import MODULE
from julet_host.board.romfs import pack_romfs
from julet_host.board.rp2 import SECTOR_BYTES, STAND_IN_BYTES, stand_in
from julet_host.board.survey import Survey, kilobytes
from julet_host.board.usage import Usage, module_name, usage_of
from julet_host.errors import InputError
from julet_host.image.describe import ram_bytes

LINK_BYTES = 6 * CHUNK_BYTES  # of heap, for the serial link or else the user's program

_APPLICATION_BYTES = 6 * 1024  # the objects and the buffers of `julet_app`
_GAP_BYTES = 8 * 1024  # of the heap, too small to use
_USERS_BYTES = 16 * 1024  # what an ample buffer must leave for the user's own program
_SPARE_BLOCKS = 8  # for folders


class DoesNotFit(InputError):
    """`budget` is the field of the build's options that could help, and `room_bytes` the most that it may be."""

    def __init__(self, reason: str, budget: str, room_bytes: int) -> None:
        super().__init__(reason)
        self.budget, self.room_bytes = budget, room_bytes


@dataclass(frozen=True)
class Wishes:
    as_files: bool = False
    viper: bool = False
    force: bool = False
    main: bool = False


@dataclass
class Plan:
    image_path: str  # on the board
    notes: list[str]
    files: dict[str, bytes] = field(default_factory=dict)
    romfs: bytes = b""  # empty to leave the partition alone
    spare_flash: bytes = b""  # likewise
    spare_address: int = 0
    heap_bytes: int = 0
    buffer_ms: int = 0  # of the microphone
    microphone_bytes: int = 0  # of the heap
    must_make_room: bool = False  # the previous files have to go before the new ones are written

    def __str__(self) -> str:
        sizes = len(self.romfs), len(self.spare_flash), sum(map(len, self.files.values()))
        places = zip(sizes, ("ROMFS", "spare flash", "files"), strict=True)
        flash = ", ".join(f"{kilobytes(size)} of {place}" for size, place in places if size)
        heap = f"{kilobytes(self.heap_bytes)} of heap, with {kilobytes(self.microphone_bytes)} for a microphone"
        return "\n".join([*self.notes, f"It fits: {flash} and about {heap}"])


def _too_large(name: str, image: bytes, room_bytes: int, place: str, survey: Survey) -> DoesNotFit:
    reason = f"{name} is {kilobytes(len(image))}, and the board's {place} has room for {kilobytes(max(room_bytes, 0))}"
    if survey.block_bytes and len(image) < survey.heap_bytes / 2:
        reason += " (--files would load it into the heap)"
    return DoesNotFit(reason, "flash_budget", room_bytes)


def _in_romfs(name: str, image: bytes, decoder: Decoder, survey: Survey) -> Plan:
    """The decoder goes beside the image if there is room, and else among the files."""
    plan = Plan(f"/rom/{name}", decoder.notes, romfs=pack_romfs(decoder.files, name, image))
    if decoder.must_be_files or (len(plan.romfs) > survey.romfs_bytes and survey.block_bytes):
        plan.romfs, plan.files = pack_romfs({}, name, image), dict(decoder.files)
    if len(plan.romfs) > survey.romfs_bytes:
        raise _too_large(name, image, survey.romfs_bytes - len(plan.romfs) + len(image), "ROMFS", survey)
    return plan


def _in_spare_flash(name: str, image: bytes, decoder: Decoder, survey: Survey) -> Plan:
    """At its top, as far as can be from a firmware that grows."""
    if len(image) > len(survey.spare_flash):
        raise _too_large(name, image, len(survey.spare_flash), "spare flash", survey)
    address = (survey.spare_flash.stop - len(image)) // SECTOR_BYTES * SECTOR_BYTES
    files = decoder.files | {name: stand_in(address, image)}
    return Plan(name, decoder.notes, files, spare_flash=image, spare_address=address)


def _as_file(name: str, image: bytes, decoder: Decoder, survey: Survey) -> Plan:
    if not survey.block_bytes:
        raise InputError("the board has no file system" + ("; leave out --files" if survey.romfs_bytes else ""))
    return Plan(name, decoder.notes, decoder.files | {name: image})


def _working_bytes(image: Image, usage: Usage, decoder: Decoder, plan: Plan, survey: Survey) -> int:
    """Machine code is always copied to the heap, and bytecode is unless it lies in ROMFS or the firmware."""
    objects = (ram_bytes(image) - image.arena_bytes + _APPLICATION_BYTES) * survey.word_bytes // 4
    imported = {path: len(code) for path, code in decoder.files.items() if module_name(path) in usage.modules}
    loaded = sum(size for path, size in imported.items() if "/kernels/" in path or path in plan.files)
    code = loaded + len(decoder.files.get(MODULE, b""))
    return image.arena_bytes + objects + code + LINK_BYTES + _GAP_BYTES


def _check_heap(name: str, image: Image, plan: Plan, loaded_bytes: int, survey: Survey) -> None:
    lacking = plan.heap_bytes - survey.heap_bytes
    if lacking <= 0:
        return
    need = f"{name} needs about {kilobytes(plan.heap_bytes)} of heap, and the board has {kilobytes(survey.heap_bytes)}"
    if lacking < loaded_bytes:
        raise DoesNotFit(f"{need}, into which the image is loaded whole", "flash_budget", loaded_bytes - lacking)
    raise DoesNotFit(need, "ram_budget", ram_bytes(image) - lacking + loaded_bytes)


def _check_files(plan: Plan, loaded_bytes: int, survey: Survey) -> None:
    blocks = sum(len(content) // survey.block_bytes + 1 for content in plan.files.values())
    needed_bytes = (blocks + _SPARE_BLOCKS) * survey.block_bytes
    lacking = needed_bytes - survey.free_bytes - survey.replaced_bytes
    reason = f"the board has {kilobytes(lacking)} too little room for files"
    if lacking >= max(loaded_bytes, 1):
        raise InputError(f"{reason}; delete some")
    if lacking > 0:
        raise DoesNotFit(reason, "flash_budget", loaded_bytes - lacking - survey.block_bytes)
    plan.must_make_room = needed_bytes > survey.free_bytes


def _refuse_to_destroy(survey: Survey, uses_romfs: bool) -> None:
    others = [name for name in survey.romfs_names if name not in DECODER_NAMES and not name.endswith(".jlt")]
    if uses_romfs and others:
        raise InputError(f"deploying would erase {', '.join(others)} from /rom; use --force, or --files")
    if survey.package_names and "__init__.mpy" not in survey.package_names:
        raise InputError("the board has a folder `julet` that deploy did not make; --force replaces it")


def _images_that_stay(name: str, survey: Survey, is_mapped: bool) -> list[str]:
    """Mapped flash holds one image, so only another one there replaces it."""
    files = [other for other, size in survey.image_files.items() if size != STAND_IN_BYTES or not is_mapped]
    in_romfs = [] if is_mapped else [other for other in survey.romfs_names if other.endswith(".jlt")]
    return sorted({*files, *in_romfs} - {name})


def make_plan(name: str, content: bytes, survey: Survey, wishes: Wishes) -> Plan:
    place = _as_file
    if not wishes.as_files and (survey.romfs_bytes or (survey.spare_flash and survey.block_bytes)):
        place = _in_romfs if survey.romfs_bytes else _in_spare_flash
    if not wishes.force:
        _refuse_to_destroy(survey, place is _in_romfs)
    image, usage = Image(content), usage_of(content)
    others = _images_that_stay(name, survey, place is not _as_file)
    decoder = choose_decoder(survey, None if others else usage.names, wishes.viper)
    plan = place(name, content, decoder, survey)
    if others and MODULE in decoder.files:
        plan.notes.append(f"All the kernels go, for the sake of {', '.join(others)}; deleting that would save RAM")
    sample_rate, loaded_bytes = image.fields("front")["sample_rate"], len(content) if place is _as_file else 0
    held_bytes = _working_bytes(image, usage, decoder, plan, survey) + loaded_bytes
    is_roomy = held_bytes + microphone_bytes(sample_rate, AMPLE_BUFFER_MS) + _USERS_BYTES <= survey.heap_bytes
    plan.buffer_ms = AMPLE_BUFFER_MS if is_roomy else LEAST_BUFFER_MS
    plan.microphone_bytes = microphone_bytes(sample_rate, plan.buffer_ms)
    plan.heap_bytes = held_bytes + plan.microphone_bytes
    _check_heap(name, image, plan, loaded_bytes, survey)
    if wishes.main:
        plan.files[MAIN] = main_program(survey, plan.image_path, sample_rate, plan.buffer_ms, can_confirm(content))
    if plan.files:
        _check_files(plan, loaded_bytes, survey)
    return plan
