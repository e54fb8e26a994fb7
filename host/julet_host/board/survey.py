"""Asks a board what it is and what it holds."""

from dataclasses import dataclass, field

from julet.image import HEADER_BYTES
from julet_host.board.decoder_files import DECODER_NAMES, decoder_version
from julet_host.board.link import Link
from julet_host.board.native.mpy import ARCHITECTURES
from julet_host.board.rp2 import SECTOR_BYTES, STAND_IN_BYTES
from julet_host.errors import InputError, warn

STAGING = "julet.new"


def kilobytes(size: int) -> str:
    return f"{size / 1024:,.0f} KB"


@dataclass(frozen=True)
class Survey:
    """What the board says of itself, from firmware/agent/survey.py."""

    version: tuple[int, int, int]
    machine: str
    mpy: int
    word_bytes: int
    heap_bytes: int  # free
    kernels_version: int | None  # of those in the firmware
    romfs_bytes: int
    romfs_names: list[str]
    block_bytes: int  # of the file system; 0 if there is none
    free_bytes: int
    replaced_bytes: int  # of the files that a deploy replaces
    package_names: list[str]  # in a `julet` folder that is already there
    image_files: dict[str, int] = field(default_factory=dict)  # their sizes
    frozen_version: int | None = None  # of a decoder in the firmware
    is_rp2: bool = False
    has_i2s: bool = False
    main_program: bytes | None = None  # the start of main.py
    spare_flash: range = range(0)  # the addresses of the whole sectors that nothing uses

    @property
    def architecture(self) -> str | None:
        return ARCHITECTURES.get(self.mpy >> 10 & 0x3F)

    def __str__(self) -> str:
        sizes = {"of heap": self.heap_bytes, "of ROMFS": self.romfs_bytes, "of spare flash": len(self.spare_flash)}
        room = [f"{kilobytes(size)} {what}" for what, size in (sizes | {"for files": self.free_bytes}).items() if size]
        return f"{self.machine}: MicroPython {'.'.join(map(str, self.version))}; {', '.join(room)}"


def survey_board(link: Link, image_name: str) -> Survey:
    link.load_agent("survey")
    facts = link.request(f"survey({[*DECODER_NAMES, STAGING, image_name]})")
    if facts["is_rp2"]:
        link.load_agent("rp2_flash")
        start, end = link.request("unused_flash()")
        facts["spare_flash"] = range(start + -start % SECTOR_BYTES, end - end % SECTOR_BYTES)
    return Survey(**facts)


def has_this_decoder(link: Link) -> bool:
    """Whether `import julet` gives this computer's decoder. It leaves the board's heap fresh."""
    link.load_agent("survey")
    version = link.request("decoder_version()", extra_s=5)
    link.reset()
    return bool(version == decoder_version())


def find_image(link: Link, name: str, image: bytes) -> str:
    """The image's path on the board. Its header has the checksum, to which the board holds the rest on opening it."""
    link.load_agent("survey")
    for path in (f"/rom/{name}", name):
        if image[:HEADER_BYTES] in link.request(f"head({path!r}, {STAND_IN_BYTES})"):
            if not has_this_decoder(link):
                warn("the board's decoder is from another version of julet; run `julet deploy` again")
            return path
    raise InputError(f"the board does not have this {name}; run `julet deploy` with it first", link.port)
